# Trains on fresh instances like Shih's Weish set, and tests on the set itself.
name: weish
seed: ${seed}
generator:
  _target_: tightbound.problems.weish_like
  items: null # 30 to 90
  constraints: 5
train: 100
validation: 20
test: 30
published: # the test set, when TIGHTBOUND_DATA has it; null always draws one
  file: orlib/mknap2.txt
  prefix: WEISH

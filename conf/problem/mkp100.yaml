# The paper's knapsacks with 100 items.
name: mkp100
seed: ${seed}
generator:
  _target_: tightbound.problems.random_knapsack
  items: 100
  constraints: 5
  tightness: null
train: 900
validation: 100
test: 50
published: # the test set, when TIGHTBOUND_DATA has it; null always draws one
  file: paper/mkp-100.txt
  prefix: ""

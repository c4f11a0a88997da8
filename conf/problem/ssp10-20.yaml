# The paper's shift scheduling with 10 values and 20 states.
name: ssp10-20
seed: ${seed}
generator:
  _target_: tightbound.problems.random_shifts
  periods: 50
  automata: 2
  values: 10
  states: 20
train: 200
validation: 30
test: 50
published: # the test set, when TIGHTBOUND_DATA has it; null always draws one
  file: paper/ssp-10-20.txt
  prefix: ""

# Generalised assignment, like OR-Library's gap sets.
name: gap
seed: ${seed}
generator:
  _target_: tightbound.problems.random_assignment
  agents: 5
  jobs: 30
train: 300
validation: 30
test: 30
published: null

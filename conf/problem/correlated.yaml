# Chu and Beasley's knapsacks, whose profits follow their weights. 5 x 100 is OR-Library's mknapcb1.
name: correlated
seed: ${seed}
generator:
  _target_: tightbound.problems.correlated_knapsack
  items: 100
  constraints: 5
  tightness: null
train: 900
validation: 30
test: 30
published: null

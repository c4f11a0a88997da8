# @package _global_
# Train briefly, then solve fresh instances with and without the network.
defaults:
  - override /problem: mkp50

checkpoint: train
output: outputs/demo/${now:%Y-%m-%d_%H-%M-%S}
time_limit: 5
problem:
  published: null
  train: 300
  validation: 30
  test: 10
trainer:
  max_epochs: 8

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      solver: learn-all,learn-root-sg,sg,learn-lookup,lookup

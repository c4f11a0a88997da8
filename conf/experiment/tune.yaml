# @package _global_
# For train: search the learning rate and the augmentation for the least validation gap. Needs the cluster extra.
defaults:
  - override /hydra/sweeper: optuna

hydra:
  mode: MULTIRUN
  sweeper:
    direction: minimize
    n_trials: 20
    n_jobs: 1
    max_failure_rate: 1.0 # a failed trial does not end the search
    sampler:
      seed: 0
    params:
      model.learning_rate: tag(log, interval(0.0003, 0.03))
      model.depth: range(1, 10)

# @package _global_
# What the paper's tables and figures have in common. They share one folder, and so their networks and runs.
defaults:
  - override /model: paper
  - override /budget: laptop

checkpoint: train
report: true
output: outputs/paper-${budget.name}

hydra:
  mode: MULTIRUN

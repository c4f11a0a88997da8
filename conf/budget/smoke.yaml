# @package _global_
# Minutes. Shows that everything runs; its figures mean nothing.
budget:
  name: smoke
max_instances: 3
time_limit: 0.3
trainer:
  max_epochs: 1

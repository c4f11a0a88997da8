# @package _global_
# The paper's data sizes, its day of training and its two hours an instance.
budget:
  name: full
max_instances: null
time_limit: 7200
trainer:
  max_epochs: 500
  max_time: 86400
  patience: null

# @package _global_
# Sized for about two hours on two cores.
budget:
  name: laptop
max_instances: 300
time_limit: 10
trainer:
  max_epochs: 12
  max_time: 900

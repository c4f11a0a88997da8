# Price vectors for learn-lookup, trained on nodes sampled from searches of the training instances.
network:
  architecture: portfolio
  heads: 63 # with the root's own prices, they fill four SIMD registers
  width: 16
  rounds: 3
learning_rate: 0.015
batch_size: 2
partial: 0 # partly solved copies of each training instance
depth: 0 # most branching decisions in such a copy

# The ResGatedGraphConv network of Bessa et al., for 0/1 knapsacks or for automata.
network:
  architecture: paper
  width: 64
  layers: 2
  head: [256, 128]
  neighbours: 4 # edges of each kind sampled for a node while training; null keeps all
learning_rate: 0.001
batch_size: 2
partial: 1 # partly solved copies of each training instance
depth: 5 # most branching decisions in such a copy

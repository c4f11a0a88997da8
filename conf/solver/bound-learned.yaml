# No search: the root bound after each of the paper's steps, from the network's shares.
name: bound-learned
start: learned
rule: constant
iterations: 1000

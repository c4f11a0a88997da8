# No search: the root bound after each subgradient step, with the paper's start and step.
name: bound-plain
start: paper
rule: constant
iterations: 1000

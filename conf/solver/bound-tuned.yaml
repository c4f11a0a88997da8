# No search: the root bound after each adaptive step, from prices (for automata, an even split).
name: bound-tuned
start: prices
rule: adaptive
iterations: 1000

# @package _global_
# The root gap against subgradient steps.
defaults:
  - paper

hydra:
  sweeper:
    params:
      solver: bound-plain,bound-learned,bound-tuned
      problem: mkp100,ssp10-80

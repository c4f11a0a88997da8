# @package _global_
# Each instance's time relative to sg.
defaults:
  - paper

hydra:
  sweeper:
    params:
      solver: sg,learn-root-sg,learn-all,learn-all-sg
      problem: mkp30,mkp50,mkp100,ssp10-20,ssp20-20,ssp10-80

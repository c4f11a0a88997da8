# @package _global_
# Six sets by the paper's five methods and our two. Problems vary fastest, so parallel jobs train different networks.
defaults:
  - paper

hydra:
  sweeper:
    params:
      solver: sg,learn-root-sg,learn-all,learn-all-sg,lookup,learn-lookup,cp
      problem: mkp30,mkp50,mkp100,ssp10-20,ssp20-20,ssp10-80

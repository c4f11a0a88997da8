# @package _global_
# Shih's instances, with the mkp100 network before and after fine-tuning on instances like them.
defaults:
  - paper
  - override /problem: weish
  - override /problem@pretrain: mkp100

hydra:
  sweeper:
    params:
      finetune_epochs: 0,10
      solver: sg,learn-all,learn-root-sg

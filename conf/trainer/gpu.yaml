# The network on the device, the kernels on the CPU. Untested.
defaults:
  - cpu

accelerator: gpu
threads: 4

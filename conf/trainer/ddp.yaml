defaults:
  - cpu

devices: 2

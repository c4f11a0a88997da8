patience: 10 # stop after so many epochs without a better validation bound; null never does
threads: 1 # of torch and of the kernels, in each process
# The rest goes to Lightning's Trainer; +trainer.NAME=VALUE adds any other of its arguments.
accelerator: cpu
devices: 1 # above 1, data-parallel processes share each batch
max_epochs: 20
max_time: null # seconds, or DD:HH:MM:SS
log_every_n_steps: 10

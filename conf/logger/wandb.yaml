mode: offline # online needs an account, and also uploads the best checkpoint
project: tightbound
entity: null
group: null # null: the name of the output folder

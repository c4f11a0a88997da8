name: sg-tuned
method: sg-tuned
steps: null # subgradient steps a node; null: the method's own

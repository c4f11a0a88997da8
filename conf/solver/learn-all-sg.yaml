name: learn-all-sg
method: learn-all-sg
steps: null # subgradient steps a node; null: the paper's

name: learn-root-sg
method: learn-root-sg
steps: null # subgradient steps a node; null: the paper's

name: sg
method: sg
steps: null # subgradient steps a node; null: the paper's

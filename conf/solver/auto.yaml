name: auto
method: auto

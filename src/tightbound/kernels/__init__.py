"""Dynamic programs over plain arrays, one for each kind of constraint."""

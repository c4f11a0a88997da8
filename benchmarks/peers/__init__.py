"""Other solvers, each given the natural model of an instance, one thread and a gap of 0."""

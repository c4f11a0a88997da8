"""Branch and bound: the propagating search and the lookup search."""

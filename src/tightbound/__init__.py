"""An exact solver for knapsack and automaton models, with learned Lagrangian dual bounds."""

__version__ = "0.1.0"

"""Optima found without tightbound's kernels or search, in the user's units; None if infeasible."""

from itertools import product

import numpy as np

from benchmarks.peers.cpsat import CpSat


def solutions(model):
    """Every feasible choice of value indices."""
    problem = model._compile()
    for choice in product(*(np.flatnonzero(row).tolist() for row in problem.allowed)):
        if all(constraint._accepts(choice) for constraint in problem.constraints):
            yield choice


def brute_force(model):
    problem = model._compile()
    profits = problem.profits.tolist()
    totals = (sum(row[v] for row, v in zip(profits, choice, strict=True)) for choice in solutions(model))
    best = max(totals, default=None)
    return None if best is None else problem.objective(best)


def cp_sat(model):
    outcome = CpSat(model).solve(120)
    assert outcome.proven
    return outcome.objective

"""Solve random models with every method, limit and thread count, and compare with independent oracles.

`python -m support.differential COUNT [FIRST_SEED]`, with tests/ on the path, runs it at length.
"""

import sys

import numpy as np
from support.models import medium_model, random_model
from support.oracles import brute_force, cp_sat

import tightbound as tb
from tightbound.search.methods import METHODS


def check(model, result, optimum, gap_limit=0.0):
    """Whatever a result claims is true."""
    sense = model._compile().sense
    if optimum is None:
        assert result.status in ("infeasible", "unknown")
    else:
        assert result.status != "infeasible"
        assert sense * result.root_bound >= sense * result.bound >= sense * optimum
    assert (
        (result.solution is None)
        == (result.objective is None)
        == (result.status in ("infeasible", "unknown"))
    )
    if result.solution is not None:
        problem = model._compile()
        choice = problem.choice(result.solution)
        assert problem.allowed[range(len(choice)), choice].all()
        assert result.objective == problem.objective(int(problem.profits[range(len(choice)), choice].sum()))
        assert sense * result.objective <= sense * optimum
        assert (result.status == "optimal") == (result.objective == result.bound)
    assert (result.reason == "complete") == (result.status in ("optimal", "infeasible"))
    assert result.reason != "gap_limit" or result.gap <= gap_limit


def random_settings(rng):
    settings = {
        "threads": int(rng.choice([1, 1, 2, 3])),
        "memory_limit": int(rng.choice([1, 10**5, 2 << 30])),
    }
    if rng.random() < 0.25:
        settings["node_limit"] = int(10 ** rng.uniform(-0.5, 4))
    if rng.random() < 0.15:
        settings["gap_limit"] = float(rng.choice([0.001, 0.05, 0.5]))
    if rng.random() < 0.1:
        settings["time_limit"] = float(10 ** rng.uniform(-5, -2))
    return settings


def compare(model, optimum, method, settings):
    result = tb.solve(model, method, **settings)
    check(model, result, optimum, settings.get("gap_limit", 0))
    assert result.nodes <= settings.get("node_limit", result.nodes)
    assert result.reason == "complete" or result.reason in settings


def trial(seed):
    """One small model against brute force by two methods; every 50th is instead larger, against CP-SAT."""
    rng = np.random.default_rng(seed)
    if seed % 50:
        model, oracle, methods = random_model(seed), brute_force, rng.choice(list(METHODS), 2, replace=False)
    else:
        model, oracle, methods = medium_model(seed), cp_sat, ["auto", "lookup", "learn-lookup"]
    optimum = oracle(model)
    for method in methods:
        settings = random_settings(rng)
        try:
            compare(model, optimum, str(method), settings)
        except Exception as error:
            error.add_note(f"seed {seed}, method {method}, {settings}, optimum {optimum}")
            raise


if __name__ == "__main__":
    count, first = int(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 0
    for done in range(count):
        trial(first + done)
        if (done + 1) % 5000 == 0 or done + 1 == count:
            print(f"{done + 1} models agree", flush=True)

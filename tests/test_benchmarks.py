"""The benchmark's peers give right answers, and its report says what the records do."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.models import random_model
from support.oracles import brute_force, cp_sat

from benchmarks import report, run, solvers
from benchmarks.peers import product
from tightbound import problems


@settings(max_examples=50)
@given(st.integers(0, 10**6))
def test_the_two_oracles_agree(seed):
    model = random_model(seed, 5)
    assert cp_sat(model) == brute_force(model)


@pytest.mark.parametrize("peer", ["cp-sat", "scip", "highs"])
def test_linear_peers(peer):
    rng = np.random.default_rng(0)
    for model in (problems.random_knapsack(rng, 9), *(problems.random_assignment(rng, 3, n) for n in (2, 6))):
        outcome = solvers.builder(peer)(model).solve(60)
        assert (outcome.proven, outcome.objective) == (True, brute_force(model))


@pytest.mark.parametrize(
    ("peer", "largest_index"), [("cp-sat", 0), ("didppy", 0), ("product-dp", 0), ("product-dp", 999)]
)
def test_automaton_peers(monkeypatch, peer, largest_index):
    monkeypatch.setattr(product, "LARGEST_INDEX", largest_index)
    rng, optima = np.random.default_rng(0), []
    for _ in range(12):
        model = problems.random_shifts(rng, 5, 3, 4, 3)
        model.forbid(model.all_variables[2], 3)
        outcome = solvers.builder(peer)(model).solve(60)
        optima.append(brute_force(model))
        assert (outcome.proven, outcome.objective) == (True, optima[-1])
    assert None in optima and any(optima)


def record(solver, instance, seconds, proven=True, objective=10, bound=None):
    fields = {"set": "mkp-30", "release": "", "source": "", "hardware": "", "cap": 8}
    return (
        fields
        | dict(zip(("solver", "instance", "seconds"), (solver, instance, seconds), strict=True))
        | {"proven": proven, "objective": objective, "bound": bound}
    )


def test_ratios_use_the_instances_both_ran_and_mark_caps():
    ours = [record("tightbound", name, seconds) for name, seconds in (("a", 0.01), ("b", 0.04), ("c", 50))]
    theirs = [record("cp-sat", "a", 2), record("cp-sat", "b", 8, proven=False), record("scip", "b", 0.02)]
    text = report.markdown(ours + theirs, [])
    assert "| ≥ 4 s, **≥ 200x** (1 of 2, cap 8 s) | 20 ms, **0.5x** (1 of 1) |" in text


def test_disagreements():
    proof = record("tightbound", "a", 1)
    assert not report.disagreements([proof, record("scip", "a", 8, False, 9)], {"a": (10, 12)})
    assert report.disagreements([proof, record("scip", "a", 8, False, 11)], {})
    assert report.disagreements([proof, record("scip", "a", 1, True, None)], {})
    assert report.disagreements([proof], {"a": (11, 12)})
    assert report.disagreements([record("tightbound", "a", 8, False, 5, bound=9)], {"a": (10, 10)})


def test_a_run_resumes_and_fails_on_a_wrong_optimum(tmp_path, monkeypatch):
    monkeypatch.delenv("TIGHTBOUND_DATA", raising=False)
    arguments = [
        *["--sets", "mkp-30", "--instances", "2", "--solvers", "tightbound", "cp-sat"],
        "--output",
        str(tmp_path),
    ]
    assert run.main(arguments) == 0
    assert "generated" in (tmp_path / "table.md").read_text("utf-8")
    assert (tmp_path / "cactus.png").read_bytes().startswith(b"\x89PNG")

    journal = tmp_path / "results.jsonl"
    first, *middle, last = journal.read_text().splitlines()
    wrong = json.dumps(json.loads(first) | {"objective": 10**6})
    journal.write_text("\n".join([wrong, *middle, last[:20]]))
    assert run.main(arguments) == 1
    lines = journal.read_text().splitlines()
    assert lines[:3] == [wrong, *middle]
    assert [json.loads(line)["instance"] for line in lines[3:]] == [json.loads(last)["instance"]]

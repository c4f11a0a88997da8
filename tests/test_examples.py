"""The examples run, and prove what CP-SAT proves."""

import runpy
from pathlib import Path

import pytest
from support.oracles import cp_sat

EXAMPLES = sorted((Path(__file__).parents[1] / "examples").glob("*.py"))


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_example(path, capsys):
    example = runpy.run_path(str(path), run_name="__main__")
    assert example["result"].status == "optimal"
    assert example["result"].objective == cp_sat(example["model"])
    assert len(capsys.readouterr().out.splitlines()) > 4

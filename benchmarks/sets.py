"""The benchmark's sets of instances, and how much of each the solvers get by default."""

import csv
import re
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

import tightbound as tb
from tightbound import problems

OURS, TWO_THREADS, PRODUCT = "tightbound", "tightbound-2", "product-dp"


class Share(NamedTuple):
    """How many of a set's instances a solver runs (None for all), and its seconds for each."""

    sample: int | None
    cap: float


@dataclass(frozen=True)
class InstanceSet:
    name: str
    files: str  # a pattern under TIGHTBOUND_DATA
    size: int
    draw: Callable  # (rng, position in the set from 0 to 1) -> a model of the same kind
    solvers: dict[str, Share]
    incumbents: bool = False  # too hard to prove, so compared by the best solution found
    default: bool = True

    def load(self, data):
        """The published instances, or else generated ones."""
        if data is None:
            rng = np.random.default_rng(zlib.crc32(self.name.encode()))
            models = [self.draw(rng, index / self.size) for index in range(self.size)]
            for index, model in enumerate(models):
                model.name = f"{self.name}#{index}"
            return models
        paths = sorted(data.glob(self.files), key=lambda path: (len(path.name), path.name))
        if not paths:
            raise tb.InputError(f"{data} has no {self.files}; unset TIGHTBOUND_DATA to generate instances")
        return [model for path in paths for model in tb.read(path, minimize=False)]


def sample(total, size):
    """Evenly spaced positions, so that a sample covers the tightnesses and sizes that order a set."""
    size = total if size is None else min(size, total)
    return [(2 * k + 1) * total // (2 * size) for k in range(size)]


def published_ranges(data):
    """For each model name, the least and greatest optimum that the data folder's own tables allow."""
    ranges = {}
    for path in data.glob("*/optima.csv"):
        for row in csv.DictReader(path.read_text().splitlines()):
            ranges[f"{row['file'].removesuffix('.txt')}#{row['index']}"] = (int(row["optimum"]),) * 2
    results = data / "orlib/mkcbres.txt"
    if results.exists():  # the best solutions of 1997, and then the LP bounds
        for m, n, index, value in re.findall(r"(?m)^(\d+)\.(\d+)-(\d+)\s+(\S+)", results.read_text()):
            name = f"mknapcb{3 * (5, 10, 30).index(int(m)) + (100, 250, 500).index(int(n)) + 1}#{int(index)}"
            ranges[name] = (*ranges.get(name, ()), float(value))
    return ranges


def _drawn(generator, **sizes):
    return lambda rng, _: generator(rng, **sizes)


def _chu_beasley(items, constraints, rng, position):
    return problems.correlated_knapsack(rng, items, constraints, (0.25, 0.5, 0.75)[int(3 * position)])


def _gap(rng, position):
    agents = (5, 8, 10)[int(3 * position)]
    return problems.random_assignment(rng, agents, agents * int(rng.integers(3, 7)))


def _linear(cp_sat, mip):
    return {OURS: Share(None, 60), "cp-sat": cp_sat, "scip": mip, "highs": mip}


def _mkp(items):
    draw = _drawn(problems.random_knapsack, items=items)
    return InstanceSet(f"mkp-{items}", f"paper/mkp-{items}.txt", 50, draw, EASY)


def _mknapcb(number, items, constraints, solvers, **options):
    draw = partial(_chu_beasley, items, constraints)
    return InstanceSet(f"mknapcb{number}", f"orlib/mknapcb{number}.txt", 30, draw, solvers, **options)


def _ssp(automata, values, states, size, didp, product):
    name = f"ssp-{values}-{states}" if automata == 2 else f"ssp-k{automata}-{values}-{states}"
    draw = _drawn(problems.random_shifts, automata=automata, values=values, states=states)
    solvers = {OURS: Share(None, 60), "cp-sat": Share(1, 5), "didppy": didp, PRODUCT: Share(product, 60)}
    return InstanceSet(name, f"{'paper' if automata == 2 else 'generated'}/{name}.txt", size, draw, solvers)


EASY = _linear(Share(None, 10), Share(15, 10))
HARD = _linear(Share(3, 60), Share(3, 8))
SETS = {
    entry.name: entry
    for entry in (
        _mkp(30),
        _mkp(50),
        _mkp(100),
        InstanceSet("mknap2", "orlib/mknap2.txt", 48, _drawn(problems.weish_like), EASY),
        _mknapcb(1, 100, 5, _linear(Share(6, 30), Share(3, 15))),
        _mknapcb(2, 250, 5, HARD),
        _mknapcb(3, 500, 5, {OURS: Share(None, 60)}, default=False),
        _mknapcb(4, 100, 10, HARD | {TWO_THREADS: Share(None, 60)}),
        _mknapcb(7, 100, 30, dict.fromkeys((OURS, "cp-sat"), Share(6, 10)), incumbents=True),
        InstanceSet("gap", "gap/gap*.txt", 45, _gap, EASY),
        _ssp(2, 10, 20, 50, Share(25, 10), None),
        _ssp(2, 20, 20, 50, Share(25, 10), None),
        _ssp(2, 10, 80, 50, Share(15, 10), None),
        _ssp(3, 10, 80, 10, Share(5, 15), 2),
        _ssp(4, 10, 20, 10, Share(5, 15), 2),
        _ssp(4, 20, 20, 10, Share(5, 15), 2),
        _ssp(5, 20, 20, 5, Share(2, 20), 1),
    )
}

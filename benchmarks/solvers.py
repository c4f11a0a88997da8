"""The solvers by name. Making one builds its model; only its `solve` is timed."""

import hashlib
import importlib
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path

import tightbound as tb
from benchmarks.peers.common import Outcome
from benchmarks.sets import OURS, PRODUCT, TWO_THREADS

# name: (title, module, class, distribution). A peer is imported only if it runs.
PEERS = {
    "cp-sat": ("CP-SAT", "cpsat", "CpSat", "ortools"),
    "scip": ("SCIP", "scip", "Scip", "pyscipopt"),
    "highs": ("HiGHS", "highs", "Highs", "highspy"),
    "didppy": ("DIDPPy", "didp", "Didp", "didppy"),
    PRODUCT: ("product DP", "product", "ProductDp", "numpy"),
}
TITLES = {OURS: "tightbound", TWO_THREADS: "tightbound, 2 threads"} | {
    name: p[0] for name, p in PEERS.items()
}


class Tightbound:
    def __init__(self, model, threads):
        self.model, self.threads = model, threads

    def solve(self, time_limit):
        result = tb.solve(self.model, time_limit=time_limit, threads=self.threads)
        if result.reason == "interrupt":
            raise KeyboardInterrupt
        return Outcome(
            result.status in ("optimal", "infeasible"), result.objective, result.nodes, result.bound
        )


def builder(name):
    if name not in PEERS:
        return partial(Tightbound, threads=2 if name == TWO_THREADS else 1)
    _, module, kind, _ = PEERS[name]
    return getattr(importlib.import_module(f"benchmarks.peers.{module}"), kind)


@cache
def release(name):
    """What is being measured. Ours includes a digest of the code, so that no result outlives an edit."""
    if name in PEERS:
        return f"{PEERS[name][3]} {version(PEERS[name][3])}"
    root, digest = Path(tb.__file__).parent, hashlib.sha256()
    for path in sorted(root.rglob("*")):
        solves = path.relative_to(root).parts[0] not in ("cli", "experiments", "formats")
        if solves and path.suffix in (".py", ".so", ".npz"):
            digest.update(path.read_bytes())
    return f"tightbound {tb.__version__} ({digest.hexdigest()[:8]})"

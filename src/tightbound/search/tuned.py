"""The propagating search at its best: adaptive steps, filtering and branching by max-marginals."""

from collections.abc import Iterator

from tightbound.relaxation.prices import Rows
from tightbound.relaxation.shares import split_by_prices
from tightbound.relaxation.subgradient import descend
from tightbound.search.job import Job
from tightbound.search.knobs import K
from tightbound.search.paper import branching_order
from tightbound.search.tree import Tree



def tuned_search(job: Job) -> Iterator[int]:
    """Searches while it is iterated, and yields the cost of each stretch."""
    parts, progress = job.decomposition, job.progress
    if progress.best is None:
        # Bounds are dear on a large model, so a dive without them gives a first solution.
        Tree(parts, progress, None, None, 0, branching_order(parts), None, job.memory).run(2 * parts.n)
    rows = Rows(parts)
    shares = split_by_prices(parts, rows, rows.prices(clock=progress))
    shares, _ = descend(parts, shares, K.root_steps, clock=progress, cutoff=progress.cutoff)
    steps = K.node_steps if job.steps is None else job.steps
    tree = Tree(parts, progress, None, shares, steps, None, None, job.memory)
    yield K.root_steps * parts.cost
    while not progress.finished:
        tree.run(16)
        yield 16 * (steps + 6) * parts.cost

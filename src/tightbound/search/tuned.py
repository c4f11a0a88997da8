"""The propagating search at its best: adaptive steps, filtering and branching by max-marginals."""

import numpy as np

from tightbound.relaxation.prices import Rows
from tightbound.relaxation.shares import split_by_prices
from tightbound.relaxation.subgradient import descend
from tightbound.search.job import Job
from tightbound.search.tree import Tree

ROOT_STEPS = 100
NODE_STEPS = 5


def tuned_tree(job: Job, shares: np.ndarray) -> Tree:
    steps = NODE_STEPS if job.steps is None else job.steps
    return Tree(job.decomposition, job.progress, None, shares, steps, None, None, job.memory)


def tuned_search(job: Job) -> None:
    parts, progress = job.decomposition, job.progress
    rows = Rows(parts)
    shares = split_by_prices(parts, rows, rows.prices(clock=progress))
    shares, _ = descend(parts, shares, ROOT_STEPS, clock=progress, cutoff=progress.cutoff)
    tuned_tree(job, shares).run()

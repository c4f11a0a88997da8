"""What bounds the nodes of a lookup search, and how it improves as the search proves to be large."""

import numpy as np

from tightbound.relaxation.decomposition import Decomposition
from tightbound.relaxation.prices import Rows
from tightbound.relaxation.shares import split_by_prices
from tightbound.relaxation.subgradient import descend
from tightbound.search.job import Job
from tightbound.search.knobs import K
from tightbound.search.lanes import Lanes
from tightbound.search.order import by_regret
from tightbound.search.plan import Plan, table_cells
from tightbound.search.portfolio import cover, node_prices, prunes
from tightbound.search.team import together

NODE_COST = 600  # a node, in the units of Decomposition.cost


class Guide:
    """Holds the `plan` and `lanes` to search with. Effort is counted in nodes, so that runs repeat exactly.

    A linear model starts from prices, as one lane and few table rows. The tables then grow up from the last
    layer, where rows are shortest, and the lanes grow into a portfolio. Any other model has whole tables from
    the start. Both get subgradient steps once the tables are whole.

    order: the one that the scopes demand, or None. sampled: whether to add lanes from sampled nodes.
    """

    plan: Plan

    def __init__(
        self, job: Job, parts: Decomposition, allowed: np.ndarray, order: np.ndarray | None, sampled: bool = True
    ) -> None:
        self.job, self.parts, self.progress = job, parts, job.progress
        self.allowed, self.fixed_order, self.sampled = allowed, order, sampled
        self.lanes: Lanes | None = None
        self.descending = True
        self.rows = rows = Rows(parts)
        self.prices = rows.prices(allowed, K.smooth, self.progress)
        priced = parts.linear and rows.count > 0
        learned = job.predictor.prices(parts, rows, allowed) if job.predictor and priced else None
        if job.predictor and learned is None and 16 * parts.cells <= job.memory:
            self.shares = job.predictor.shares(parts, allowed)
            self.adopt_shares()
            return
        self.shares = split_by_prices(parts, rows, self.prices)
        if priced:
            self.ceilings = self.set_lanes([self.prices[None], *([] if learned is None else [learned])]).ceilings
            self.order, self.rounded = by_regret(self.ceilings, allowed), parts.round(self.shares)
            self.cells = table_cells(parts, self.order)
            self.build(self.horizon(K.start))
        else:
            self.descend(K.start)
            self.adopt_shares()

    def samples_wanted(self, effort: int) -> int:
        if not (self.sampled and self.lanes and len(self.lanes.prices) < K.most_lanes):
            return 0
        return min(max(K.samp * effort // K.lp, 32), K.most_samples, self.job.memory // (256 * self.parts.n + 1))

    def improve(self, effort: int, sample: np.ndarray, cutoff: int) -> None:
        """Spend a part of `effort` on each means. `sample` is from a pass with that cut-off."""
        if self.lanes:
            self.add_lanes(self.lanes.prices, min(effort // K.lp, len(sample), K.most_lps), sample, cutoff)
            if self.horizon(effort) < self.plan.horizon and not self.progress.finished:
                self.build(self.horizon(effort))
        if self.plan.horizon == 0 and self.descending and not self.progress.finished and self.descend(effort):
            self.adopt_shares()

    def horizon(self, effort: int) -> int:
        return int(np.count_nonzero(self.cells > min(K.cells * effort, K.most_cells, self.job.memory // 32)))

    def build(self, horizon: int) -> None:
        self.plan = Plan(self.parts, self.allowed, self.order, self.rounded, self.ceilings, horizon, self.progress)
        self.prove(self.plan.root)

    def prove(self, scaled: int) -> None:
        # Values under the cut-off may be gone from the domains, so no bound says more than that.
        self.progress.prove_root(max(scaled, (self.progress.cutoff - 1) * self.parts.scale), self.parts.scale)

    def set_lanes(self, vectors: list[np.ndarray]) -> Lanes:
        self.lanes = Lanes(self.parts, self.rows, self.allowed, np.concatenate(vectors), self.progress.cutoff)
        self.prove(self.lanes.root)
        return self.lanes

    def descend(self, effort: int) -> bool:
        """Take subgradient steps; whether they gave shares worth changing to."""
        steps = min(int(K.steps * effort * NODE_COST / self.parts.cost), 1000)
        if steps < (30 if self.lanes else 5):
            return False
        self.shares, history = descend(
            self.parts, self.shares, steps, self.allowed, clock=self.progress, cutoff=self.progress.cutoff
        )
        if K.log: print('descend', steps, history[0], history[-1], self.progress.bound)
        if self.lanes:
            # A tighter root is not a smaller tree, so prices stay unless steps do half what the search has done.
            self.descending = history[-1] < (history[0] + self.progress.bound) / 2 + 1
        return self.descending

    def adopt_shares(self) -> None:
        """Search by whole tables alone, without the values that max-marginals rule out."""
        self.lanes, self.rounded = None, self.parts.round(self.shares)
        self.ceilings = self.parts.ceilings(self.rounded, self.allowed, self.progress)
        self.allowed = self.allowed & (self.ceilings >= self.progress.cutoff * self.parts.scale)
        self.order = by_regret(self.ceilings, self.allowed) if self.fixed_order is None else self.fixed_order
        self.build(0)

    def add_lanes(self, vectors: np.ndarray, count: int, sample: np.ndarray, cutoff: int) -> None:
        """Price `count` of the sampled nodes, and keep the vectors that together prune most of the sample."""
        if count < K.least_lps:
            return
        nodes = sample[np.arange(count) * len(sample) // count]
        threads = self.job.threads if count >= 32 else 1

        def price(index: int) -> tuple[np.ndarray, np.ndarray]:
            own = np.ascontiguousarray(nodes[index::threads])
            prices = node_prices(self.rows, self.allowed, own, self.prices, K.node_smooth, self.progress)
            return prices, prunes(self.rows, self.allowed, self.order, sample, prices, cutoff, self.progress)

        prices, pruned = map(np.concatenate, zip(*together(price, threads, self.progress), strict=True))
        # Lanes come in sixteens, so the last block may as well be full.
        room = min(-(-(len(vectors) + count // K.cand) // 16) * 16, K.most_lanes) - len(vectors)
        chosen = cover(pruned, room)
        if K.log: print('lanes', count, len(sample), len(chosen), pruned[chosen].any(axis=0).mean(), self.progress.seconds)
        self.set_lanes([vectors, prices[chosen]])

"""Cut-offs that start just under the bound and fall so that each pass costs a few times the last."""

import math

from tightbound.search.progress import Progress
from tightbound.search.knobs import K


class Aspiration:
    """Takes a pass's nodes to be a power of its depth: how far its cut-off is under the first bound."""

    def __init__(self, progress: Progress) -> None:
        self.progress, self.top = progress, progress.bound + 1
        self.depth, self.nodes, self.power = 0, 0, 4.0
        self.failed, self.budget = math.inf, K.budget0

    @property
    def expected(self) -> int:
        """About how many nodes the next pass takes."""
        return max(int(K.growth * self.nodes), K.first)

    def cutoff(self, first: float) -> int:
        """The next cut-off; `first` is a guess at the depth of a cheap pass."""
        whole, proven = self.top - self.progress.cutoff, self.top - self.progress.bound - 1
        growth = max(K.growth, K.first / max(self.nodes, 1))
        depth = self.depth * min(growth ** (1 / self.power), 2) if self.depth else min(first, K.part * whole)
        # A pass down to the incumbent is sure to be the last, which is worth a larger step.
        if whole <= depth * K.reach ** (1 / self.power):
            depth = whole
        depth = max(min(depth, (proven + self.failed) / 2), proven + 1)
        return self.top - min(round(depth), whole)

    def passed(self, cutoff: int, nodes: int) -> None:
        depth = self.top - cutoff
        if self.depth and depth > self.depth:
            power = math.log(max(nodes / self.nodes, 1)) / math.log(depth / self.depth)
            self.power = max(power, self.power * 0.7, 1)
        self.depth, self.nodes, self.failed = depth, max(nodes, 1), math.inf
        self.budget = max(self.budget, K.budget * nodes)

    def gave_up(self, cutoff: int) -> None:
        self.failed, self.budget = self.top - cutoff, 2 * self.budget

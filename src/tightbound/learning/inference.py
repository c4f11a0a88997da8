"""The compact network at solve time, without torch."""

import numpy as np
from numpy.typing import NDArray

from tightbound.learning._cells import DIRECTIONS, FEATURES
from tightbound.learning._round import Round
from tightbound.learning.checkpoints import Weights
from tightbound.learning.encoding import POOLS, STEP, Encoder


class CompactInference:
    """Computes what `CompactNetwork` does, for one node at a time. Threads may share it."""

    def __init__(self, weights: Weights) -> None:
        width, rounds = weights.size("width"), weights.size("rounds")
        self.rounds = [
            Round(
                weights.array(f"rounds.{r}.embed.weight", width, FEATURES),
                weights.array(f"rounds.{r}.own.weight", width, width),
                [weights.array(f"rounds.{r}.pools.{p}.weight", width, width) for p in range(len(POOLS))],
                weights.array(f"rounds.{r}.head.weight", DIRECTIONS + 1, width),
            )
            for r in range(rounds)
        ]

    def shares(self, encoder: Encoder, allowed: NDArray[np.uint8]) -> NDArray[np.float64]:
        shares, cells = encoder.encode(allowed)
        if len(cells.slot) == 0:
            return shares
        groups = [(getattr(cells, pool), getattr(cells, pool + "s")) for pool in POOLS]
        state = np.zeros((len(cells.slot), self.rounds[0].width), np.float32)
        shares = shares.copy()  # the cells keep the start
        for layer in self.rounds:
            features = cells.features(shares, encoder.decomposition.marginals(shares, allowed))
            shares.ravel()[cells.slot] += layer(features, state, groups) * (STEP * encoder.unit)
        return shares

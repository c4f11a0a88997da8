"""The compact network: a few rounds that each read the marginals and correct the shares.

`inference.py` computes the same function without torch.
"""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn
from torch_geometric.nn.aggr import MeanAggregation

from tightbound.learning._cells import DIRECTIONS, FEATURES
from tightbound.learning.encoding import POOLS, STEP, Encoder
from tightbound.learning.network import Network
from tightbound.learning.node import Node

Groups = list[tuple[Tensor, int]]  # for each pool: every cell's group, and the number of groups


class Round(nn.Module):
    """One exchange of messages between the cells and their value, variable and constraint nodes."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.embed = nn.Linear(FEATURES, width, bias=False)
        self.own = nn.Linear(width, width, bias=False)
        self.pools = nn.ModuleList(nn.Linear(width, width, bias=False) for _ in POOLS)
        self.head = nn.Linear(width, DIRECTIONS + 1, bias=False)
        self.mean = MeanAggregation()
        nn.init.zeros_(self.head.weight)  # an untrained network returns its start

    def forward(self, x: Tensor, state: Tensor, groups: Groups) -> tuple[Tensor, Tensor]:
        """The correction of each cell, summing to zero within a value, and the cells' next state."""
        cells = (state + self.embed(x)).relu()
        state = self.own(cells)
        for pool, (group, size) in zip(self.pools, groups, strict=True):
            state = state + pool(self.mean(cells, group, dim_size=size)).index_select(0, group)
        state = state.relu()
        mix, gate = self.head(state).split([DIRECTIONS, 1], dim=1)
        wish = (mix * x[:, :DIRECTIONS]).sum(dim=1, keepdim=True)
        # The gate lets a cell stay out of the exchange, as a slack constraint should.
        gate = (1 + nn.functional.softsign(gate)) ** 2 + 1e-3
        value, size = groups[0]
        level = self.mean(gate * wish, value, dim_size=size) / self.mean(gate, value, dim_size=size)
        return (gate * (wish - level.index_select(0, value))).squeeze(1), state


class CompactNetwork(Network):
    """Corrects the price split of any model, at a cost linear in the number of shares.

    Gradients pass from round to round through the shares and the state. Features count as constants.
    """

    def __init__(self, width: int = 32, rounds: int = 4) -> None:
        super().__init__()
        self.width = width
        self.rounds = nn.ModuleList(Round(width) for _ in range(rounds))

    def forward(self, nodes: Sequence[Node]) -> Tensor:
        encoders = [Encoder(node.decomposition) for node in nodes]
        starts, cells = zip(*(e.encode(n.allowed) for e, n in zip(encoders, nodes, strict=True)), strict=True)
        slots = [node.slots for node in nodes]
        slot = _joined([c.slot for c in cells], slots)
        step = torch.from_numpy(np.repeat([STEP * e.unit for e in encoders], [len(c.slot) for c in cells]))
        groups = []
        for pool in POOLS:
            sizes = [getattr(c, pool + "s") for c in cells]
            groups.append((_joined([getattr(c, pool) for c in cells], sizes).to(self.device), sum(sizes)))

        shares = torch.from_numpy(np.concatenate([start.ravel() for start in starts]))
        state = torch.zeros(len(slot), self.width, device=self.device)
        predictions = []
        for layer in self.rounds:
            features = []
            for node, own, part in zip(nodes, cells, shares.detach().split(slots), strict=True):
                current = part.numpy().reshape(-1, node.allowed.shape[1])
                features.append(own.features(current, node.decomposition.marginals(current, node.allowed)))
            correction, state = layer(torch.from_numpy(np.concatenate(features)).to(state), state, groups)
            shares = shares.index_add(0, slot, correction.cpu().double() * step)
            predictions.append(shares)
        return torch.stack(predictions)


def _joined(indices: Sequence[np.ndarray], sizes: Sequence[int]) -> Tensor:
    """Indices into several arrays of the given sizes, as indices into their concatenation."""
    offsets = np.cumsum([0, *sizes[:-1]])
    return torch.from_numpy(np.concatenate([i + offset for i, offset in zip(indices, offsets, strict=True)]))

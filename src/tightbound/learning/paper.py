"""The network of Bessa et al.: gated graph convolutions, a graph embedding, and a multiplier a node."""

from collections.abc import Sequence
from itertools import pairwise

import torch
from torch import Tensor, nn
from torch_geometric.data import Batch
from torch_geometric.nn import ResGatedGraphConv, global_mean_pool
from torch_geometric.utils import scatter

from tightbound.learning.network import Network
from tightbound.learning.node import Node
from tightbound.learning.paper_graphs import FEATURES, encode, encoder_for
from tightbound.modelling import Problem
from tightbound.relaxation.shares import even_shares

KINDS = 2


class GatedConv(ResGatedGraphConv):
    """ResGatedGraphConv whose edge feature is a one-hot kind, and whose messages are weighted.

    A linear map of (node, one-hot) is the node's map plus a vector for the kind. So the maps run once a
    node and kind, where `edge_dim` would run them once an edge.
    """

    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__(inputs, outputs, edge_dim=KINDS)

    def forward(self, x: Tensor, edge_index: Tensor, kind: Tensor, weight: Tensor) -> Tensor:
        kinds = torch.eye(KINDS, device=x.device).repeat_interleave(len(x), dim=0)
        copies = torch.cat([x.repeat(KINDS, 1), kinds], dim=1)
        source, target = edge_index + kind * len(x)
        gate = self.lin_key(copies).index_select(0, target) + self.lin_query(copies).index_select(0, source)
        messages = self.act(gate) * self.lin_value(copies).index_select(0, source)
        sums = messages.new_zeros(len(copies), self.out_channels).index_add_(0, target, messages)
        return (
            (sums * weight[:, None]).unflatten(0, (KINDS, len(x))).sum(dim=0) + self.lin_skip(x) + self.bias
        )


class PaperNetwork(Network):
    """Predicts how each share differs from the even split.

    Messages are averaged within each kind of edge, so one network serves all sizes. While training, a node
    hears about `neighbours` random edges of each kind, which estimates the same averages at less cost.
    """

    def __init__(
        self, width: int = 64, layers: int = 2, head: Sequence[int] = (256, 128), neighbours: int | None = 4
    ) -> None:
        super().__init__()
        self.neighbours = neighbours
        self.convolutions = nn.ModuleList(GatedConv(a, b) for a, b in pairwise([FEATURES] + [width] * layers))
        self.head = nn.Sequential()
        sizes = [2 * width, *head]
        for inputs, outputs in pairwise(sizes):
            self.head.extend([nn.Linear(inputs, outputs), nn.ReLU()])
        last = nn.Linear(sizes[-1], 1, bias=False)
        nn.init.zeros_(last.weight)
        self.head.append(last)

    def check(self, problem: Problem) -> None:
        encoder_for(problem)

    def forward(self, nodes: Sequence[Node]) -> Tensor:
        graphs = Batch.from_data_list([encode(node, even_shares(node.decomposition)) for node in nodes])
        start, slot, unit = graphs.start, graphs.slot, graphs.unit[graphs.batch]
        graphs = graphs.to(self.device, "x", "gain", "edge_index", "kind", "group", "batch")
        h = graphs.x
        edges = self._edges(graphs.edge_index, graphs.kind, len(h))
        for convolution in self.convolutions:
            h = convolution(h, *edges).relu()
        summary = global_mean_pool(h.sigmoid(), graphs.batch, size=len(nodes))
        raw = self.head(torch.cat([h, summary[graphs.batch]], dim=1)).squeeze(1) * graphs.gain
        correction = raw - scatter(raw, graphs.group, reduce="mean")[graphs.group]
        return start.index_add(0, slot, correction.cpu().double() * unit)[None]

    def _edges(self, edge_index: Tensor, kind: Tensor, size: int) -> tuple[Tensor, Tensor, Tensor]:
        """The edges in use, their kinds, and one over the in-degree of each (kind, node)."""
        inbox = edge_index[1] + kind * size
        if self.training and self.neighbours is not None:
            degree = inbox.bincount()[inbox]
            kept = (torch.rand(len(inbox), device=inbox.device) * degree < self.neighbours).nonzero()[:, 0]
            edge_index, kind, inbox = edge_index[:, kept], kind[kept], inbox[kept]
        return edge_index, kind, 1 / inbox.bincount(minlength=KINDS * size).clamp(min=1)

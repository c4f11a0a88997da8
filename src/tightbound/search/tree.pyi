from collections.abc import Callable

import numpy as np

from tightbound.relaxation.decomposition import Decomposition
from tightbound.search.progress import Progress

class Tree:
    def __init__(
        self,
        decomposition: Decomposition,
        progress: Progress,
        allowed: np.ndarray | None,
        shares: np.ndarray | None,
        steps: int,
        order: np.ndarray | None,
        predict: Callable[[np.ndarray], np.ndarray] | None,
        memory: int,
    ) -> None: ...
    def run(self, nodes: int = ...) -> None: ...

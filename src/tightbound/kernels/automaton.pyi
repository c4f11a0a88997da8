import numpy as np
from numpy.typing import NDArray

from tightbound.kernels.subproblem import Subproblem

class Automaton(Subproblem):
    def __init__(
        self,
        targets: NDArray[np.int32],
        symbols: NDArray[np.int32],
        start: int,
        accepting: NDArray[np.uint8],
        width: int,
    ) -> None: ...
    def arcs(self, allowed: NDArray[np.uint8]) -> NDArray[np.uint8]: ...

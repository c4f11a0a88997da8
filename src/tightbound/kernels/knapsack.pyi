import numpy as np
from numpy.typing import NDArray

from tightbound.kernels.subproblem import Subproblem

class Knapsack(Subproblem):
    def __init__(
        self, weights: NDArray[np.int64], lower: int | None, upper: int | None, width: int
    ) -> None: ...

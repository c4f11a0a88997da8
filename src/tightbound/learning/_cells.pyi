import numpy as np
from numpy.typing import NDArray

from tightbound.relaxation.decomposition import Decomposition

FEATURES: int
DIRECTIONS: int

class Cells:
    slot: NDArray[np.int64]
    value: NDArray[np.int64]
    variable: NDArray[np.int64]
    constraint: NDArray[np.int64]
    values: int
    variables: int
    constraints: int
    def __init__(
        self,
        decomposition: Decomposition,
        edges: NDArray[np.int32],
        allowed: NDArray[np.uint8],
        start: NDArray[np.float64],
        loads: NDArray[np.float64],
        unit: float,
    ) -> None: ...
    def features(
        self, shares: NDArray[np.float64], marginals: NDArray[np.float64]
    ) -> NDArray[np.float32]: ...

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

class Round:
    width: int
    def __init__(
        self,
        embed: NDArray[np.float32],
        own: NDArray[np.float32],
        pools: Sequence[NDArray[np.float32]],
        head: NDArray[np.float32],
    ) -> None: ...
    def __call__(
        self,
        x: NDArray[np.float32],
        state: NDArray[np.float32],
        groups: Sequence[tuple[NDArray[np.int64], int]],
    ) -> NDArray[np.float64]: ...

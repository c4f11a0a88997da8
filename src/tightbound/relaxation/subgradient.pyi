import numpy as np

from tightbound.kernels.clock import Clock
from tightbound.relaxation.decomposition import Decomposition

def descend(
    decomposition: Decomposition,
    shares: np.ndarray,
    iterations: int,
    allowed: np.ndarray | None = None,
    rule: str = "adaptive",
    clock: Clock | None = None,
    cutoff: int | None = None,
) -> tuple[np.ndarray, np.ndarray]: ...

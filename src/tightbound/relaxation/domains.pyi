import numpy as np

from tightbound.kernels.clock import Clock
from tightbound.relaxation.decomposition import Decomposition

def propagate(decomposition: Decomposition, allowed: np.ndarray, clock: Clock | None = None) -> bool: ...

class Domains:
    array: np.ndarray
    def __init__(
        self, decomposition: Decomposition, allowed: np.ndarray | None, clock: Clock, work: np.ndarray
    ) -> None: ...

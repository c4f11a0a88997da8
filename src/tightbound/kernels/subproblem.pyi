import numpy as np
from numpy.typing import NDArray

class Table:
    best: int
    nbytes: int

class Subproblem:
    length: int
    width: int
    linear: bool
    coarsening: int
    cells: int
    work_bytes: int
    def fit(self, memory: int) -> None: ...
    def inequalities(self) -> list[tuple[NDArray[np.int64], int]]: ...

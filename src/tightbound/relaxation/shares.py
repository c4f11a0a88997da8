"""Ways to split the profits among the constraints. Each returns float64[edges, width]."""

import numpy as np

from tightbound.relaxation.decomposition import Decomposition
from tightbound.relaxation.prices import Rows
from tightbound.relaxation.split import split_by_prices


def even_shares(decomposition: Decomposition) -> np.ndarray:
    return (decomposition.problem.profits / decomposition.degree[:, None])[decomposition.variable]


def multiplier_mask(decomposition: Decomposition) -> np.ndarray:
    """Where the paper has a multiplier: off the first edges, and only one for a variable with two values."""
    sizes = decomposition.problem.sizes[decomposition.variable, None]
    values = np.arange(decomposition.width)
    mask = (values < sizes) & ((values > 0) | (sizes != 2))
    mask[decomposition.first] = False
    return mask


def from_multipliers(decomposition: Decomposition, multipliers: np.ndarray) -> np.ndarray:
    """The paper's split: a variable's first copy holds its profit plus all its multipliers."""
    shares = -np.asarray(multipliers, np.float64)
    shares[decomposition.first] = 0
    kept = decomposition.problem.profits.astype(np.float64)
    np.subtract.at(kept, decomposition.variable, shares)
    shares[decomposition.first] = kept
    return shares


def paper_shares(decomposition: Decomposition) -> np.ndarray:
    """The paper's start, with every multiplier at 1."""
    return from_multipliers(decomposition, multiplier_mask(decomposition))


def price_shares(decomposition: Decomposition, allowed: np.ndarray | None = None) -> np.ndarray:
    rows = Rows(decomposition)
    return split_by_prices(decomposition, rows, rows.prices(allowed))

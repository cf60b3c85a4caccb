"""Finding the columns that act together, and functions of several columns at once."""

from itertools import combinations

import numpy as np
from scipy.spatial.distance import cdist

from ..._data import Variable, joint_order

_SCANNED_IN_FULL = 8  # columns, for products of four and five


def pair_scores(lows: np.ndarray, residual: np.ndarray) -> np.ndarray:
    """For each pair of columns, a chi-square on 4 degrees of freedom. `lows` has two rows a column."""
    weighted = lows * residual
    scores = (weighted @ lows.T) ** 2 / ((weighted * weighted) @ (lows * lows).T + 1e-300)
    count = len(lows) // 2
    return np.triu(scores.reshape(count, 2, count, 2).sum(axis=(1, 3)), 1)


def best_product(signs: np.ndarray, residual: np.ndarray) -> tuple[tuple[int, ...], int]:
    """The three to five rows whose product is closest to the residual, and how many sets were tried."""
    chosen: tuple[int, ...] = (0, 1, 2)
    best, tried = -1.0, 0
    count = len(signs)
    few = min(count, _SCANNED_IN_FULL)
    heads = [(i,) for i in range(count - 2)] + [
        h for size in (2, 3) for h in combinations(range(few - 2), size)
    ]
    for head in heads:
        first = head[-1] + 1
        rest = signs[first : count if len(head) == 1 else few]
        scores = np.abs((rest * (signs[list(head)].prod(axis=0) * residual)) @ rest.T)
        scores.flat[:: len(rest) + 1] = 0
        tried += len(rest) * (len(rest) - 1) // 2
        j, k = divmod(int(scores.argmax()), len(rest))
        if scores[j, k] > best:
            best, chosen = scores[j, k], (*head, first + j, first + k)
    return chosen, tried


def radial_functions(variables: list[Variable], count: int) -> np.ndarray:
    """Gaussian bumps at rows spread through the data, each as wide as the gaps around it."""
    points = np.column_stack([variable.axis for variable in variables])
    chosen = joint_order(variables)[(np.arange(count) * 2 + 1) * len(points) // (2 * count)]
    centres = np.unique(points[chosen], axis=0)
    gaps = np.sort(cdist(centres, centres, "sqeuclidean"), axis=1)
    widths = gaps[:, min(2 * len(variables) + 2, len(centres) - 1)] + 1e-12
    bumps = cdist(centres, points, "sqeuclidean")
    bumps /= -widths[:, None]
    return np.exp(np.maximum(bumps, -40, out=bumps), out=bumps)

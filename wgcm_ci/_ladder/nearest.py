"""Each row's nearest rows in Z, weighted so that the closest pairs of the whole table count most."""

import math
from typing import NamedTuple

import numpy as np

from .._data import Given

_NEAREST = 6
_UNRELATED = 2.0  # the mean square of the distance between two random rows, in one standardised column


class Nearest(NamedTuple):
    rows: np.ndarray
    """For each row, the positions of its nearest."""
    weights: np.ndarray
    """Of each such pair. Their mean sum for a row is 1."""
    distance: float
    """The root mean square of the distance to the very nearest."""


def nearest(given: Given) -> Nearest:
    return given.cached("nearest rows", lambda: _search(given))


def _search(given: Given) -> Nearest:
    from scipy.spatial import KDTree  # slow to load

    points = np.column_stack(
        [10.0 * np.asarray(each.codes) if each.is_nominal else each.axis for each in given.variables]
    )
    # Otherwise all the rows of a tie would choose the same few.
    points += 1e-6 * np.random.default_rng(0).random(points.shape)
    count = min(_NEAREST, len(points) - 1)
    distances, rows = KDTree(points, balanced_tree=False).query(points, range(2, count + 2))
    squares = distances * distances
    weights = np.exp(-squares / (2 * np.median(squares[:, 0]) + 1e-8))
    weights *= len(points) / weights.sum()
    distance = math.sqrt(np.minimum(squares[:, 0], _UNRELATED).mean())
    return Nearest(rows.astype(np.int32), weights.astype(np.float32), distance)

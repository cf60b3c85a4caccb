"""Each row's nearest rows in Z, weighted so that the closest pairs of the whole table count most."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._data import Given
from .._runtime import ANY_ORDER, compiled
from .neighbours import MOST_JOINT_COLUMNS, curve_order

_NEAREST = 6
_LEAST_REACH = 64  # rows on either side that are compared
_WIDE_REACH = 5000  # where the curve cannot follow all of Z; comparing all rows would take quadratic time
_COMPARISONS = 50_000  # on either side, in a table so small that this reaches further
_STEPS = 2**14  # more than twice any reach; a squared distance keeps three digits beside that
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
    """Among the rows around each on a space-filling curve. A k-d tree took about three times as long."""
    order, size = curve_order(given), given.sample.size
    points = np.array(
        [10.0 * np.asarray(each.codes) if each.is_nominal else each.axis for each in given.variables],
        np.float32,
    )
    reach = max(_LEAST_REACH, _COMPARISONS // size) if len(points) <= MOST_JOINT_COLUMNS else _WIDE_REACH
    reach = min(reach, size)
    keys, work = np.empty((size, min(_NEAREST, size - 1)), np.uint32), np.empty(size, np.float32)
    rows = np.empty_like(keys)
    _compare(points.take(order, axis=1), order, _steps(reach), work, work.view(np.uint32), rows, keys)
    squares = keys.view(np.float32)
    closest = squares[:, 0]
    weights = np.exp(squares / -(2 * np.partition(closest, size // 2)[size // 2] + np.float32(1e-8)))
    weights *= size / weights.sum()
    return Nearest(rows, weights, math.sqrt(np.minimum(closest, _UNRELATED).sum() / size))


@lru_cache(maxsize=4)
def _steps(reach: int) -> np.ndarray:
    """A number for each offset from -reach to reach: outwards, lest the rows of a tie all choose the same."""
    offsets = np.arange(-reach, reach + 1)
    return (2 * np.abs(offsets) + (offsets > 0)).astype(np.uint32)


@compiled(fastmath=ANY_ORDER)
def _compare(
    points: np.ndarray,
    order: np.ndarray,
    steps: np.ndarray,
    work: np.ndarray,
    bits: np.ndarray,
    rows: np.ndarray,
    keys: np.ndarray,
) -> None:
    """Fill in each row's nearest, and the bits of their squared distances. `points` is Z in `order`.

    `bits` is `work` read as integers, which sort as positive floats do. With the step in their last places,
    each nearest row is one minimum, and that takes no branch.
    """
    n, reach, high, low = len(order), len(steps) // 2, np.uint32(2**32 - _STEPS), np.uint32(_STEPS - 1)
    for i in range(n):
        start = i - reach if i > reach else 0
        count = np.uintp((i + reach + 1 if i + reach < n else n) - start)
        first, skipped = np.uintp(start), np.uintp(start + reach - i)
        for t in range(count):
            work[t] = 0
        for j in range(len(points)):
            centre = points[j, i]
            for t in range(count):
                work[t] += (points[j, first + t] - centre) * (points[j, first + t] - centre)
        for t in range(count):
            bits[t] = bits[t] & high | steps[skipped + t]
        key = np.uint32(0)  # the row itself
        for k in range(rows.shape[1]):
            above, least = np.uint32(key + 1), np.uint32(2**32 - 1)
            for t in range(count):
                excess = np.uint32(bits[t] - above)  # smaller keys wrap around
                least = excess if excess < least else least
            key = np.uint32(above + least)
            step = np.intp(key & low)
            rows[order[i], k] = order[i + (step >> 1) if step & 1 else i - (step >> 1)]
            keys[order[i], k] = key & high


@compiled(fastmath=ANY_ORDER)
def crossed_sums(
    first: np.ndarray, second: np.ndarray, rows: np.ndarray, weights: np.ndarray
) -> tuple[float, float]:
    """The sum and the sum of squares of w (first_i second_j + second_i first_j) / 2, for j nearest to i."""
    total = squares = 0.0
    for i in range(len(rows)):
        for k in range(rows.shape[1]):
            term = weights[i, k] * (first[i] * second[rows[i, k]] + second[i] * first[rows[i, k]]) / 2
            total += term
            squares += term * term
    return total, squares

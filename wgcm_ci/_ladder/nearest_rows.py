"""Each row's nearest rows in Z, weighted so that the closest pairs of the whole table count most."""

import math
from typing import NamedTuple

import numpy as np

from .._data import Given
from .._runtime import ANY_ORDER, compiled
from .neighbours import MOST_JOINT_COLUMNS, curve_order

_NEAREST = 6
_LEAST_REACH = 64  # rows on either side that are compared
_WIDE_REACH = 5000  # where the curve cannot follow all of Z; comparing all rows would take quadratic time
_COMPARISONS = 50_000  # on either side, in a table so small that this reaches further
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
    rows = np.zeros((size, min(_NEAREST, size - 1)), np.uint32)
    squares = np.full(rows.shape, np.inf, np.float32)
    _compare(points.take(order, axis=1), order, reach, np.empty(size, np.float32), rows, squares)
    closest = squares[:, 0]
    weights = np.exp(squares / -(2 * np.partition(closest, size // 2)[size // 2] + np.float32(1e-8)))
    weights *= size / weights.sum()
    return Nearest(rows, weights, math.sqrt(np.minimum(closest, _UNRELATED).sum() / size))


@compiled(fastmath=ANY_ORDER)
def _compare(
    points: np.ndarray, order: np.ndarray, reach: int, work: np.ndarray, rows: np.ndarray, squares: np.ndarray
) -> None:
    """Fill in each row's nearest and their squared distances. `points` has Z's columns in `order`."""
    n, last = len(order), rows.shape[1] - 1
    for i in range(n):
        start, stop, own = np.uintp(max(i - reach, 0)), np.uintp(min(i + reach + 1, n)), order[i]
        for t in range(start, stop):
            work[t] = 0
        for j in range(len(points)):
            centre = points[j, i]
            for t in range(start, stop):
                work[t] += (points[j, t] - centre) * (points[j, t] - centre)
        worst = squares[own, last]
        for step in range(2, 2 * reach + 2):  # outwards, so that the rows of a tie do not all choose the same
            other = np.uintp(i + (step >> 1) if step & 1 else i - (step >> 1))
            if other < stop and work[other] < worst:
                k = last
                while k and squares[own, k - 1] > work[other]:
                    squares[own, k], rows[own, k] = squares[own, k - 1], rows[own, k - 1]
                    k -= 1
                squares[own, k], rows[own, k] = work[other], order[other]
                worst = squares[own, last]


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

"""Could what the regressions missed explain a rejection?

If the fits miss m_x(Z) and m_y(Z), the sum behind T gains the bias sum(m_x m_y w). Rows that are neighbours
in Z share their misfit but not their noise, so products x_i y_j of different rows in a block of neighbours
estimate that bias, whether or not X and Y are dependent. With blocks of m rows the estimate has a standard
error of 1 / sqrt(m - 1), in the units of T.

Blocks along a few orders are cheap, but their rows lie far apart, so the bias may be many times what they
show. Where that could explain the rejection, each row's nearest neighbours give a tighter bound.
"""

import math

import numpy as np
from scipy.special import ndtri

from .._data import Given
from .._statistic import Outcome
from .neighbours import LARGEST_BLOCK, MOST_JOINT_COLUMNS, nearest, orders, pair_orders, without_repeats

_FAN = 4  # the smallest block whose standard error, 1 / sqrt(3), is well below the T of a rejection
_SIZES = (_FAN, _FAN**2, LARGEST_BLOCK)  # at 64 the standard error is 0.13, and smaller biases are harmless
_ONES = np.ones(_FAN, dtype=np.complex64)

# What must be left of T once a bound on the bias is taken off.
_CONVINCING = 4.0  # after the rough bound; p is 6e-5, which rejects at any usual level
_BELIEVED = 3.0  # after the tight one; p is 0.003

# The least share of a misfit that blocks show; levels more.
_BLOCKS_SEE = 0.7  # along the one column in which it lies
_PAIRS_SEE = 0.45  # along the two
_NEAREST_ERROR = 0.5  # the standard error of four products a row


def could_explain(outcome: Outcome, chance: float) -> bool:
    """`chance` is about how often good fits show as much misfit."""
    given, x, y, weights = outcome.given, outcome.x, outcome.y, outcome.weights
    assert weights is not None
    i, j, k = outcome.driver
    first, second = x.rows[i] * weights.rows[i * len(y.rows) + j if weights.paired else k], y.rows[j]
    products = first * second
    total = float(products.sum())
    # With the sign of T, so that a bias in its direction is positive.
    scale = math.copysign(math.sqrt(products @ products * max(outcome.inflation, 1)) + 1e-300, total)
    # T's own denominator is centred, so it outgrows the bias's units where the products share one sign.
    evidence = min(outcome.strength, total / scale)
    lined_up = orders(given, x, y)
    bar, least = -ndtri(chance / (len(_SIZES) * len(lined_up))), (evidence - _CONVINCING) / _unseen(given)

    def alarming_biases() -> list[float]:
        biases = _block_biases(first, second, lined_up, scale)
        is_alarming = any(
            b > max(bar / math.sqrt(m - 1), least) for m, b in zip(_SIZES, biases, strict=False)
        )
        return biases if is_alarming else []

    if not (biases := alarming_biases()):
        return False
    if (once := without_repeats(given, x.labels[i][0], y.labels[j][0])) is not None:
        first, second, scale = first * once, second * once, scale * once.mean()
        if not (biases := alarming_biases()):
            return False
    if len(given.zs) > MOST_JOINT_COLUMNS:
        return True
    spare = evidence - _BELIEVED
    return (
        max(biases) > _BLOCKS_SEE * spare
        or (
            len(given.zs) > 3
            and max(_block_biases(first, second, pair_orders(given), scale)) > _PAIRS_SEE * spare
        )
        or _bound_from_nearest(given, first, second, scale) > spare
    )


def _block_biases(first: np.ndarray, second: np.ndarray, lined_up: np.ndarray, scale: float) -> list[float]:
    """For each size of block that the rows allow, the largest estimate along any order."""
    # As the two parts of a complex number, so that one gather moves both.
    both = np.zeros(len(first) + 1, dtype=np.complex64)
    both.real[:-1], both.imag[:-1] = first, second
    sums, total, biases = both.take(lined_up, mode="clip"), float(first @ second), []
    for size in _SIZES:
        if 2 * size >= len(both):
            break
        sums = sums.reshape(-1, _FAN) @ _ONES
        products = (sums.real * sums.imag).reshape(len(lined_up), -1).sum(axis=1).tolist()
        biases.append(((max(products) if scale > 0 else min(products)) - total) / (scale * (size - 1)))
    return biases


def _unseen(given: Given) -> float:
    """How many times the blocks' estimate the bias may be."""
    spacing = (_FAN / given.sample.size) ** (1 / min(len(given.zs), MOST_JOINT_COLUMNS))
    # A smooth misfit decorrelates with the square of the distance; 3 and 130 are set by "levels more".
    return max(3, 1 + 130 * spacing**2)


def _bound_from_nearest(given: Given, first: np.ndarray, second: np.ndarray, scale: float) -> float:
    rows, distance = nearest(given)
    bias = float(np.mean(second[rows] @ first + first[rows] @ second)) / (2 * scale)
    # Across a jump, misfit decorrelates in step with the distance; 1.3 and 4 are set by "levels more".
    return (1.3 + 4 * distance) * (max(bias, 0) + _NEAREST_ERROR)

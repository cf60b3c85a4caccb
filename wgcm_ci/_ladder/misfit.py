"""Could what the regressions missed explain a rejection?

If the fits miss m_x(Z) and m_y(Z), the sum behind T gains the bias sum(m_x m_y w). Rows that are neighbours
in Z share their misfit but not their noise, so products x_i y_j of different rows in a block of neighbours
estimate that bias, whether or not X and Y are dependent. With blocks of m rows the estimate has a standard
error of 1 / sqrt(m - 1), in the units of T.
"""

import math

import numpy as np
from scipy.special import ndtri

from .._data import Given, joint_order
from .._statistic import Residuals

_FAN = 4  # the smallest block whose standard error, 1 / sqrt(3), is well below the T of a rejection
_LEVELS = 3  # blocks of 4, 16 and 64 rows; at 64 the standard error is 0.13, and smaller biases are harmless
_MOST_JOINT_COLUMNS = 6  # 4 neighbours in 1,000 rows then span (4 / 1000)^(1/6) = 0.4 of each column already
_CONVINCING = 4.0  # p is 6e-5, which rejects at any usual level
_ONES = np.ones(_FAN, dtype=np.complex64)


def could_explain(
    given: Given,
    x: Residuals,
    y: Residuals,
    first: np.ndarray,
    second: np.ndarray,
    statistic: float,
    chance: float,
) -> bool:
    """`first` and `second` are the factors of the products behind `statistic`, the weight included.

    `chance` is about how often good fits show as much misfit.
    """
    products = first * second
    total, scale = float(products.sum()), math.sqrt(products @ products) + 1e-300
    # T's own denominator is centred, so it outgrows the bias's units where the products share one sign.
    evidence = min(abs(statistic), abs(total) / scale)
    orders = _orders(given, x, y)
    # As the two parts of a complex number, so that one gather moves both.
    both = np.zeros(len(products) + 1, dtype=np.complex64)
    both.real[:-1], both.imag[:-1] = first, second
    both = both.take(orders, mode="clip")
    bar = -ndtri(chance / (_LEVELS * len(orders)))
    for level in range(1, _LEVELS + 1):
        size = _FAN**level
        if 2 * size > len(products):
            break
        both = both.reshape(-1, _FAN) @ _ONES
        sums = (both.real * both.imag).reshape(len(orders), -1).sum(axis=1).tolist()
        bias = ((max(sums) - total) if total > 0 else (total - min(sums))) / (scale * (size - 1))
        if bias * math.sqrt(size - 1) > bar and evidence - _unseen(given) * bias < _CONVINCING:
            return True
    return False


def _unseen(given: Given) -> float:
    """How many times its estimate the bias may be. Neighbours that are far apart share little misfit."""
    spacing = (_FAN / given.sample.size) ** (1 / min(len(given.zs), _MOST_JOINT_COLUMNS))
    # A smooth misfit decorrelates with the square of the distance; 3 and 130 are set by "levels more".
    return max(3, 1 + 130 * spacing**2)


def _orders(given: Given, x: Residuals, y: Residuals) -> np.ndarray:
    """Ways to line up neighbours: by each column, by all together, and by each fit."""
    shared = given.held("orders", lambda: _shared_orders(given))
    own = [order for order in (x.fit_order, y.fit_order) if order is not None]
    relevant = sorted(set(x.relevant[:3] + y.relevant[:3]))
    if 1 < len(relevant) < len(given.zs):
        own.append(joint_order([given.variables[j] for j in relevant]))
    return np.concatenate([shared, _padded(own)]) if own else shared


def _shared_orders(given: Given) -> np.ndarray:
    orders = [variable.order for variable in given.variables]
    if 1 < len(orders) <= _MOST_JOINT_COLUMNS:
        orders.append(given.cached("joint order", lambda: joint_order(given.variables)))
    return _padded(orders)


def _padded(orders: list[np.ndarray]) -> np.ndarray:
    """To whole blocks, with the index of a zero that follows the last row."""
    rows = len(orders[0])
    padded = np.empty((len(orders), rows + -rows % _FAN**_LEVELS), dtype=np.intp)
    padded[:, rows:] = rows
    for k, order in enumerate(orders):
        padded[k, :rows] = order
    return padded

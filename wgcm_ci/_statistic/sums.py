"""The statistics T and their correlations, for each feature j of X, feature l of Y and weight k.

With R = x_j y_l w_k a row, the paper defines T = sqrt(n) mean(R) / sqrt(mean(R^2) - mean(R)^2).
"""

import math

import numpy as np

from .._runtime import ANY_ORDER, compiled, inner
from .features import Residuals
from .weights import Weights

_ELEMENTS_AT_ONCE = 2_000_000
_STRETCH = 1024  # rows that are summed at once, so that they stay in the processor's cache


def normalised_sums(x: np.ndarray, y: np.ndarray, weights: Weights) -> np.ndarray:
    """T, with shape (features of X, features of Y, weights)."""
    rows = np.ascontiguousarray(weights.rows, np.float32 if weights.rows.dtype == np.float32 else float)
    out = np.zeros((2, len(x), len(y), 1 if weights.paired else len(rows)))
    _normalise(
        np.ascontiguousarray(x, rows.dtype), np.ascontiguousarray(y, rows.dtype), rows, weights.paired, out
    )
    return out[0]


@compiled(fastmath=ANY_ORDER)
def _normalise(x: np.ndarray, y: np.ndarray, weights: np.ndarray, paired: bool, out: np.ndarray) -> None:
    """Sum R into out[0] and its square into out[1], four weights at a time. Then out[0] becomes T."""
    n, count = x.shape[1], out.shape[3]
    for start in range(0, n, _STRETCH):
        stop = start + _STRETCH if start + _STRETCH < n else n
        for i in range(len(x)):
            for j in range(len(y)):
                for k in range(0, count, 4):
                    k0 = i * len(y) + j if paired else k
                    k1 = k0 + (k + 1 < count)
                    k2 = k1 + (k + 2 < count)
                    k3 = k2 + (k + 3 < count)
                    s0 = s1 = s2 = s3 = q0 = q1 = q2 = q3 = x.dtype.type(0)
                    for t in range(np.uintp(start), np.uintp(stop)):
                        product = x[i, t] * y[j, t]
                        a, b = product * weights[k0, t], product * weights[k1, t]
                        c, d = product * weights[k2, t], product * weights[k3, t]
                        s0, s1, s2, s3 = s0 + a, s1 + b, s2 + c, s3 + d
                        q0, q1, q2, q3 = q0 + a * a, q1 + b * b, q2 + c * c, q3 + d * d
                    sums, squares = (s0, s1, s2, s3), (q0, q1, q2, q3)
                    for step in range(k3 - k0 + 1):
                        total = out[0, i, j, k + step] + sums[step]
                        out[1, i, j, k + step] += squares[step]
                        if stop == n:
                            # A constant R has no spread; the slack keeps its T finite.
                            spread = out[1, i, j, k + step] - total * total * ((1 - 1e-12) / n)
                            total /= math.sqrt(spread if spread > 1e-300 else 1e-300)
                        out[0, i, j, k + step] = total


def guard(statistics: np.ndarray, x: Residuals, y: Residuals) -> np.ndarray | None:
    """Shrink T in place, for each pair of features, where its denominator runs too small.

    In-sample residuals shrink by the leverage that both fits share. And if two rare events never coincide,
    the products look far steadier than they are, so the variance that independence implies is a floor. That
    variance is returned, if any feature is spiky.
    """
    _shrink(statistics, x.leverage, y.leverage)
    if x.variances is None and y.variances is None:
        return None
    x_squares, y_squares = x.rows * x.rows, y.rows * y.rows
    implied = 1e-300 + inner(
        x_squares if x.variances is None else x.variances,
        y_squares if y.variances is None else y.variances,
    )
    statistics *= np.sqrt(np.minimum(inner(x_squares, y_squares) / implied, 1))[:, :, None]
    return implied


@compiled
def _shrink(statistics: np.ndarray, x: np.ndarray, y: np.ndarray) -> None:
    for i in range(len(x)):
        for j in range(len(y)):
            for k in range(statistics.shape[2]):
                statistics[i, j, k] *= math.sqrt(1 - (x[i] if x[i] < y[j] else y[j]))


def correlation(x: np.ndarray, y: np.ndarray, weights: Weights) -> np.ndarray:
    """The paper's Sigma-hat, in the order of `normalised_sums(...).ravel()`."""
    rows, pairs = x.shape[1], len(x) * len(y)
    count = pairs if weights.paired else pairs * len(weights.rows)
    gram, sums = np.zeros((count, count)), np.zeros(count)
    step = max(_ELEMENTS_AT_ONCE // count, 1)
    for start in range(0, rows, step):
        part = slice(start, start + step)
        products = (x[:, None, part] * y[:, part]).reshape(pairs, -1)
        factors = weights.rows[:, part]
        weighted = products * factors if weights.paired else (products[:, None] * factors).reshape(count, -1)
        gram += weighted @ weighted.T
        sums += weighted.sum(axis=1)
    covariance = gram - np.outer(sums, sums) / rows
    spread = np.sqrt(np.maximum(covariance.diagonal(), 1e-10 * gram.diagonal() + 1e-300))
    result = np.clip(covariance / np.outer(spread, spread), -1, 1)
    np.fill_diagonal(result, 1)
    return result

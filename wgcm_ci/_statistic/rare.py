"""The law of T where an event is rare: the number of coincidences is then a count, and far from normal.

For two-valued features, independence given Z fixes the variance v of the sum of the products, and its third
cumulant. A shifted and scaled Poisson count matches both. With Z empty that is close to Fisher's exact test.
The products' own variance would not do: it grows with each coincidence, so that m of them give T < sqrt(m).
"""

import numpy as np
from scipy.special import gammainc, gammaincc, ndtri

from .._data import Sample
from .features import SPIKY, Residuals

_SMALL_COUNT = 10.0  # the expected count up to which the observed one's whole probability is in the tail
_DECISIVE = 6.0  # a T that rejects anyway
_LARGEST_COUNT = 1e4  # beyond it the law is normal


def count_rare_events(sample: Sample, x: Residuals, y: Residuals, statistics: np.ndarray) -> None:
    """Replace the unweighted T by a normal score, for pairs of two-valued features of which one is rare."""
    if (x.variances is None and y.variances is None) or np.abs(statistics).max() > _DECISIVE:
        return
    is_rare = np.logical_or.outer(*(side.support < sample.size / SPIKY for side in (x, y)))
    chosen = is_rare & np.outer(_is_two_valued(sample, x), _is_two_valued(sample, y))
    if not chosen.any():
        return
    (x_variances, x_skews), (y_variances, y_skews) = _moments(x), _moments(y)
    variance = (x_variances @ y_variances.T / (1 - np.minimum.outer(x.leverage, y.leverage)))[chosen] + 1e-300
    sums = (x.rows @ y.rows.T)[chosen]
    steps = np.outer(x_skews, y_skews)[chosen]
    expected = np.minimum(variance / (steps * steps + 1e-300), _LARGEST_COUNT)
    tails = _both_tails(expected, np.abs(sums) * np.sqrt(expected / variance), sums * steps > 0)
    statistics[chosen] = np.sign(sums) * -ndtri(np.clip(tails, 1e-300, 1) / 2)


def _both_tails(expected: np.ndarray, distance: np.ndarray, is_above: np.ndarray) -> np.ndarray:
    """gammainc(k, mean) is the chance of k or more. At k + 1/2, it counts half of k's own."""
    own = np.maximum(1 - _SMALL_COUNT / expected, 0) / 2
    upper = gammainc(expected + distance + np.where(is_above, own, 0.5), expected)
    lower = gammaincc(np.maximum(expected - distance + 1 - np.where(is_above, 0.5, own), 1e-300), expected)
    return upper + np.where(is_above & (distance > expected), 0, lower)


def _is_two_valued(sample: Sample, side: Residuals) -> list[bool]:
    return [row >= 0 or sample.columns[j].levels == 2 for j, _, row in side.labels]


def _moments(side: Residuals) -> tuple[np.ndarray, np.ndarray]:
    """Each row's variance given Z, and each feature's third moment over its second."""
    squares = side.rows * side.rows
    skews = np.einsum("ij,ij->i", squares, side.rows) / squares.sum(axis=1)
    return squares if side.variances is None else side.variances, skews

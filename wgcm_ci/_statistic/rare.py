"""The law of T where an event is rare: the number of coincidences is then a count, and far from normal.

For two-valued features, independence given Z fixes the variance v of the sum of the products, and its third
cumulant. A shifted and scaled Poisson count matches both. With Z empty that is close to Fisher's exact test.
The products' own variance would not do: it grows with each coincidence, so that m of them give T < sqrt(m).
"""

import numpy as np
from scipy.special import gammainc, gammaincc, ndtri

from .._data import Sample
from .._runtime import inner
from .features import SPIKY, Residuals

_SMALL_COUNT = 10.0  # the expected count up to which the observed one's whole probability is in the tail
_DECISIVE = 6.0  # a T that rejects anyway
_LARGEST_COUNT = 1e4  # beyond it the law is normal


def count_rare_events(
    sample: Sample, x: Residuals, y: Residuals, variances: np.ndarray, statistics: np.ndarray
) -> None:
    """Replace the unweighted T by a normal score, for pairs of two-valued features of which one is rare.

    `variances` has the variance of each pair's sum that independence implies.
    """
    ours, theirs = _two_valued(sample, x), _two_valued(sample, y)
    chosen = [(i, j) for i in ours for j in theirs if ours[i] or theirs[j]]
    if not chosen or np.abs(statistics).max() > _DECISIVE:
        return
    i, j = np.array(chosen).T
    variance = variances[i, j] / (1 - np.minimum(x.leverage[i], y.leverage[j]))
    sums, steps = inner(x.rows, y.rows)[i, j], _skews(x.rows)[i] * _skews(y.rows)[j]
    expected = np.minimum(variance / (steps * steps + 1e-300), _LARGEST_COUNT)
    tails = _both_tails(expected, np.abs(sums) * np.sqrt(expected / variance), sums * steps > 0)
    statistics[i, j] = np.sign(sums) * -ndtri(np.minimum(np.maximum(tails, 1e-300), 1) / 2)


def _both_tails(expected: np.ndarray, distance: np.ndarray, is_above: np.ndarray) -> np.ndarray:
    """gammainc(k, mean) is the chance of k or more. At k + 1/2, it counts half of k's own."""
    own = np.maximum(1 - _SMALL_COUNT / expected, 0) / 2
    upper = gammainc(expected + distance + np.where(is_above, own, 0.5), expected)
    lower = gammaincc(np.maximum(expected - distance + 1 - np.where(is_above, 0.5, own), 1e-300), expected)
    return upper + np.where(is_above & (distance > expected), 0, lower)


def _two_valued(sample: Sample, side: Residuals) -> dict[int, bool]:
    """The two-valued features, each with whether it is rare."""
    return {
        k: support < sample.size / SPIKY
        for k, ((j, _, row), support) in enumerate(zip(side.labels, side.support.tolist(), strict=True))
        if row >= 0 or sample.columns[j].levels == 2
    }


def _skews(rows: np.ndarray) -> np.ndarray:
    """Each feature's third moment over its second."""
    return (
        ((rows * rows)[:, None] @ rows[:, :, None] / (rows[:, None] @ rows[:, :, None])).ravel().astype(float)
    )

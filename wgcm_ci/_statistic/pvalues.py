"""From Gaussian statistics to one p-value, and from the p-values of several splits to one."""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack
from scipy.special import log_ndtr, ndtr, ndtri_exp

from .._runtime import compiled

_BATCH = 512
_MOST_BATCHES = 64
_RELATIVE_ERROR = 0.02
_COMMON = 0.5


def bonferroni(maximum: float, count: int, sides: int) -> float:
    return min(1.0, count * sides * float(ndtr(-maximum)))


def gaussian_maximum(maximum: float, correlation: np.ndarray, sides: int, seed: int) -> float:
    """The chance that a Gaussian vector's largest entry (in absolute value, if two-sided) exceeds `maximum`.

    Importance sampling as in Owen, Maximov and Chertkov (arXiv:1710.06965): draw the vector given that one
    entry, chosen evenly, exceeds the bar. If S entries then do, the chance is the Bonferroni sum times the
    mean of 1 / S. As 1 / S lies between 1 / K and 1, the relative error is bounded at any depth.
    """
    count = len(correlation)
    single = sides * float(ndtr(-maximum))
    if count == 1 or single in (0.0, 1.0):
        return single
    root = _square_root(correlation).astype(np.float32)
    correlation = correlation.astype(np.float32)
    generator = np.random.default_rng(seed)

    def draw() -> np.ndarray:
        return generator.standard_normal((_BATCH, count), dtype=np.float32) @ root.T

    def exceeding(draws: np.ndarray) -> np.ndarray:
        return np.count_nonzero((np.abs(draws) if sides == 2 else draws) >= maximum, axis=1)

    def shares() -> np.ndarray:
        draws, rows = draw(), np.arange(_BATCH)
        chosen = (
            (rows + generator.integers(count)) % count if count <= _BATCH else generator.choice(count, _BATCH)
        )
        tail = -ndtri_exp(np.log1p(-generator.random(_BATCH)) + log_ndtr(-maximum))
        draws += (tail.astype(np.float32) - draws[rows, chosen])[:, None] * correlation[chosen]
        return 1 / np.maximum(exceeding(draws), 1)

    # A common event is cheaper to count than to weight.
    if single * count > 1 and np.mean(exceeding(draw()) > 0) > _COMMON:
        return max(single, _mean(lambda: exceeding(draw()) > 0))
    return min(1.0, single * count * _mean(shares))


def _mean(batch: Callable[[], np.ndarray]) -> float:
    """Of as many batches as its relative standard error needs."""
    values = batch()
    for _ in range(_MOST_BATCHES):
        if values.std() < _RELATIVE_ERROR * values.mean() * np.sqrt(len(values)):
            break
        values = np.concatenate([values, batch()])
    return float(values.mean())


def _square_root(correlation: np.ndarray) -> np.ndarray:
    """A with A A' = correlation, which may be singular."""
    factor, failed = lapack.dpotrf(correlation + 1e-10 * np.eye(len(correlation)), lower=True)
    if not failed:
        return factor
    values, vectors = np.linalg.eigh(correlation)
    return vectors * np.sqrt(np.maximum(values, 0))


@compiled
def weighted_sidak(statistics: np.ndarray, x: np.ndarray, y: np.ndarray, w: np.ndarray) -> tuple[float, int]:
    """The p-value of the smallest p_k / prior_k, and its k.

    The flat `statistics` go by feature of X, feature of Y and weight. A prior is the product of their three.
    Sidak's inequality bounds it for two-sided Gaussian statistics with any correlations, without simulation.
    """
    least, strongest, largest, priors = np.inf, 0, 0, np.empty(len(statistics))
    for i in range(len(x)):
        for j in range(len(y)):
            for k in range(len(w)):
                priors[(i * len(y) + j) * len(w) + k] = x[i] * y[j] * w[k]
    for k in range(len(statistics)):
        ratio = math.erfc(abs(statistics[k]) * math.sqrt(0.5)) / priors[k]
        if ratio < least:
            least, strongest = ratio, k
        if abs(statistics[k]) > abs(statistics[largest]):
            largest = k
    if least == 0:  # beyond the range of a float
        return 0.0, largest
    total = 0.0
    for k in range(len(priors)):
        total += math.log1p(-least * priors[k] if least * priors[k] < 1 else 1e-16 - 1)
    return -math.expm1(total), strongest


def quantile_aggregate(pvalues: np.ndarray, gamma: float) -> float:
    """Q(gamma) of the paper's appendix, with the order statistic as the empirical quantile."""
    rank = int(np.ceil(gamma * len(pvalues) - 1e-9))
    return min(1.0, float(np.sort(pvalues)[max(rank, 1) - 1]) / gamma)


def adaptive_aggregate(pvalues: np.ndarray, gamma_min: float) -> float:
    """The appendix's P. Q falls between the steps of the quantile, so its infimum is at some rank / B."""
    gammas = np.arange(1, len(pvalues) + 1) / len(pvalues)
    smallest = (np.sort(pvalues) / gammas)[gammas > gamma_min + 1e-12].min()
    return min(1.0, float((1 - np.log(gamma_min)) * smallest))

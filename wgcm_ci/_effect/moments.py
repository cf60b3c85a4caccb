"""The model Y = beta M + g(Z) + u, solved from residuals (Robinson, 1988; Chernozhukov et al., 2018).

Each row of M is a term in the cause, and R is M less its regression on Z. beta solves R u = 0. An error in
g then biases beta only through its product with the error in R. Regressing Y itself on Z would count
beta M as noise, fit some of it, and shrink a strong effect. So g is fitted to Y - beta M, until beta settles.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

from .._data import Sample
from .nuisance import Nuisance, coefficients

_MOST_PASSES = 6
_SETTLED = 1.0  # the squared length of a step, in standard errors
_MOST_LEVERAGE = 0.75

NOTHING_LEFT = 1e-8  # a share of the cause's variance that is rounding error


class Contrast(NamedTuple):
    level: Any
    """None for a slope."""
    estimate: float = np.nan
    low: float = np.nan
    high: float = np.nan


class Solution(NamedTuple):
    beta: np.ndarray
    left: np.ndarray
    """R"""
    noise: np.ndarray
    """u"""
    baseline: np.ndarray
    """g(Z)"""
    absorbed: float
    """The share of the noise that the fit of g took."""


def solve(
    nuisance: Nuisance, outcome: np.ndarray, terms: np.ndarray, left: np.ndarray, beta: np.ndarray
) -> Solution:
    """`terms` is M, `left` is R, and `beta` is where to start."""
    for _ in range(_MOST_PASSES):
        target = outcome - beta @ terms
        fit = nuisance.fit(target)
        step = coefficients(left, fit.residuals[0])
        change = step @ left
        beta, noise = beta + step, fit.residuals[0] - change
        if change @ change <= _SETTLED * noise.var():
            break
    return Solution(beta, left, noise, target - fit.residuals[0], float(fit.leverage[0]))


def by_unit(sample: Sample, values: np.ndarray) -> np.ndarray:
    """Sums over the parts of the table that are independent: rows, groups, or stretches of time."""
    units = sample.units()
    return values if units is None else np.bincount(units, values)


def half_width(
    sample: Sample,
    solution: Solution,
    weights: np.ndarray,
    bias: float,
    alpha: float,
    spread: np.ndarray | None = None,
) -> float:
    """Of the interval for an estimate whose error is the sum of weights * u + spread.

    The variance is the sandwich, and its degrees of freedom are Satterthwaite's. The square of the likely
    `bias`, which is in standard errors, is added to it.
    """
    # The fit follows each unit a little, and so hides some of that unit's error.
    leverage = by_unit(sample, (np.linalg.pinv(solution.left).T * solution.left).sum(axis=0))
    mass = by_unit(sample, weights * weights)
    if sample.grouping is not None:
        leverage = np.maximum(leverage / len(solution.left), mass / mass.sum())
    errors = by_unit(sample, weights * solution.noise)
    errors /= (1 - leverage.clip(max=_MOST_LEVERAGE)) * (1 - solution.absorbed)
    if spread is not None:
        errors += by_unit(sample, spread)
    freedom = min(mass.sum() ** 2 / (mass @ mass), len(mass) - 1)
    return float(stdtrit(max(freedom, 1), 1 - alpha / 2) * np.sqrt((1 + bias**2) * (errors @ errors)))

"""The strength and the trend of Y in X, given Z.

The strength is the root of the share that X explains of the variance that Z leaves of Y. For a straight line
that is the absolute partial correlation. Where X changes little but the noise's scale, with a squared
coefficient of variation v, the share is 1 - 1 / (1 + v)^2. Both are 1 - exp(-2 I) for the information I in a
Gaussian (Linfoot, 1957), the second if its scale is log-normal, so the two can be compared.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from .._data import Given, indicators, kurtosis
from .._engine import Engine
from .._runtime import single_thread
from .levels import bins_of, has_order, in_units
from .outline import Outline, outline_of
from .projection import functions_of, residuals_on
from .terms import Effect, Terms

Trend = Literal["increasing", "decreasing", "non-monotone", "spread", "categories"]

_MOST_CATEGORIES = 20
_HEAVY_RESIDUAL = 10.0  # kurtosis from which a few rows would decide the share
_LEVELS_FOR_SPREAD = 5  # with fewer, the mean dictates the spread
_STEPS = 5, 10
_ROWS_A_STEP = 50
_AGAINST = 0.15  # the share of all rises and falls that may go against a monotone trend
_EMPHASIS = 1.5  # the power of a change that counts, so that ripples on a plateau count little
_ONLY_SPREAD = 4.0  # how many times the mean's share the spread's must be


class Relation(NamedTuple):
    strength: float
    trend: Trend
    outline: Outline | None
    """None if X or Y is constant, or Z determines Y."""


def relate(engine: Engine, x: int, y: int, zs: Sequence[int]) -> Relation:
    """On the rows that are complete in all these columns, which go by position."""
    with single_thread():
        return _relate(engine.given((x, y), zs), x, y)


def _relate(given: Given, x: int, y: int) -> Relation:
    sample = given.sample
    cause, effect = sample.variable(x), sample.variable(y)
    is_ordered = has_order(sample, x) and has_order(sample, y)
    nothing = Relation(0.0, "non-monotone" if is_ordered else "categories", None)
    if cause.levels == 1 or effect.levels == 1:
        return nothing
    targets, residuals = given.cached(("targets", y), lambda: _targets(given, y), is_fit=True)
    if residuals.var() < 1e-12 * targets.var():
        return nothing
    functions = functions_of(cause)
    left = given.cached(("functions", x), lambda: residuals_on(given, functions), is_fit=True)
    terms = Terms(given, cause, left)
    mean = terms.effect(residuals)
    spread = 0.0
    if not effect.is_nominal and effect.levels >= _LEVELS_FOR_SPREAD and mean.share < 1 / _ONLY_SPREAD:
        spread = _spread(given, terms, left, residuals - mean.of(left))

    share = mean.share
    trend: Trend = "categories"
    if spread > (_ONLY_SPREAD if mean.is_clear else 1) * mean.share:
        share, trend = spread, "spread"
    elif is_ordered:
        trend = _direction(mean, functions, in_units(sample, x)[0])
    adjusted = residuals + mean.of(functions - left)
    adjusted += (targets - adjusted).mean(axis=1, keepdims=True)
    return Relation(float(share**0.5), trend, outline_of(sample, x, y, targets, adjusted, mean.modifier))


def _targets(given: Given, y: int) -> tuple[np.ndarray, np.ndarray]:
    """Y as rows of numbers that rise with it, or as its commonest categories; and their residuals on Z."""
    variable = given.sample.variable(y)
    if variable.is_nominal and variable.levels > 2:
        targets = indicators(variable, min(variable.levels, _MOST_CATEGORIES))
    else:
        targets = (in_units(given.sample, y)[0] if variable.is_nominal else variable.values)[None]
    residuals = residuals_on(given, targets)
    if variable.axis is not variable.values and (tails := kurtosis(residuals[0])) > _HEAVY_RESIDUAL:
        compressed = residuals_on(given, variable.axis[None])
        if kurtosis(compressed[0]) < tails:
            return variable.axis[None], compressed
    return targets, residuals


def _spread(given: Given, terms: Terms, left: np.ndarray, noise: np.ndarray) -> float:
    """1 - 1 / (1 + v)^2, from the regression of the noise's size; 0 unless that is clear."""
    sizes = np.minimum(np.abs(noise), np.quantile(np.abs(noise), 0.99))
    residuals = residuals_on(given, sizes)
    effect = terms.effect(residuals)
    if not effect.is_clear:
        return 0.0
    variation = effect.share * np.sum(residuals**2) / max(np.sum((sizes - residuals) ** 2), 1e-300)
    return float(1 - (1 + variation) ** -2)


def _direction(effect: Effect, functions: np.ndarray, values: np.ndarray) -> Trend:
    """Move each row to the next bin of X, with its Z as it is, and weigh the rises against the falls."""
    bins = bins_of(values, int(np.clip(len(values) // _ROWS_A_STEP, *_STEPS)))
    means = np.array([np.bincount(bins, row) for row in functions]) / np.bincount(bins)
    steps = np.minimum(bins, bins.max() - 1)
    changes = effect.of(np.diff(means)[:, steps])[0]
    sizes = np.abs(changes) ** _EMPHASIS / np.bincount(steps)[steps]
    rises = sizes[changes > 0].sum() / max(sizes.sum(), 1e-300)
    return "increasing" if rises > 1 - _AGAINST else "decreasing" if rises < _AGAINST else "non-monotone"

"""The features of a variable, each with its regression on Z removed by a rung."""

from collections.abc import Mapping
from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np

from .._data import Given, Variable, fit_order, kurtosis, precision_of
from .._regression import LINEAR, SPLINE, Fit, Rung, cell_means, suits_smoother
from .._statistic import (
    SPIKY,
    TRANSFORM_PRIORS,
    TRANSFORMS,
    Label,
    Residuals,
    decorrelated,
    plain_targets,
    stack,
    transforms,
)

_ZERO = 1e-14  # variance of a residual that is rounding error, as a share of its target's
_NEARLY_ZERO = 2e-3  # typical residual of a near-exact fit, as a share of the typical deviation
_SMALL = 100 * _NEARLY_ZERO**2  # a mean square above which the typical residual is not looked at
_HEAVY_RESIDUAL = 10.0  # kurtosis from which the compressed scale is tried
_WELL_EXPLAINED = 0.02  # share of the variance that is left


Raised = Mapping[Label, Rung]
"""The features that have climbed, each with its rung."""


class _Mean(NamedTuple):
    """The regression of a continuous variable itself."""

    residual: np.ndarray
    leverage: float
    relevant: tuple[int, ...]
    is_compressed: bool


def residuals_of(
    given: Given, columns: tuple[int, ...], rung: Rung, raised: Raised | None = None
) -> Residuals:
    parts = []
    for j in columns:
        own = dict(sorted(item for item in raised.items() if item[0][0] == j)) if raised else {}
        key = j, rung.name, *[(label, higher.name) for label, higher in own.items()]
        parts.append(given.cached(key, partial(_compute, given, j, rung, own), is_fit=True))
    return parts[0] if len(parts) == 1 else stack(parts)


def _compute(given: Given, j: int, rung: Rung, raised: Raised) -> Residuals:
    sample = given.sample
    variable = sample.variable(j)
    is_extended = sample.options.variant == "extended"
    if is_extended and variable.is_smooth:
        return _transformed(given, j, variable, rung, raised)
    targets, labels, priors, zeros = sample.cached(("targets", j), lambda: _targets(variable, j, is_extended))
    fit = rung.on(given).fit(targets)
    for label, higher in raised.items():
        # A feature that is made of all the targets takes them all up.
        for k in [labels.index(label)] if label in labels else range(len(labels)):
            refit = partial(higher.on(given).fit, targets[k, None])
            fit = _with_row(fit, k, given.cached((labels[k], higher.name), refit))
    residuals: np.ndarray = fit.residuals.astype(precision_of(sample), copy=False)
    squares = residuals * residuals
    sums, leverage = _row_products(residuals, residuals), fit.leverage
    if not all(alive := (sums > zeros).tolist()):
        kept = targets, residuals, squares, sums, priors, leverage
        targets, residuals, squares, sums, priors, leverage = (each[alive] for each in kept)
        labels = list(compress(labels, alive))
    fourths = _row_products(squares, squares)
    support = np.minimum(sums * sums / np.maximum(fourths, 1e-300), sample.size)
    is_guarded = sample.options.guarded and min(support.tolist(), default=sample.size) < sample.size / SPIKY
    return Residuals(
        residuals,
        tuple(labels),
        priors / max(sum(priors.tolist()), 1e-300),
        leverage,
        support,
        _variances(squares, targets, residuals, fit, support) if is_guarded else None,
        _fit_order(given, rung, targets[0] - residuals[0]) if labels else None,
        fit.relevant,
        (j,) if not labels or (variable.codes is None and _is_near(variable.values, residuals[0])) else (),
    )


def _row_products(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return (first[:, None] @ second[:, :, None]).ravel().astype(float, copy=False)


def _targets(
    variable: Variable, j: int, is_extended: bool
) -> tuple[np.ndarray, list[Label], np.ndarray, np.ndarray]:
    """With each one's sum of squares that counts as zero."""
    targets, labels, priors = plain_targets(variable, j, is_extended)
    return targets, labels, priors, _ZERO * targets.shape[1] * targets.var(axis=1) + 1e-100


def _with_row(fit: Fit, k: int, better: Fit) -> Fit:
    fit.residuals[k], fit.leverage[k] = better.residuals[0], better.leverage[0]
    return fit._replace(relevant=tuple(dict.fromkeys(better.relevant + fit.relevant)))


def _transformed(given: Given, j: int, variable: Variable, rung: Rung, raised: Raised) -> Residuals:
    """Regress, transform the residual, and regress the transforms."""
    rows = given.sample.size
    labels = tuple((j, template, -1) for template in TRANSFORMS)
    if higher := raised.get(labels[0]):
        first = given.cached((labels[0], higher.name), partial(_on_the_better_scale, given, variable, higher))
    else:
        first = _on_the_better_scale(given, variable, rung)
    residual, target = first.residual, variable.axis if first.is_compressed else variable.values
    if (left := residual @ residual) <= _ZERO * rows:
        none = np.empty(0)
        return Residuals(np.empty((0, rows)), (), none, none, none, None, None, (), (j,))
    fitted, targets = target - residual, transforms(residual)
    second = rung.on(given).fit(targets, fitted)
    # The first transform is nearly the residual itself, which leaves a second search nothing to find.
    if again := [k for k, label in enumerate(labels) if label in raised and (k or raised[label].exact)]:
        # As the features will be, lest one take back the misfit of those before it.
        apart = decorrelated(targets - targets.mean(axis=1, keepdims=True))
        for k in again:
            if k < len(apart):
                second = _with_row(second, k, raised[labels[k]].on(given).fit(apart[k, None], fitted))
    features: np.ndarray = decorrelated(second.residuals).astype(precision_of(given.sample), copy=False)
    count = len(features)
    leverage = second.leverage[:count]
    leverage[0] = max(leverage[0], first.leverage)
    return Residuals(
        features,
        labels[:count],
        TRANSFORM_PRIORS[:count],
        leverage,
        np.array([rows] * count),
        None,
        _fit_order(given, rung, fitted),
        tuple(dict.fromkeys(first.relevant + second.relevant)),
        (j,) if left <= _SMALL * rows and _is_near(target, residual) else (),
    )


def _on_the_better_scale(given: Given, variable: Variable, rung: Rung) -> _Mean:
    """A heavy-tailed variable as it is or compressed, whichever leaves the lighter residual."""
    values, axis = variable.values, variable.axis

    def regress(target: np.ndarray, on: Rung = rung) -> _Mean:
        fit = on.on(given).fit(target[None])
        return _Mean(fit.residuals[0], fit.leverage[0], fit.relevant, target is not values)

    if axis is not values and rung.searches:
        # A search would chase every outlier, so it gets the raw scale only if Z seems to explain them.
        rough = regress(values, SPLINE if suits_smoother(given) else LINEAR).residual
        if rough.var() > _WELL_EXPLAINED and kurtosis(rough) > _HEAVY_RESIDUAL:
            return regress(axis)
    raw = regress(values)
    if axis is values or (tails := kurtosis(raw.residual)) <= _HEAVY_RESIDUAL:
        return raw
    compressed = regress(axis)
    return compressed if kurtosis(compressed.residual) < tails and not _is_near(values, raw.residual) else raw


def _is_near(target: np.ndarray, residual: np.ndarray) -> bool:
    if residual @ residual > _SMALL * len(residual):
        return False
    return bool(np.median(np.abs(residual)) < _NEARLY_ZERO * np.median(np.abs(target - np.median(target))))


def _fit_order(given: Given, rung: Rung, fitted: np.ndarray) -> np.ndarray | None:
    return fit_order(fitted) if len(given.zs) > 2 and not rung.exact else None


def _variances(
    variances: np.ndarray, targets: np.ndarray, residuals: np.ndarray, fit: Fit, support: np.ndarray
) -> np.ndarray:
    """The squared residuals, averaged in place for a spiky feature over the rows with a like fitted value."""
    rows = residuals.shape[1]
    spiky = (support < rows / SPIKY).nonzero()[0]
    if fit.cells is not None:
        variances[spiky] = cell_means(variances[spiky], fit.cells)
        return variances
    bins = np.arange(rows) * min(rows // 20, 50) // rows
    for k in spiky:
        groups, fitted = np.zeros(rows, dtype=np.intp), targets[k] - residuals[k]
        if fitted.max() - fitted.min() > 1e-6:
            groups[fit_order(fitted)] = bins
        variances[k] = cell_means(variances[k, None], groups)
    return variances

"""The features of a variable that a test compares, each with its regression on Z removed.

The paper's variants take the variable itself, or its indicators. "extended" adds transforms of the residual:
if X is independent of Y given Z, then so is any function of (X, Z) of any function of (Y, Z).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ._neighbours import fit_order
from ._regression import EXACT, SEARCHING, regression
from ._regression.bases import indicators
from ._regression.cells import cell_means
from ._regression.fit import Fit, Regression
from ._regression.linalg import whitener
from ._regression.smoother import suits_smoother
from ._sample import Given
from ._variable import Variable, kurtosis, squash

MOST_INDICATORS = 64

_ZERO = 1e-14  # variance of a residual that is rounding error, as a share of its target's
_NEARLY_ZERO = 2e-3  # typical residual of a near-exact fit, as a share of the typical deviation
_SPIKY = 6.0  # kurtosis from which a few rows carry a feature
_HEAVY_RESIDUAL = 10.0  # kurtosis from which the compressed scale is tried
_WELL_EXPLAINED = 0.02  # share of the variance that is left
_MANY_TIES = 0.15  # share of the rows

_TRANSFORMS = ("{}", "the spread of {}", "the skew of {}")
_TRANSFORM_PRIORS = np.array([0.8, 0.16, 0.04])
_TREND_PRIOR = 0.6
_KNEES = np.array([[9.0], [2.0]])  # those of _soft_clip and squash

Label = tuple[int, str, int]
"""A column, a template for the feature's name, and a row that has the level meant (or -1)."""


class Residuals(NamedTuple):
    rows: np.ndarray
    """A row for each feature; none if Z determines the variable."""
    labels: tuple[Label, ...]
    priors: np.ndarray
    """Each feature's share of the level."""
    leverage: np.ndarray
    support: np.ndarray
    """About how many rows carry each feature."""
    variances: np.ndarray | None
    """Estimates of each feature's variance given Z, if any feature is spiky."""
    fit_order: np.ndarray | None
    """The rows by fitted value, where Z has too many columns for other neighbours to be near."""
    relevant: tuple[int, ...]
    determined: tuple[int, ...]
    """The columns that are functions of Z, or nearly."""


def residuals_of(given: Given, columns: tuple[int, ...], rung: str) -> Residuals:
    parts = [given.cached((j, rung), lambda j=j: _compute(given, j, rung), is_fit=True) for j in columns]  # type: ignore[misc]
    return parts[0] if len(parts) == 1 else _stack(parts)


def _stack(parts: list[Residuals]) -> Residuals:
    variances = [part.rows**2 if part.variances is None else part.variances for part in parts]
    return Residuals(
        np.concatenate([part.rows for part in parts]),
        sum((part.labels for part in parts), ()),
        np.concatenate([part.priors for part in parts]) / max(sum(len(part.rows) > 0 for part in parts), 1),
        np.concatenate([part.leverage for part in parts]),
        np.concatenate([part.support for part in parts]),
        np.concatenate(variances) if any(part.variances is not None for part in parts) else None,
        parts[0].fit_order,
        tuple(dict.fromkeys(sum((part.relevant for part in parts), ()))),
        sum((part.determined for part in parts), ()),
    )


def _compute(given: Given, j: int, rung: str) -> Residuals:
    sample = given.sample
    variable, model = sample.variable(j), regression(given, rung)
    is_extended = sample.options.variant == "extended"
    if is_extended and variable.kind == "continuous" and not _has_many_ties(variable):
        return _transformed(given, j, variable, model, rung)
    targets, labels, priors = _plain_targets(variable, j, is_extended)
    fit = model.fit(targets)
    residuals = fit.residuals
    alive = np.einsum("ij,ij->i", residuals, residuals) > _ZERO * sample.size * targets.var(axis=1) + 1e-200
    fitted, residuals = (targets - residuals)[alive], residuals[alive]
    support = sample.size / np.maximum(kurtosis(residuals), 1)
    is_guarded = sample.options.guarded and (support < sample.size / _SPIKY).any()
    return Residuals(
        residuals,
        tuple(label for label, keep in zip(labels, alive, strict=True) if keep),
        priors[alive] / max(priors[alive].sum(), 1e-300),
        fit.leverage[alive],
        support,
        _variances(residuals, fitted, fit, support) if is_guarded else None,
        _fit_order(given, rung, fitted[0]) if alive.any() else None,
        fit.relevant,
        (j,)
        if not alive.any() or (variable.codes is None and _is_near(variable.values, residuals[0]))
        else (),
    )


def _has_many_ties(variable: Variable) -> bool:
    """At a point mass the residual is a function of Z, and its transforms would be hard to regress."""
    return len(variable.masses) > 0 and np.mean(variable.values == variable.masses[0]) > _MANY_TIES


def _plain_targets(
    variable: Variable, j: int, is_extended: bool
) -> tuple[np.ndarray, list[Label], np.ndarray]:
    if variable.codes is None:
        if not is_extended or variable.levels == 1:
            return variable.values[None], [(j, "{}", -1)], np.ones(1)
        mass = variable.values == variable.masses[0]
        targets = np.array([_soft_clip(variable.axis), mass, squash(variable.axis) ** 2])
        labels = [(j, "{}", -1), (j, "{} = {!r}", int(mass.argmax())), (j, _TRANSFORMS[1], -1)]
        return targets, labels, np.array([0.6, 0.2, 0.2])
    if variable.levels == 2:
        return variable.values[None], [(j, "{}", -1)], np.ones(1)
    levels = indicators(variable, min(variable.levels, MOST_INDICATORS))
    labels = [(j, "{} = {!r}", int(row)) for row in levels.argmax(axis=1)]
    priors = np.sqrt(levels.sum(axis=1)) if is_extended else np.ones(len(levels))
    if variable.kind == "categorical":
        return levels, labels, priors
    priors = np.concatenate([[_TREND_PRIOR], (1 - _TREND_PRIOR) * priors / priors.sum()])
    return np.concatenate([variable.values[None], levels]), [(j, "{}", -1), *labels], priors


def _transformed(given: Given, j: int, variable: Variable, model: Regression, rung: str) -> Residuals:
    """Regress, transform the residual, and regress the transforms."""
    rows = given.sample.size
    target, first = _on_the_better_scale(given, variable, model, rung)
    residual = first.residuals[0]
    if residual @ residual <= _ZERO * rows:
        none = np.empty(0)
        return Residuals(np.empty((0, rows)), (), none, none, none, None, None, (), (j,))
    fitted = target - residual
    second = model.fit(_transforms(residual), fitted)
    features = _decorrelated(second.residuals)
    count = len(features)
    leverage = second.leverage[:count]
    leverage[0] = max(leverage[0], first.leverage[0])
    return Residuals(
        features,
        tuple((j, template, -1) for template in _TRANSFORMS[:count]),
        _TRANSFORM_PRIORS[:count],
        leverage,
        np.array([rows] * count),
        None,
        _fit_order(given, rung, fitted),
        tuple(dict.fromkeys(first.relevant + second.relevant)),
        (j,) if _is_near(target, residual) else (),
    )


def _on_the_better_scale(
    given: Given, variable: Variable, model: Regression, rung: str
) -> tuple[np.ndarray, Fit]:
    """A heavy-tailed variable as it is or compressed, whichever leaves the lighter residual; and its fit."""
    values, axis = variable.values, variable.axis
    if axis is not values and rung in SEARCHING:
        # A search would chase every outlier, so it gets the raw scale only if Z seems to explain them.
        rough = regression(given, "spline" if suits_smoother(given) else "linear").fit(values[None])
        if rough.residuals.var() > _WELL_EXPLAINED and kurtosis(rough.residuals[0]) > _HEAVY_RESIDUAL:
            return axis, model.fit(axis[None])
    fit = model.fit(values[None])
    if axis is values or (tails := kurtosis(fit.residuals[0])) <= _HEAVY_RESIDUAL:
        return values, fit
    compressed = model.fit(axis[None])
    is_lighter = kurtosis(compressed.residuals[0]) < tails and not _is_near(values, fit.residuals[0])
    return (axis, compressed) if is_lighter else (values, fit)


def _soft_clip(standardised: np.ndarray) -> np.ndarray:
    """Nearly the identity on Gaussian noise, and bounded, so that no outlier can decide a test."""
    return standardised / np.sqrt(1 + standardised * standardised / 9)


def _transforms(residual: np.ndarray) -> np.ndarray:
    """The residual softly clipped, and the square and the cube of it squashed."""
    sizes = np.abs(residual).astype(np.float32)  # partitioned twice as fast
    sizes.partition(upper := int(0.68 * len(sizes)))
    scaled = residual * (1 / max(float(sizes[upper]), 0.02 * float(sizes.sum()) / len(sizes)))
    rows = np.empty((3, len(scaled)))
    np.divide(scaled, np.sqrt(scaled * scaled + _KNEES), out=rows[::2])
    np.multiply(rows[2], rows[2], out=rows[1])
    rows[2] *= rows[1]
    return rows


def _decorrelated(features: np.ndarray) -> np.ndarray:
    """Gram-Schmidt to unit variances, up to the first feature that adds nothing."""
    # With a copy, BLAS takes its general product, which is faster on three rows than its symmetric one.
    matrix, independent = whitener(features @ features.copy().T / features.shape[1])
    count = [*independent.tolist(), False].index(False, 1)
    return matrix[:count] @ features


def _is_near(target: np.ndarray, residual: np.ndarray) -> bool:
    if residual @ residual > 100 * _NEARLY_ZERO**2 * len(residual):
        return False
    return bool(np.median(np.abs(residual)) < _NEARLY_ZERO * np.median(np.abs(target - np.median(target))))


def _fit_order(given: Given, rung: str, fitted: np.ndarray) -> np.ndarray | None:
    return fit_order(fitted) if len(given.zs) > 2 and rung not in EXACT else None


def _variances(residuals: np.ndarray, fitted: np.ndarray, fit: Fit, support: np.ndarray) -> np.ndarray:
    """Squared residuals, averaged for a spiky feature over the rows with a like fitted value."""
    variances = residuals * residuals
    rows = residuals.shape[1]
    for k in np.flatnonzero(support < rows / _SPIKY):
        groups = fit.cells
        if groups is None:
            groups = np.zeros(rows, dtype=np.intp)
            if np.ptp(fitted[k]) > 1e-9:
                groups[fit_order(fitted[k])] = np.arange(rows) * min(rows // 20, 50) // rows
        variances[k] = cell_means(variances[k, None], groups)
    return variances

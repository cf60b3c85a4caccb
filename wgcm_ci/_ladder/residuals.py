"""The features of a variable, each with its regression on Z removed by one rung."""

import numpy as np

from .._data import Given, Variable, fit_order, kurtosis
from .._regression import LINEAR, SPLINE, Fit, Regression, Rung, cell_means, suits_smoother
from .._statistic import (
    TRANSFORM_PRIORS,
    TRANSFORMS,
    Residuals,
    decorrelated,
    has_many_ties,
    plain_targets,
    stack,
    transforms,
)

_ZERO = 1e-14  # variance of a residual that is rounding error, as a share of its target's
_NEARLY_ZERO = 2e-3  # typical residual of a near-exact fit, as a share of the typical deviation
_SPIKY = 6.0  # kurtosis from which a few rows carry a feature
_HEAVY_RESIDUAL = 10.0  # kurtosis from which the compressed scale is tried
_WELL_EXPLAINED = 0.02  # share of the variance that is left


def residuals_of(given: Given, columns: tuple[int, ...], rung: Rung) -> Residuals:
    parts = [given.cached((j, rung.name), lambda j=j: _compute(given, j, rung), is_fit=True) for j in columns]  # type: ignore[misc]
    return parts[0] if len(parts) == 1 else stack(parts)


def _compute(given: Given, j: int, rung: Rung) -> Residuals:
    sample = given.sample
    variable, model = sample.variable(j), rung.on(given)
    is_extended = sample.options.variant == "extended"
    if is_extended and variable.kind == "continuous" and not has_many_ties(variable):
        return _transformed(given, j, variable, model, rung)
    targets, labels, priors = plain_targets(variable, j, is_extended)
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


def _transformed(given: Given, j: int, variable: Variable, model: Regression, rung: Rung) -> Residuals:
    """Regress, transform the residual, and regress the transforms."""
    rows = given.sample.size
    target, first = _on_the_better_scale(given, variable, model, rung)
    residual = first.residuals[0]
    if residual @ residual <= _ZERO * rows:
        none = np.empty(0)
        return Residuals(np.empty((0, rows)), (), none, none, none, None, None, (), (j,))
    fitted = target - residual
    second = model.fit(transforms(residual), fitted)
    features = decorrelated(second.residuals)
    count = len(features)
    leverage = second.leverage[:count]
    leverage[0] = max(leverage[0], first.leverage[0])
    return Residuals(
        features,
        tuple((j, template, -1) for template in TRANSFORMS[:count]),
        TRANSFORM_PRIORS[:count],
        leverage,
        np.array([rows] * count),
        None,
        _fit_order(given, rung, fitted),
        tuple(dict.fromkeys(first.relevant + second.relevant)),
        (j,) if _is_near(target, residual) else (),
    )


def _on_the_better_scale(
    given: Given, variable: Variable, model: Regression, rung: Rung
) -> tuple[np.ndarray, Fit]:
    """A heavy-tailed variable as it is or compressed, whichever leaves the lighter residual; and its fit."""
    values, axis = variable.values, variable.axis
    if axis is not values and rung.searches:
        # A search would chase every outlier, so it gets the raw scale only if Z seems to explain them.
        rough = (SPLINE if suits_smoother(given) else LINEAR).on(given).fit(values[None])
        if rough.residuals.var() > _WELL_EXPLAINED and kurtosis(rough.residuals[0]) > _HEAVY_RESIDUAL:
            return axis, model.fit(axis[None])
    fit = model.fit(values[None])
    if axis is values or (tails := kurtosis(fit.residuals[0])) <= _HEAVY_RESIDUAL:
        return values, fit
    compressed = model.fit(axis[None])
    is_lighter = kurtosis(compressed.residuals[0]) < tails and not _is_near(values, fit.residuals[0])
    return (axis, compressed) if is_lighter else (values, fit)


def _is_near(target: np.ndarray, residual: np.ndarray) -> bool:
    if residual @ residual > 100 * _NEARLY_ZERO**2 * len(residual):
        return False
    return bool(np.median(np.abs(residual)) < _NEARLY_ZERO * np.median(np.abs(target - np.median(target))))


def _fit_order(given: Given, rung: Rung, fitted: np.ndarray) -> np.ndarray | None:
    return fit_order(fitted) if len(given.zs) > 2 and not rung.exact else None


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

"""A dozen functions of a column, and their regression on Z."""

import numpy as np

from .._data import Given, Variable, indicators, make_variable
from .._regression import LINEAR, SPLINE, first_rung, suits_smoother
from .levels import mid_ranks

_WAVES = 12
_MOST_CATEGORIES = 64
_ROWS_A_FUNCTION = 20


def functions_of(variable: Variable) -> np.ndarray:
    """Standardised, and from plain to intricate: categories, or the line and then cosines."""
    if variable.is_nominal:
        rows = indicators(variable, min(variable.levels - 1, _MOST_CATEGORIES))
    else:
        axis = variable.axis
        # Between ranks, which starve the tails, and values, which starve the bulk.
        angle = np.pi / 2 * (mid_ranks(axis) + (axis - axis.min()) / np.ptp(axis))
        lines = [axis] if axis is variable.values else [axis, variable.values]
        waves = np.cos(np.arange(1, _WAVES + 1)[:, None] * angle)
        rows = np.array([*lines, waves[1], waves[0], waves[2], axis * axis, *waves[3:]])
        rows = rows[: variable.levels - 1]
    rows = rows - rows.mean(axis=1, keepdims=True)
    return rows / np.maximum(rows.std(axis=1, keepdims=True), 1e-6)


def residuals_on(given: Given, rows: np.ndarray) -> np.ndarray:
    """By the tests' first rung, or by their smoother in place of a learner.

    Where Z is too wide for the smoother, each row would cost a search or a training. Only the first gets
    that, and the others get least squares on functions of its fit and of each column.
    """
    rung = first_rung(given)
    if rung.exact or rung is LINEAR:
        return rung.on(given).fit(rows).residuals
    if suits_smoother(given):
        return SPLINE.on(given).fit(rows).residuals
    search, size = rung.on(given).fit(rows[:1]), given.sample.size
    count = int(np.clip(size // (_ROWS_A_FUNCTION * (len(given.variables) + 1)), 1, 6))
    plain, rank = _least_squares(given.variables, count, rows)
    # A search also fits some noise, which would weaken the relation. So it must win by BIC.
    gain = size * np.log((plain[0] @ plain[0] + 1e-300) / (np.square(search.residuals).sum() + 1e-300))
    if (
        gain < max(search.leverage[0] * size - len(given.variables), 0) * np.log(size) - rank
        and rung.searches
    ):
        return plain
    fitted = make_variable(rows[0] - search.residuals[0])
    rest, _ = _least_squares(given.variables + [fitted] * (fitted.levels > 1), count, rows[1:])
    return np.vstack([search.residuals, rest])


def _least_squares(variables: list[Variable], count: int, rows: np.ndarray) -> tuple[np.ndarray, int]:
    """The residuals on `count` functions of each variable, and the number of functions."""
    parts = [functions_of(variable)[: None if variable.is_nominal else count] for variable in variables]
    design = np.vstack([np.ones(rows.shape[1]), *parts]).T
    return (rows.T - design @ np.linalg.lstsq(design, rows.T, rcond=None)[0]).T, design.shape[1]

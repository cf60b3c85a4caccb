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
    first = rung.on(given).fit(rows[:1]).residuals
    fitted = make_variable(rows[0] - first[0])
    variables = given.variables + [fitted] * (fitted.levels > 1)
    count = int(np.clip(given.sample.size // (_ROWS_A_FUNCTION * len(variables)), 1, 6))
    parts = [functions_of(variable)[: None if variable.is_nominal else count] for variable in variables]
    design = np.vstack([np.ones(given.sample.size), *parts]).T
    rest = rows[1:].T
    return np.vstack([first, (rest - design @ np.linalg.lstsq(design, rest, rcond=None)[0]).T])

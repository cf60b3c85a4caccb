"""A number as the cause: the slope of the outcome's residual on the cause's.

Where the relation bends or differs between rows, this is a weighted mean of its slopes, in which a row counts
by how much the cause varies at its Z (Vansteelandt and Dukes, 2022).
"""

import numpy as np
from scipy.special import chdtri

from .._data import make_variable
from .._relation import functions_of, residuals_on
from .moments import NOTHING_LEFT, Contrast, Solution, by_unit, half_width, solve
from .nuisance import Nuisance, coefficients

_LITTLE_LEFT = 0.01  # of the cause's variance
_CURVES = 6
_CHANCE = 0.002  # that a line is called bent
_BENT = 0.2  # the share of the cause's explained variance that the line misses


def slope(
    nuisance: Nuisance, cause: np.ndarray, outcome: np.ndarray, names: tuple[str, str], alpha: float
) -> tuple[list[Contrast], list[str], Solution | None]:
    left, leverage, *_ = nuisance.fit(cause)
    share = left.var() / cause.var()
    if share < NOTHING_LEFT:
        return [Contrast(None)], [determined(names[0])], None
    solution = solve(nuisance, outcome, cause[None], left, coefficients(left, outcome - outcome.mean()))
    estimate = float(solution.beta[0])
    bias = nuisance.likely_bias(leverage[0], solution.absorbed)
    half = half_width(nuisance.sample, solution, left[0] / (left[0] @ left[0]), bias, alpha)
    cautions = _of_bend(nuisance, solution, cause, names)
    if share < _LITTLE_LEFT:
        cautions.append(
            f"The columns to adjust for explain over {1 - _LITTLE_LEFT:.0%} of the variance of {names[0]}. "
            "The estimate rests on the little that is left, which may be mostly rounding or measurement "
            f"error. Bring rows in which {names[0]} varies more freely."
        )
    return [Contrast(None, estimate, estimate - half, estimate + half)], cautions, solution


def determined(name: str) -> str:
    return (
        f"The columns to adjust for determine {name}, so no rows show what changing it alone would do. "
        f"If one of those columns was computed from {name}, drop it from the graph."
    )


def _of_bend(nuisance: Nuisance, solution: Solution, cause: np.ndarray, names: tuple[str, str]) -> list[str]:
    """Do further functions of the cause explain the noise, both beyond chance and enough to matter?"""
    variable, line, noise = make_variable(cause), solution.left[0], solution.noise
    if variable.levels < 3:
        return []
    functions = functions_of(variable)[1 : 1 + _CURVES]
    curves = residuals_on(nuisance.given, functions).astype(float)
    slopes = curves @ line / (line @ line)
    curves -= np.outer(slopes, line)
    scores = np.array([by_unit(nuisance.sample, curve * noise) for curve in curves])
    # Each leading few are tested, since among few groups one clear curve would drown in six.
    evidence = [
        np.sum(coefficients(scores[:count], np.ones(scores.shape[1])) @ scores[:count])
        - chdtri(count, _CHANCE / 3)
        for count in (1, 3, _CURVES)
    ]
    beta = coefficients(curves, noise)
    missed, caught = np.var(beta @ curves), np.var(solution.beta[0] * line)
    if max(evidence) < 0 or missed < _BENT * (missed + caught):
        return []
    curve = (solution.beta[0] - beta @ slopes) * cause + beta @ functions
    middle = np.sort(cause[(cause > cause.min()) & (cause < cause.max())])
    cut = middle[np.abs(middle - np.median(cause)).argmin()]
    low, high = (np.polyfit(cause[part] - cut, curve[part], 1)[0] for part in (cause <= cut, cause >= cut))
    return [
        f"The relation between {names[0]} and {names[1]} is far from a line, so one slope misleads. The "
        f"slope is about {_rounded(low, 2):+g} where {names[0]} is below {_rounded(cut, 3):g}, and "
        f"{_rounded(high, 2):+g} above that. To compare ranges of {names[0]}, cut it into categories."
    ]


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")

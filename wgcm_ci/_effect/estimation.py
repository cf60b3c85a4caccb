"""One effect, for one set of columns to adjust for."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._data import Given, TooFewRowsError
from .._doubts import Doubts
from .._engine import Engine
from .._ladder import nearest
from .._runtime import single_thread
from .differences import differences
from .moments import Contrast
from .nuisance import Nuisance
from .scales import Scale
from .slope import slope

_CLEAR_BIAS = 1.15  # in standard errors; three times the noise of its estimate from six neighbours


class Estimate(NamedTuple):
    contrasts: list[Contrast]
    """One slope, or a difference for each level but the reference. NaN where the rows cannot give it."""
    rows: int
    cautions: list[str]
    doubts: Doubts = ()
    """Why the rows may hold less information than the interval supposes."""


def estimate_effect(
    engine: Engine, cause: Scale, outcome: Scale, zs: Sequence[int], alpha: float
) -> Estimate:
    """On the rows that are complete in all these columns, which go by position."""
    nothing = [Contrast(level) for level in cause.levels[1:] or [None]]
    try:
        given = engine.given((cause.column, outcome.column), zs)
    except TooFewRowsError as error:
        return Estimate(nothing, 0, [str(error).replace("a test", "an estimate")])
    sample = given.sample
    if (units := sample.units()) is not None and not units.any():
        raise ValueError(
            "All the rows are in one group, so they allow no interval. Drop groups=, or bring more."
        )
    x, y = cause.values[sample.rows], outcome.values[sample.rows]
    names = str(engine.labels[cause.column]), str(engine.labels[outcome.column])
    for name, values in zip(names, (x, y), strict=True):
        if not np.ptp(values):
            caution = f"{name} has one value in all the complete rows. Fill in the missing values."
            return Estimate(nothing, sample.size, [caution])
    with single_thread():
        nuisance = Nuisance(given, x)
        if cause.levels:
            contrasts, cautions, solution = differences(nuisance, x, y, names[0], cause.levels, alpha)
        else:
            contrasts, cautions, solution = slope(nuisance, x, y, names, alpha)
        if solution is None:
            return Estimate(contrasts, sample.size, cautions)
        if given.zs and (learner := sample.options.regressor_name) not in ("auto", "spline", "linear"):
            cautions.append(
                f"The regressor {learner} fits some of the noise, so the interval is likely to be too "
                "narrow. Use the default regressor for effects."
            )
        left, noise = solution.left[0], solution.noise
        doubts = engine.doubts_of_rows(given, left, noise, (cause.column, outcome.column))
        if not doubts and _shares_misfit(given, left, noise):
            cautions.append(
                f"The regressions miss part of how {names[0]} and {names[1]} depend on the columns to adjust "
                "for, so some confounding remains, and the estimate may be far off. Bring more rows, or "
                "transform the columns that have heavy tails."
            )
    return Estimate(contrasts, sample.size, cautions, doubts)


def _shares_misfit(given: Given, first: np.ndarray, second: np.ndarray) -> bool:
    """Neighbours in Z share their misfit but not their noise, so their products estimate the bias."""
    if not given.zs or given.sample.grouping is not None:  # there, they may share their noise too
        return False
    rows = nearest(given).rows
    bias = np.mean(first @ second[rows] + second @ first[rows]) / 2
    return bool(abs(bias) > _CLEAR_BIAS * np.linalg.norm(first * second))

"""One effect, for one set of columns to adjust for."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._data import TooFewRowsError
from .._doubts import Doubts
from .._engine import Engine
from .._runtime import single_thread
from .differences import differences
from .moments import Contrast
from .nuisance import Nuisance
from .scales import Scale
from .slope import slope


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
            contrasts, cautions, _ = differences(nuisance, x, y, names[0], cause.levels, alpha)
        else:
            contrasts, cautions, _ = slope(nuisance, x, y, names, alpha)
    return Estimate(contrasts, sample.size, cautions)

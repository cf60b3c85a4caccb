"""Marks an outcome that the rows cannot carry: too few groups, or dependence that was not declared."""

import numpy as np

from .._data import Column, Sample, can_repeat, copies_per_row
from .._doubts import Doubt
from .._statistic import (
    NO_REJECTION,
    Outcome,
    are_alike,
    may_be_serial,
    most_serial_effect,
    serial_effect,
    too_little_information,
)

_HARMLESS = 1.2  # a design effect that takes a level of 0.05 to 0.07
_CONVINCING = 3.5  # T, once the design effect is taken out; p is 0.0005

Columns = tuple[int, ...]


class RowMarks:
    """The columns are screened once, so that a test on independent rows pays for two look-ups."""

    def __init__(self, columns: list[Column]) -> None:
        self._columns = columns
        self._distinct = {j for j, column in enumerate(columns) if not can_repeat(column)}
        self._serial = {j for j, column in enumerate(columns) if may_be_serial(column)}

    def mark(self, outcome: Outcome, sample: Sample, sides: Columns, zs: Columns) -> Outcome:
        """`sides` are the columns of X and Y, and `sample` the test's rows before any split."""
        doubt = None
        if outcome.driver and sample.grouping is not None:
            doubt = too_little_information(sample, outcome.given.sample, outcome.x, outcome.y)
        elif outcome.driver and outcome.pvalue <= NO_REJECTION:
            if self._distinct.isdisjoint(sides + zs):
                doubt = _of_copies(outcome, sample, sides + zs)
            if not doubt and not self._serial.isdisjoint(sides):
                doubt = _of_neighbours(outcome, self._columns)
        if not doubt:
            return outcome
        return outcome._replace(doubts=(doubt, *outcome.doubts))


def _explaining_effect(outcome: Outcome) -> float:
    """The least design effect that is worth naming. Dependent rows also look like misfit."""
    return _HARMLESS if outcome.doubts else max(_HARMLESS, (outcome.strength / _CONVINCING) ** 2)


def _of_copies(outcome: Outcome, sample: Sample, tested: Columns) -> Doubt | None:
    least = _explaining_effect(outcome)
    if (copies := copies_per_row(sample, tested, least)) < least:
        return None
    return Doubt(
        "copies",
        f"rows are repeated beyond chance, about {copies:.1f} times each, which could explain the rejection",
    )


def _of_neighbours(outcome: Outcome, columns: list[Column]) -> Doubt | None:
    """The tests take the rows in the order of their content, so this first puts them back in the user's."""
    tested, x, y, weights = outcome.given.sample, outcome.x, outcome.y, outcome.weights
    back = tested.cached("as given", lambda: np.argsort(tested.rows))
    sample = Sample(columns, tested.options, tested.cache, (tested.key, "as given"), tested.rows[back])
    assert weights is not None
    i, j, k = outcome.driver
    first = (x.rows[i] * weights.rows[i * len(y.rows) + j if weights.paired else k])[back]
    second = y.rows[j][back]
    least = _explaining_effect(outcome)
    if most_serial_effect(first, second) < least:
        return None
    # Memory shows best in the leading features, unless it is in the spread alone.
    if not any(
        are_alike(sample, x.rows[a][back], y.rows[b][back], (x.labels[a][0], y.labels[b][0]))
        for a, b in {(0, 0), (i, j)}
    ):
        return None
    if serial_effect(sample, first, second) < least:
        return None
    return Doubt("neighbours", "neighbouring rows depend on each other, which could explain the rejection")

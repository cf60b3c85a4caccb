"""Marks an outcome that the rows cannot carry: too few groups, or dependence that was not declared."""

import numpy as np
from scipy.special import ndtri

from .._data import Column, Given, Sample, can_repeat, copies_per_row
from .._doubts import Doubt
from .._statistic import (
    NO_REJECTION,
    Outcome,
    are_alike,
    may_be_serial,
    serial_effect,
    too_little_information,
)

_HARMLESS = 1.2  # a design effect that takes a level of 0.05 to 0.07
_CONVINCING = 3.5  # the p-value's normal score, once the design effect is taken out; p is 0.0005

Columns = tuple[int, ...]
Pair = tuple[np.ndarray, np.ndarray, tuple[int, int]]
"""Two residuals, and their columns."""


class RowMarks:
    """The columns are screened once, so that a test on independent rows pays for two look-ups."""

    def __init__(self, columns: list[Column]) -> None:
        self._columns = columns
        self._distinct = {j for j, column in enumerate(columns) if not can_repeat(column)}
        self._serial = {j for j, column in enumerate(columns) if may_be_serial(column)}

    def mark(self, outcome: Outcome, sample: Sample, sides: Columns, zs: Columns) -> Outcome:
        """`sides` are the columns of X and Y, and `sample` the test's rows before any split."""
        doubt, tested, x, y = None, outcome.given.sample, outcome.x, outcome.y
        if outcome.driver and sample.grouping is not None:
            doubt = too_little_information(sample, tested, x.rows, y.rows)
        elif outcome.driver and outcome.pvalue <= NO_REJECTION:
            # The least design effect that is worth naming. Dependent rows also look like misfit.
            score = -ndtri(max(outcome.pvalue, 1e-300) / 2)  # not T, which is the largest of many
            least = _HARMLESS if outcome.doubts else max(_HARMLESS, (score / _CONVINCING) ** 2)
            doubt = self._of_copies(sample, sides + zs, least)
            if not doubt and not self._serial.isdisjoint(sides):
                i, j, _ = outcome.driver
                # Memory shows best in the leading features, unless it is in the spread alone.
                pairs = [
                    (x.rows[a], y.rows[b], (x.labels[a][0], y.labels[b][0])) for a, b in {(0, 0), (i, j)}
                ]
                doubt = self._of_neighbours(tested, *outcome.factors(), pairs, least)
        return outcome._replace(doubts=(doubt, *outcome.doubts)) if doubt else outcome

    def of_interval(
        self, given: Given, first: np.ndarray, second: np.ndarray, sides: tuple[int, int]
    ) -> Doubt | None:
        sample = given.sample
        if sample.grouping is not None:
            return too_little_information(sample, sample, first[None], second[None])
        doubt = self._of_copies(sample, sides + given.requested, _HARMLESS)
        if doubt or self._serial.isdisjoint(sides):
            return doubt
        return self._of_neighbours(sample, first, second, [(first, second, sides)], _HARMLESS)

    def _of_copies(self, sample: Sample, tested: Columns, least: float) -> Doubt | None:
        if not self._distinct.isdisjoint(tested):
            return None
        if (copies := copies_per_row(sample, tested, least)) < least:
            return None
        return Doubt(
            "copies",
            f"rows are repeated beyond chance, about {copies:.1f} times each, which could explain the "
            "rejection",
        )

    def _of_neighbours(
        self, tested: Sample, first: np.ndarray, second: np.ndarray, pairs: list[Pair], least: float
    ) -> Doubt | None:
        """The tests take the rows in the order of their content, so this puts them back in the user's."""
        back = tested.cached("as given", lambda: np.argsort(tested.rows))
        if serial_effect(first, second, back) < least:
            return None
        sample = Sample(
            self._columns, tested.options, tested.cache, (tested.key, "as given"), tested.rows[back]
        )
        if not any(are_alike(sample, a[back], b[back], columns) for a, b, columns in pairs):
            return None
        return Doubt(
            "neighbours", "neighbouring rows depend on each other, which could explain the rejection"
        )

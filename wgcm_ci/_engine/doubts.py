"""Marks an outcome that the rows cannot carry: too few groups, or dependence that was not declared."""

import math

from .._data import Sample, copies_per_row
from .._statistic import NO_REJECTION, Outcome, are_alike, serial_effect, too_little_information

_HARMLESS = 1.2  # a design effect that takes a level of 0.05 to 0.07
_CONVINCING = 3.5  # T, once the design effect is taken out; p is 0.0005


def with_doubts_of_rows(outcome: Outcome, sample: Sample, tested: tuple[int, ...]) -> Outcome:
    """`tested` are the columns of X, Y and Z, and `sample` the rows complete in them, before any split."""
    doubt = ""
    if outcome.driver and sample.grouping is not None:
        doubt = too_little_information(sample, outcome.given.sample, outcome.x, outcome.y)
    elif outcome.driver and outcome.pvalue <= NO_REJECTION:
        doubt = _undeclared(outcome, sample, tested)
    if not doubt:
        return outcome
    return outcome._replace(reason=f"{doubt}. Also, {outcome.reason}" if outcome.reason else doubt)


def _undeclared(outcome: Outcome, sample: Sample, tested: tuple[int, ...]) -> str:
    def could_explain(effect: float) -> bool:
        # Dependent rows also look like misfit, and then this is the likelier reason.
        return effect > _HARMLESS and (
            bool(outcome.reason) or outcome.strength < _CONVINCING * math.sqrt(effect)
        )

    if could_explain(copies := copies_per_row(sample, tested)):
        return (
            f"rows are repeated beyond chance, about {copies:.1f} times each, which could explain the "
            "rejection; drop the copies, or pass groups= with what identifies the original row"
        )
    if could_explain(_neighbours_effect(outcome)):
        return (
            "neighbouring rows depend on each other, which could explain the rejection; "
            "pass time= for a series, or groups= for rows from the same site or person"
        )
    return ""


def _neighbours_effect(outcome: Outcome) -> float:
    sample, x, y, weights = outcome.given.sample, outcome.x, outcome.y, outcome.weights
    assert weights is not None
    i, j, k = outcome.driver
    # Memory shows best in the leading features, unless it is in the spread alone.
    for a, b in {(0, 0), (i, j)}:
        if are_alike(sample, x.rows[a], y.rows[b], (x.labels[a][0], y.labels[b][0])):
            weight = weights.rows[i * len(y.rows) + j if weights.paired else k]
            return serial_effect(sample, x.rows[i] * weight, y.rows[j])
    return 1.0

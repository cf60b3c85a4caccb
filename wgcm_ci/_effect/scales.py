"""A cause and an outcome in their owner's terms: units for numbers, and a reference for categories."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._data import Sample
from .._engine import Engine
from .._relation import has_order, in_units


class Scale(NamedTuple):
    column: int
    values: np.ndarray
    """For each row of the table, the number, or the position of its label in `levels`."""
    levels: tuple[Any, ...]
    """Empty for numbers. For a cause the reference comes first, and for an outcome the lowest level."""


def scales_of(engine: Engine, cause: int, outcome: int) -> tuple[Scale, Scale]:
    """They depend on the two columns alone, so that all adjustment sets compare the same levels."""
    sample = engine.given((cause, outcome), ()).sample
    for j in (cause, outcome):
        if sample.variable(j).levels == 1:
            raise ValueError(
                f"Column {sample.columns[j].name!r} has one value in all the rows that have both the cause "
                "and the outcome, so no effect can be measured. Choose a column that varies."
            )
    column = sample.columns[outcome]
    if column.kind == "categorical":
        raise ValueError(
            f"The outcome {column.name!r} has {column.levels} categories with no order, so an effect on it "
            f"has no units. Add a column that says whether it is one of them, such as "
            f"{sample.original(outcome, 0)!r}, and use that as the outcome."
        )
    return _scale(sample, cause, is_cause=True), _scale(sample, outcome, is_cause=False)


def _scale(sample: Sample, j: int, *, is_cause: bool) -> Scale:
    column = sample.columns[j]
    numbers, labels = in_units(sample, j)
    levels: tuple[Any, ...] = ()
    if labels:
        _, first, counts = np.unique(numbers, return_index=True, return_counts=True)
        keeps_order = has_order(sample, j) and (len(labels) == 2 or not is_cause)
        order = np.arange(len(labels)) if keeps_order else np.argsort(-counts, kind="stable")
        levels = tuple(sample.original(j, row) for row in first[order])
        numbers = np.argsort(order)[numbers.astype(int)]
        if not is_cause and pd.api.types.is_numeric_dtype(column.source) and levels != (0, 1):
            numbers, levels = np.array(levels, dtype=float)[numbers], ()  # two numbers keep their units
    values = np.full(len(column.values), np.nan)
    values[sample.rows] = numbers
    return Scale(j, values, levels)

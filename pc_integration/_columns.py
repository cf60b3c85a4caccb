"""A table's column labels, and an order of its columns that does not depend on how they were given."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Hashable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from wgcm_ci._store import fingerprint

Table: TypeAlias = np.ndarray | pd.DataFrame


def as_table(data: Any) -> Table:
    if isinstance(data, str | os.PathLike):
        raise TypeError(f"data must be a table, not a file's name. Pass read_table({os.fspath(data)!r}).")
    if isinstance(data, list | tuple) and len({np.shape(row) for row in data}) > 1:
        raise ValueError("The rows of data have unequal lengths. Fill the gaps with NaN.")
    table = data if isinstance(data, pd.DataFrame) else np.asanyarray(data)
    if table.ndim != 2:
        raise ValueError(
            "data must be a DataFrame or a 2-D array with a column a variable, "
            f"not {type(data).__name__} of shape {table.shape}."
        )
    if table.shape[1] == 0:
        raise ValueError("data has no columns.")
    # Files keep labels as text, so 1 and "1" count as the same.
    if repeated := [name for name, count in Counter(map(str, labels_of(table))).items() if count > 1]:
        raise ValueError(f"data has duplicate column names: {repeated}. Rename or drop them.")
    return table


def labels_of(table: Table) -> list[Hashable]:
    return table.columns.tolist() if isinstance(table, pd.DataFrame) else list(range(table.shape[1]))


def content_order(table: Table) -> list[int]:
    """The columns' positions, sorted by what the columns hold.

    A search numbers its nodes in this order. Whatever it then settles by number, such as which of two
    equally promising sets to try first, cannot depend on the order in which the columns were given.
    """
    keys = [(*_content_key(column), str(label)) for label, column in pd.DataFrame(table).items()]
    return sorted(range(len(keys)), key=keys.__getitem__)


def _content_key(column: pd.Series) -> tuple[str, ...]:
    """Which rows tie, then the ranks, then the values: recoding or rescaling seldom moves a column."""
    codes, values = pd.factorize((column.astype(str) if column.dtype == object else column).to_numpy())
    if values.dtype.kind not in "iuf":
        return (fingerprint(codes),)
    order = np.argsort(values)
    return fingerprint(codes), min(fingerprint(order), fingerprint(order[::-1])), fingerprint(values)


def same_content(first: Table, second: Table) -> bool:
    """Whether two tables of one shape hold the same columns, allowing for recoding and rescaling."""
    for (_, ours), (_, theirs) in zip(pd.DataFrame(first).items(), pd.DataFrame(second).items(), strict=True):
        (codes, values), (their_codes, their_values) = (pd.factorize(c.to_numpy()) for c in (ours, theirs))
        if not np.array_equal(codes, their_codes):
            return False
        numeric = values.dtype.kind in "iuf" and their_values.dtype.kind in "iuf"
        if numeric and not np.array_equal(np.argsort(values), np.argsort(their_values)):
            return False
    return True

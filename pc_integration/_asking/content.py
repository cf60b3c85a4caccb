"""Rows and columns by what they hold, whatever their names, positions and units."""

import numpy as np
import pandas as pd

from wgcm_ci._border import fingerprint, sorted_rows


def rows_by_content(table: pd.DataFrame) -> np.ndarray:
    """The rows' positions, sorted by what the rows hold, for a table that our own test has not typed."""
    return sorted_rows((column, column.dtype.kind in "iuf") for _, column in table.items())


def content_order(table: pd.DataFrame) -> list[int]:
    """The columns' positions, sorted by what the columns hold.

    A search numbers its nodes in this order. Whatever it then settles by number, such as which of two
    equally promising sets to try first, cannot depend on the order in which the columns were given.
    """
    keys = [(*_content_key(column), str(label)) for label, column in table.items()]
    return sorted(range(len(keys)), key=keys.__getitem__)


def _content_key(column: pd.Series) -> tuple[str, ...]:
    """Which rows tie, then the ranks, then the values: recoding or rescaling seldom moves a column."""
    codes, values = pd.factorize((column.astype(str) if column.dtype == object else column).to_numpy())
    if values.dtype.kind not in "iuf":
        return (fingerprint(codes),)
    order = np.argsort(values)
    return fingerprint(codes), min(fingerprint(order), fingerprint(order[::-1])), fingerprint(values)


def same_content(first: pd.DataFrame, second: pd.DataFrame) -> bool:
    """Whether two tables of one shape hold the same columns, allowing for recoding and rescaling."""
    for (_, ours), (_, theirs) in zip(first.items(), second.items(), strict=True):
        (codes, values), (their_codes, their_values) = (pd.factorize(c.to_numpy()) for c in (ours, theirs))
        if not np.array_equal(codes, their_codes):
            return False
        numeric = values.dtype.kind in "iuf" and their_values.dtype.kind in "iuf"
        if numeric and not np.array_equal(np.argsort(values), np.argsort(their_values)):
            return False
    return True

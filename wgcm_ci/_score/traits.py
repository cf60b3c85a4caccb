"""Columns that describe a person or a site, in a table that has many rows for each.

Such a column has one independent value for each person, however many rows repeat it. A score that counted
every row would fit those few values exactly, and call the result a law. The table need not name the people: a
column tells them apart if several others agree between rows that tie in it, and not between rows that are
merely close.
"""

import numpy as np

_FEWEST_VALUES = 20  # of a column that tells people apart; with fewer, adjacent values are not close
_FEWEST_COPIES = 4
_FEWEST_TRAITS = 3  # besides that column; one or two may just be computed from it
_AGREEING = 0.5  # share of the disagreements between close rows that a tie must remove


def copies_of(values: np.ndarray, units: np.ndarray | None) -> np.ndarray:
    """For each column, a row of `values`, how many rows repeat each of its independent values."""
    copies = np.full(len(values), np.inf)
    for label in [*values, *([] if units is None else [units])]:
        order = np.argsort(label, kind="stable")[: np.count_nonzero(~np.isnan(label))]
        is_tied = np.diff(label[order]) == 0
        sizes = np.diff(np.flatnonzero(np.concatenate([[True], ~is_tied, [True]])))
        if len(sizes) >= (2 if label is units else _FEWEST_VALUES) and np.median(sizes) >= _FEWEST_COPIES:
            differs = np.abs(np.diff(values[:, order])) > 0
            is_trait = differs[:, is_tied].mean(axis=1) < (1 - _AGREEING) * differs[:, ~is_tied].mean(axis=1)
            if label is units or is_trait.sum() > _FEWEST_TRAITS:
                copies[is_trait] = np.minimum(copies[is_trait], sizes.mean())
    return np.where(np.isinf(copies), 1.0, copies)

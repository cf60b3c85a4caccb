"""Orders of the rows and columns that come from what they hold, so that sorting a table changes no result.

Each value gets a hash of its rank, or of its count if it is a category, and a row gets the sum of its values'
hashes. That is blind to the columns' names, units and positions. Values that share a hash are then told apart
by the rows in which they occur, as in the colour refinement of Weisfeiler and Leman.
"""

import zlib
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from .._data import Column, Grouping, read_columns


def sorted_rows(columns: Iterable[tuple[pd.Series, bool]]) -> np.ndarray:
    """The rows' positions, sorted by content. Each column comes with whether its values have an order."""
    keys = last_resort = refined = np.zeros(1, np.uint64)
    colours, codes = [], []
    for series, is_ordered in columns:
        code = _sorted_codes(series)
        counts = np.bincount(code)
        # The distance from the middle rank is the same if the column's sign is reversed.
        place = np.abs(2 * np.cumsum(counts[1:]) - counts[1:] - counts[1:].sum()) * is_ordered
        colours.append(_mixed(_mixed(counts) + np.append(1, 2 * place).astype(np.uint64)))
        codes.append(code)
        keys = keys + colours[-1][code]
        last_resort = last_resort + _mixed(code + (zlib.crc32(ascii(series.name).encode()) << 30))
    for code, colour in zip(codes, colours, strict=True):
        np.add.at(colour, code, _mixed(keys))
        refined = refined + _mixed(colour)[code]
    # Only in a symmetric table, such as a balanced design, do different rows still tie.
    return np.lexsort([last_resort, refined])


def _sorted_codes(series: pd.Series) -> np.ndarray:
    """0 for a missing value, and from 1 up for the others."""
    return pd.factorize(series.map(ascii, "ignore") if series.dtype == object else series, sort=True)[0] + 1


def _mixed(numbers: np.ndarray) -> np.ndarray:
    return pd.util.hash_array(np.asarray(numbers).astype(np.uint64) + np.uint64(1))


def as_if_sorted(columns: list[Column], frame: pd.DataFrame, order: np.ndarray) -> list[Column]:
    """The columns with the numbering of categories, and the rounding, that the rows in `order` would give."""
    nominal = [column.name for column in columns if column.kind == "categorical"]
    back = np.argsort(order)
    return [
        replace(column, values=again.values[back])
        for column, again in zip(columns, read_columns(frame.iloc[order], nominal), strict=True)
    ]


def row_order(columns: list[Column], grouping: Grouping | None) -> np.ndarray:
    """`sorted_rows` of a typed table. A row's group and time count as columns."""
    parts = [
        (pd.Series(column.values, name=column.name), True)
        if column.kind in ("continuous", "ordinal")
        else (column.source, False)
        for column in columns
    ]
    if grouping is not None:
        beside = ((grouping.groups, False), (grouping.time, True))
        parts += [(pd.Series(values), is_ordered) for values, is_ordered in beside if values is not None]
    return sorted_rows(parts)


def in_order(grouping: Grouping, order: np.ndarray) -> Grouping:
    """The grouping of the rows in `order`, with the groups numbered as they appear there."""
    moved = grouping.on_rows(order)
    return moved if moved.groups is None else moved._replace(groups=pd.factorize(moved.groups)[0])


def column_ranks(columns: list[Column], order: np.ndarray) -> list[int]:
    """Each column's place in an order that ignores names, positions and units.

    It goes by a column's own distribution, so that the table's other columns matter only where two are equal.
    """
    probe, keys = np.random.default_rng(0).standard_normal(len(order)), []
    for column in columns:
        values = column.values[order]
        present = values[~np.isnan(values)]
        is_numeric = column.kind in ("continuous", "ordinal")
        own = np.cos(3 * present) if is_numeric else np.sqrt(np.bincount(present.astype(np.intp)))
        keys.append((abs(np.nan_to_num(values) @ probe), round(float(own.sum()), 5)))
    return np.argsort(np.lexsort(np.transpose(keys))).tolist()

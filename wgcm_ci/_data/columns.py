"""From the user's table to typed columns of floats, or an error that names the column."""

import numbers
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from pandas.api import types

from .._warnings import listed

FEWEST_ROWS = 20
MOST_CATEGORIES = 1000
MOST_ORDINAL_LEVELS = 10

Kind = Literal["continuous", "ordinal", "binary", "categorical", "constant"]

_NUMBERS = {"integer", "floating", "mixed-integer-float", "decimal", "empty"}
_TIMES = {"datetime64", "datetime", "date", "timedelta64", "timedelta", "time", "period"}


@dataclass(frozen=True, eq=False)
class Column:
    name: Hashable
    kind: Kind
    values: np.ndarray
    """Standardised numbers, or categories numbered by first appearance; NaN where missing."""
    source: pd.Series
    """The values as the user gave them."""
    missing: int
    levels: int
    """The number of distinct values."""


def read_columns(frame: pd.DataFrame, categorical: Sequence[Hashable]) -> list[Column]:
    if len(frame) < FEWEST_ROWS:
        raise ValueError(
            f"Too few rows: the data has {len(frame)}, and a test needs at least {FEWEST_ROWS}. If a column "
            "counts the cases of each row, name it in --counts (in Python, in read_table's counts=)."
        )
    names = frame.columns.tolist()
    declared = {position_of(column, names, "categorical", names_first=True) for column in categorical}
    return [_read(name, series, j in declared) for j, (name, series) in enumerate(frame.items())]


def position_of(column: Any, names: list[Hashable], argument: str, *, names_first: bool = False) -> int:
    """An integer is a position, as in causal-learn, unless `names_first` and a column has that name."""
    if isinstance(column, bool | np.bool_):
        raise TypeError(f"{argument} takes the names or positions of columns, not {column!r}.")
    if isinstance(column, numbers.Integral) and not (names_first and column in names):
        if not 0 <= int(column) < len(names):
            raise IndexError(
                f"{argument} has the index {column}, which is out of range: use 0 to {len(names) - 1}."
            )
        return int(column)
    if column not in names:
        raise ValueError(f"{argument} names {column!r}, which is not a column: {listed(map(repr, names))}.")
    return names.index(column)


def standardise(values: np.ndarray) -> np.ndarray:
    """To mean 0 and variance 1, without overflow or cancellation at any scale. Constants become 0."""
    shifted = values / 2 - np.partition(values, len(values) // 2)[len(values) // 2] / 2
    if (largest := np.abs(shifted).max()) == 0:
        return shifted
    shifted /= largest
    shifted -= shifted.mean()
    return shifted / np.sqrt(shifted @ shifted / len(shifted))


def _read(name: Hashable, series: pd.Series, declared: bool) -> Column:
    if isinstance(series.dtype, pd.CategoricalDtype):
        if declared or not series.dtype.ordered:
            return _categories(name, series)
        return _numbers(name, series, series.cat.codes.where(series.notna()).to_numpy(dtype=float))
    if declared:
        return _categories(name, series)
    content = types.infer_dtype(series.dropna() if series.dtype == object else series)
    if content in _NUMBERS:
        present = series.where(series.notna(), np.nan) if series.dtype == object else series
        return _numbers(name, series, present.to_numpy(dtype=float, na_value=np.nan))
    if content in _TIMES:
        raise TypeError(
            f"Column {name!r} holds dates or times. Pass it as time= if the rows are a series; else drop it, "
            "or turn it into a number, such as days elapsed."
        )
    if content not in ("boolean", "string", "bytes"):
        raise TypeError(
            f"Column {name!r} holds {content} values, where all must be real numbers or all text. "
            "Convert it, for example with pandas.to_numeric, or list it in categorical=."
        )
    if content == "string":
        _refuse_numbers_as_text(name, series)
    return _categories(name, series)


def _refuse_numbers_as_text(name: Hashable, series: pd.Series) -> None:
    texts = pd.Series(series.dropna().unique(), dtype=object)
    is_number = pd.to_numeric(texts, errors="coerce").notna()
    if is_number.sum() > MOST_ORDINAL_LEVELS and is_number.mean() > 0.8:
        stray = "" if is_number.all() else f", and the word {texts[~is_number].iloc[0]!r}"
        raise ValueError(
            f"Column {name!r} holds numbers stored as text{stray}. "
            "Convert it with pandas.to_numeric, or list it in categorical= if they are labels."
        )


def _numbers(name: Hashable, series: pd.Series, floats: np.ndarray) -> Column:
    if infinite := np.isinf(floats).sum():
        raise ValueError(
            f"Column {name!r} has {infinite} infinite value(s). Replace them with NaN, or drop those rows."
        )
    present = ~np.isnan(floats)
    levels = len(np.unique(floats[present]))
    if levels <= 2:
        return _categories(name, series)
    values = np.full(len(floats), np.nan)
    values[present] = standardise(floats[present])
    kind: Kind = "ordinal" if levels <= MOST_ORDINAL_LEVELS else "continuous"
    return Column(name, kind, values, series, int((~present).sum()), levels)


def _categories(name: Hashable, series: pd.Series) -> Column:
    codes, labels = pd.factorize(series)
    levels, present = len(labels), int((codes >= 0).sum())
    if levels > max(present / 2, MOST_ORDINAL_LEVELS):
        raise ValueError(
            f"Column {name!r} has {levels:,} different values in {present:,} rows, like an identifier or "
            "free text. Drop it, or merge its values into fewer categories."
        )
    if levels > MOST_CATEGORIES:
        raise ValueError(
            f"Column {name!r} has {levels:,} categories, and the limit is {MOST_CATEGORIES:,}. "
            "Merge the rare ones, or drop the column."
        )
    kind: Kind = "constant" if levels < 2 else "binary" if levels == 2 else "categorical"
    return Column(name, kind, np.where(codes < 0, np.nan, codes), series, len(codes) - present, levels)

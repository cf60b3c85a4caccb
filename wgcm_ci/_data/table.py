"""The door for data: whatever the user passes becomes one DataFrame, or an error."""

import os
from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from .._warnings import listed
from .libraries import to_pandas, with_dictionaries_as_categories


def as_frame(data: Any, argument: str = "data") -> pd.DataFrame:
    """A copy of the table, so that the caller may go on to change theirs."""
    if isinstance(data, str | os.PathLike):
        raise TypeError(f"{argument} must be a table, not a file's name. Pass read_table({str(data)!r}).")
    if isinstance(data, list | tuple) and len({np.shape(row) for row in data}) > 1:
        raise ValueError(f"The rows of {argument} have unequal lengths. Fill the gaps with NaN.")
    if isinstance(data := to_pandas(data), pd.DataFrame):
        frame = with_dictionaries_as_categories(data.copy())
    else:
        # As objects, since numpy would turn the numbers of a list into text if any cell were text.
        array = data if isinstance(data, np.ndarray) else np.array(data, dtype=object)
        if array.ndim != 2:
            raise ValueError(
                f"{argument} must be a DataFrame or a 2-D array with a column a variable, "
                f"not {type(data).__name__} of shape {array.shape}."
            )
        frame = pd.DataFrame(array, copy=True).infer_objects()
    if frame.shape[1] == 0:
        raise ValueError(f"{argument} has no columns.")
    check_distinct(frame.columns, argument)
    return frame


def check_distinct(names: Iterable[Hashable], argument: str) -> None:
    if repeated := [repr(name) for name, count in Counter(names).items() if count > 1]:
        raise ValueError(f"{argument} has duplicate column names: {listed(repeated)}. Rename or drop them.")


def side_by_side(arguments: dict[str, Any]) -> tuple[pd.DataFrame, list[list[int]]]:
    """One table of all the arguments, matched by row position, and where each one's columns are."""
    parts = {name: _as_columns(value, name) for name, value in arguments.items()}
    lengths = {name: len(part) for name, part in parts.items() if part.shape[1]}
    if len(set(lengths.values())) > 1:
        counts = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise ValueError(f"The arguments must have the same number of rows, but {counts}.")
    check_indexes(arguments)
    names: list[Hashable] = []
    positions = []
    for argument, part in parts.items():
        positions.append(list(range(len(names), len(names) + part.shape[1])))
        for name in part.columns:
            names.append(f"{name} ({argument})" if name in names else name)
    frame = pd.concat([part.reset_index(drop=True) for part in parts.values() if part.shape[1]], axis=1)
    frame.columns = pd.Index(names, dtype=object, tupleize_cols=False)
    indexed = [value for value in arguments.values() if isinstance(value, pd.Series | pd.DataFrame)]
    frame.index = next((value.index for value in indexed if len(value) == len(frame)), frame.index)
    return frame, positions


def as_series(value: Any, argument: str) -> pd.Series:
    frame = _as_columns(value, argument)
    if frame.shape[1] != 1:
        raise ValueError(f"{argument} must be one column, not {frame.shape[1]}. Join them into one.")
    return frame.iloc[:, 0]


def _as_columns(value: Any, argument: str) -> pd.DataFrame:
    value = to_pandas(value)
    if argument == "z" and (value is None or np.size(value) == 0):
        return pd.DataFrame()
    if isinstance(value, pd.DataFrame):
        return as_frame(value, argument)
    if isinstance(value, pd.Series | pd.Index | pd.api.extensions.ExtensionArray):
        series = pd.Series(value)
        return as_frame(series.to_frame(argument if series.name is None else series.name))
    array = value if isinstance(value, np.ndarray) else np.array(value, dtype=object)
    frame = as_frame(array[:, None] if array.ndim == 1 else array, argument)
    frame.columns = [argument] if frame.shape[1] == 1 else [f"{argument}{j}" for j in range(frame.shape[1])]
    return frame


def check_indexes(arguments: dict[str, Any]) -> None:
    """The same labels in another order were surely meant to be matched by label."""
    indexes = {
        name: value.index for name, value in arguments.items() if isinstance(value, pd.Series | pd.DataFrame)
    }
    first = next(iter(indexes), "")
    for name, index in indexes.items():
        if (
            len(index) == len(indexes[first])
            and not index.equals(indexes[first])
            and index.isin(indexes[first]).all()
        ):
            raise ValueError(
                f"{first} and {name} have the same index in another order, and rows are matched by position. "
                f"Align them first, for example with {name}.loc[{first}.index]."
            )

"""The hash that ties a `cache_path` file to its data and options."""

from dataclasses import fields
from typing import Any

import numpy as np

from .._data import Column, Grouping
from .._options import Options
from .._runtime import fingerprint

REVISION = 3
"""Of the p-values. A release that computes other ones for the same data and options raises it."""

# Declared categories show in the columns' kinds, and the other two change no p-value.
_IRRELEVANT = ("categorical", "nan_policy", "memory_budget")


def identity_of(columns: list[Column], options: Options, grouping: Grouping | None) -> str:
    """Options at their default are left out, so that a release with a new option still opens old files."""
    changed = {
        field.name: value
        for field in fields(options)
        if field.name not in _IRRELEVANT and (value := getattr(options, field.name)) != field.default
    }
    parts: list[np.ndarray | str] = ["WGCM", _spelt_out(changed)]
    for column in columns:
        # The user's own numbers: standardised ones could differ in the last bit between machines.
        is_numeric = column.kind in ("continuous", "ordinal") and column.source.dtype != "category"
        values = (
            column.source.astype("Float64").to_numpy(dtype=float, na_value=np.nan)
            if is_numeric
            else _ranks(column)
        )
        parts += [column.kind, np.where(np.isnan(values), np.inf, values)]
    for name, values in (("groups", grouping.groups), ("time", grouping.time)) if grouping else ():
        parts += [] if values is None else [name, values.astype(float)]
    return fingerprint(*parts)


def _ranks(column: Column) -> np.ndarray:
    codes = np.unique(column.values, return_inverse=True)[1]
    return np.where(np.isnan(column.values), np.nan, codes)


def _spelt_out(value: Any) -> str:
    """Text that differs whenever the value does."""
    if value is None or isinstance(value, str | bool | int | float | np.generic):
        return repr(value.item() if isinstance(value, np.generic) else value)
    if isinstance(value, np.ndarray):
        return fingerprint(value)
    if isinstance(value, dict):
        return repr(sorted((str(key), _spelt_out(item)) for key, item in value.items()))
    if isinstance(value, list | tuple):
        return repr([_spelt_out(item) for item in value])
    if hasattr(value, "get_params") and not isinstance(value, type):
        return f"{type(value).__name__}({_spelt_out(value.get_params(deep=False))})"
    if hasattr(value, "get_n_splits"):  # scikit-learn's splitters have no get_params
        return f"{type(value).__name__}({_spelt_out(vars(value))})"
    raise ValueError(
        f"cache_path cannot be used with the option value {value!r}, because a later run could not tell "
        "whether that has changed. Drop cache_path, or use named weights and scikit-learn regressors."
    )

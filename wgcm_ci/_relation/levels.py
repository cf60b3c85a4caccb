"""A column's values in the order that its owner would expect, and in bins."""

import numpy as np
import pandas as pd

from .._data import Sample

_ANSWERS = ({"no", "yes"}, {"n", "y"}, {"false", "true"})  # as text they sort the right way


def has_order(sample: Sample, j: int) -> bool:
    """Whether "more of it" means anything. Two labels have an order if they are numbers, or no and yes."""
    column = sample.columns[j]
    if column.kind != "binary":
        return column.kind != "categorical"
    if isinstance(column.source.dtype, pd.CategoricalDtype) and column.source.dtype.ordered:
        return True
    values = column.source.dropna().unique()
    return not any(isinstance(value, str) for value in values) or set(map(_plain, values)) in _ANSWERS


def in_units(sample: Sample, j: int) -> tuple[np.ndarray, list[str]]:
    """The user's numbers; or, for labels, each row's place among them, and the labels."""
    column = sample.columns[j]
    source = column.source.iloc[sample.rows]
    if isinstance(source.dtype, pd.CategoricalDtype) and source.dtype.ordered:
        source = source.cat.remove_unused_categories()
        return source.cat.codes.to_numpy(dtype=float), list(map(str, source.cat.categories))
    if column.kind in ("continuous", "ordinal"):
        return source.to_numpy(dtype=float), []
    codes, labels = pd.factorize(source)
    is_text = any(isinstance(label, str) for label in labels)
    order = sorted(range(len(labels)), key=lambda i: _plain(labels[i]) if is_text else labels[i])
    return np.argsort(order)[codes].astype(float), [str(labels[i]).removesuffix(".0") for i in order]


def mid_ranks(values: np.ndarray) -> np.ndarray:
    """Between 0 and 1, and equal for ties."""
    _, codes, counts = np.unique(values, return_inverse=True, return_counts=True)
    return ((np.cumsum(counts) - counts / 2) / len(values))[codes]


def bins_of(values: np.ndarray, most: int) -> np.ndarray:
    """Each row's bin, from 0 up: one for each value if they are few, and else of about equal size."""
    distinct, codes = np.unique(values, return_inverse=True)
    if len(distinct) <= most:
        return codes
    return np.unique((mid_ranks(values) * most).astype(int), return_inverse=True)[1]


def _plain(label: object) -> str:
    return str(label).strip().lower()

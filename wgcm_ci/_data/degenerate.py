"""Warnings about a table as a whole: missing values, constants, and columns that others determine."""

from collections.abc import Hashable

import numpy as np

from .._runtime import unit_rows, whitener
from .._warnings import listed, warn
from .columns import Column
from .suspects import warn_of_suspects

CONSEQUENCE = (
    "Given those, it seems independent of everything, so a graph can lose its edges. Consider dropping it."
)

_SCREENED_ROWS = 200
_CONFIRMED_ROWS = 4000
_ROUNDING = 1e-6  # share of the variance


def check_table(columns: list[Column], nan_policy: str) -> set[int]:
    """Warn, and return the columns that were named as functions of others."""
    _check_missing(columns, nan_policy)
    warn_of_suspects(
        {c.name: c.source for c in columns}, [c.name for c in columns if c.kind == "categorical"]
    )
    warn_of_constants([column.name for column in columns if column.kind == "constant"])
    varying = [j for j, column in enumerate(columns) if column.kind != "constant"]
    found = _functions_of_one(columns, varying)
    found |= _linear_relations(columns, [j for j in varying if j not in found])
    if found:
        warn(f"{listed(found.values(), '; ')}. {CONSEQUENCE}")
    return set(found)


def warn_of_constants(names: list[Hashable]) -> None:
    if names:
        warn(f"Constant columns are independent of everything, and get no edges: {listed(map(repr, names))}.")


def _check_missing(columns: list[Column], nan_policy: str) -> None:
    counts = ", ".join(f"{column.name!r} ({column.missing:,})" for column in columns if column.missing)
    if counts and nan_policy == "raise":
        raise ValueError(
            f"Missing values in {counts}. Fill them in, drop those rows, or use nan_policy='omit'."
        )
    if counts:
        warn(
            f"Missing values in {counts}. Each test uses the rows that are complete in its own columns, "
            "which assumes that values are missing completely at random."
        )


def _some_rows(columns: list[Column], chosen: list[int], count: int) -> np.ndarray:
    rows = np.random.default_rng(0).permutation(len(columns[0].values))[:count]
    return np.array([columns[j].values[rows] for j in chosen]).reshape(len(chosen), len(rows))


def _functions_of_one(columns: list[Column], varying: list[int]) -> dict[int, str]:
    """Along a column's order, a function of it barely moves from row to row."""
    found: dict[int, str] = {}
    few = _some_rows(columns, varying, _SCREENED_ROWS)
    few = (
        np.where(np.isnan(few), np.nan, [np.searchsorted(np.sort(row), row) for row in few])
        if varying
        else few
    )
    typical = np.nansum(np.abs(np.diff(few, axis=1)), axis=1)
    for position, j in enumerate(varying):
        present = np.argsort(few[position], kind="stable")[: np.sum(~np.isnan(few[position]))]
        moves = np.nansum(np.abs(np.diff(few[:, present], axis=1)), axis=1)
        for other in np.flatnonzero(moves <= 0.25 * typical * len(present) / few.shape[1]):
            k = varying[other]
            if k != j and k not in found and j not in found and (relation := _relation(columns, k, j)):
                found[k] = relation.format(columns[k].name, columns[j].name)
    return found


def _relation(columns: list[Column], k: int, j: int) -> str:
    """A template that says how column j determines column k, or ""."""
    both = _some_rows(columns, [k, j], _CONFIRMED_ROWS)
    both = both[:, ~np.isnan(both).any(axis=0)]
    target, source = both[0], both[1]
    if len(target) < 10:
        return ""
    if min(np.abs(target - source).max(), np.abs(target + source).max()) < 1e-5:
        return "{!r} is a copy of {!r}"
    ranks = np.searchsorted(np.sort(target), target)
    order = np.argsort(source, kind="stable")
    moves, shuffled = np.abs(np.diff(ranks[order])), np.abs(np.diff(ranks))
    if np.count_nonzero(shuffled) < 10:
        return ""
    if columns[j].kind == "continuous":
        is_smooth = moves.sum() <= min(0.06, 30 / len(ranks)) * shuffled.sum()
        return "{!r} is a function of {!r}, or nearly" if is_smooth else ""
    return "" if moves[np.diff(source[order]) == 0].any() else "{!r} is a function of {!r}"


def _linear_relations(columns: list[Column], varying: list[int]) -> dict[int, str]:
    """Sums, and by way of logarithms, products and ratios."""
    numeric = [
        j
        for j in varying
        if columns[j].kind != "categorical" and columns[j].missing < len(columns[j].values) / 4
    ]
    if len(numeric) < 3:
        return {}
    found = _dependent_rows(
        columns, numeric, np.array([columns[j].values[:_CONFIRMED_ROWS] for j in numeric])
    )
    numeric = [
        j
        for j in numeric
        if j not in found and columns[j].kind == "continuous" and columns[j].source.dtype.kind in "iuf"
    ]
    if len(numeric) >= 3:
        sizes = np.abs(
            [columns[j].source.to_numpy(dtype=float, na_value=np.nan)[:_CONFIRMED_ROWS] for j in numeric]
        )
        nonzero = ~(sizes == 0).any(axis=1)
        found |= _dependent_rows(columns, np.array(numeric)[nonzero].tolist(), np.log(sizes[nonzero]))
    return found


def _dependent_rows(columns: list[Column], chosen: list[int], rows: np.ndarray) -> dict[int, str]:
    rows = rows[:, ~np.isnan(rows).any(axis=0)]
    if len(rows) < 3 or rows.shape[1] < len(rows) + 10:
        return {}
    rows = unit_rows(rows - rows.mean(axis=1, keepdims=True))
    matrix, _ = whitener(rows @ rows.T)
    found = {}
    # Row k of the matrix is (row k minus its regression on the rows before) over the residual's length.
    for k in np.flatnonzero(matrix.diagonal() ** -2 < _ROUNDING):
        sources = np.flatnonzero(np.abs(matrix[k, :k] / matrix[k, k]) > 0.005)
        if len(sources):
            names = listed(repr(columns[chosen[i]].name) for i in sources)
            found[chosen[k]] = f"{columns[chosen[k]].name!r} is a function of {names}"
    return found

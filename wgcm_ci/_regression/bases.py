"""Functions of one column, and products of those of two, in nested tiers from coarse to fine.

A basis belongs to a column, so every conditioning set that holds the column shares it.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._data import Sample, Variable, indicators, squash
from .._runtime import centred_products, centred_rows, compiled, orthonormalise

COARSE = 16  # intervals of a spline, or indicators in a tier

Ends = tuple[int, ...]


class Basis(NamedTuple):
    rows: np.ndarray
    ends: Ends
    """Where each tier ends."""


def main_basis(sample: Sample, j: int) -> Basis:
    return sample.cached(("main", j), lambda: make_main_basis(sample.variable(j)))


def low_basis(sample: Sample, j: int) -> Basis:
    return sample.cached(("low", j), lambda: make_low_basis(sample.variable(j)))


def make_main_basis(variable: Variable) -> Basis:
    """Centred and orthonormal: the line, the cubic, then cubic splines with twice the knots each tier."""
    if variable.is_nominal:
        return _orthonormal_tiers([indicators(variable, min(variable.levels - 1, 2 * COARSE))])
    axis = variable.axis
    line = [variable.values] if axis is variable.values else [variable.values, axis]
    tiers = [np.array(line + [variable.values == mass for mass in variable.masses])]
    tiers.append(np.array([axis * axis, axis * axis * axis]))
    if variable.codes is not None:
        return _orthonormal_tiers([*tiers, indicators(variable, variable.levels - 1)])
    knots = make_knots(variable, COARSE)
    for stride in (4, 2, 1):
        if COARSE // stride <= len(axis) / 3:
            tiers.append(splines(variable, knots[::stride], 1 if stride == 4 else 2))
    return _orthonormal_tiers(tiers)


def make_knots(variable: Variable, intervals: int) -> np.ndarray:
    """Between quantiles, which starve the tails, and an even grid, which starves the bulk."""
    ordered = variable.axis[variable.order]
    ordered = ordered[np.concatenate([[True], ordered[1:] > ordered[:-1]])]
    even = (ordered - ordered[0]) / (ordered[-1] - ordered[0])
    places = even + np.arange(len(ordered)) / (len(ordered) - 1)
    return np.interp(np.arange(intervals + 1) * (2 / intervals), places, ordered)


def splines(variable: Variable, knots: np.ndarray, step: int = 2) -> np.ndarray:
    """The cubic B-splines centred on every `step`-th inner knot. They extend those on the other knots."""
    rows = np.zeros((len(knots[1:-1:step]), len(variable.axis)))
    _fill_splines(
        variable.axis, variable.order, knots.take(range(-2, len(knots) + 2), mode="clip"), step, rows
    )
    return rows


@compiled
def _fill_splines(
    axis: np.ndarray, order: np.ndarray, knots: np.ndarray, step: int, rows: np.ndarray
) -> None:
    """The recursion of Cox and de Boor, written out. `knots` has each end three times."""
    k = 2
    for position in range(len(order)):
        x = axis[order[position]]
        while k < len(knots) - 4 and x >= knots[k + 1]:
            k += 1
        l1, l2, l3 = x - knots[k], x - knots[k - 1], x - knots[k - 2]
        r1, r2, r3 = knots[k + 1] - x, knots[k + 2] - x, knots[k + 3] - x
        a = 1 / (r1 + l1 + 1e-100)
        b0, b1 = r1 * a / (r1 + l2 + 1e-100), l1 * a / (r2 + l1 + 1e-100)
        c0 = r1 * b0 / (r1 + l3 + 1e-100)
        c1 = (l2 * b0 + r2 * b1) / (r2 + l2 + 1e-100)
        c2 = l1 * b1 / (r3 + l1 + 1e-100)
        values = r1 * c0, l3 * c0 + r2 * c1, l2 * c1 + r3 * c2, l1 * c2
        for i in range(4):
            centre = k + i - 4  # among the inner knots
            row = centre >> (step - 1)
            if 0 <= row < len(rows) and row * step == centre:
                rows[row, order[position]] = values[i]


def make_low_basis(variable: Variable) -> Basis:
    """Up to four gentle functions of unit variance for interactions, where cubics would chase the tails."""
    if variable.is_nominal:
        functions = list(indicators(variable, min(variable.levels - 1, 4)))
    else:
        bounded = squash(variable.axis)
        square = bounded * bounded
        mass = [variable.values == mass for mass in variable.masses[:1]]
        functions = [variable.axis, *mass, square, bounded, square * square][:4]
    rows, ends = _orthonormal_tiers([function[None] for function in functions])
    return Basis(rows * np.sqrt(rows.shape[1]), ends)


def tensor_basis(first: Basis, second: Basis, precision: type = np.float64) -> Basis:
    """All products, centred. Tier k holds those whose finer factor is in tier k of its basis."""
    pairs, ends = _tensor_layout(first.ends, second.ends)
    return Basis(centred_products(first.rows, second.rows, pairs, precision), ends)


def first_tiers(basis: Basis, count: int) -> Basis:
    ends = basis.ends[:count]
    return Basis(basis.rows[: ends[-1]], ends)


@lru_cache(maxsize=64)
def _tensor_layout(first: Ends, second: Ends) -> tuple[np.ndarray, Ends]:
    shell = np.maximum.outer(*(np.searchsorted(ends, range(ends[-1]), "right") for ends in (first, second)))
    pairs = np.column_stack(np.divmod(np.argsort(shell, axis=None, kind="stable"), second[-1]))
    return pairs, tuple(np.cumsum(np.bincount(shell.ravel())).tolist())


def _orthonormal_tiers(tiers: list[np.ndarray]) -> Basis:
    rows, kept = orthonormalise(centred_rows(np.concatenate(tiers)))
    ends = np.searchsorted(kept, np.cumsum([len(tier) for tier in tiers]))
    return Basis(rows, tuple(sorted(set(ends.tolist()) - {0})))

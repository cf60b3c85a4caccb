"""Functions of one column, and products of those of two, in nested tiers from coarse to fine.

A basis belongs to a column, so every conditioning set that holds the column shares it.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import BSpline

from .._data import Sample, Variable, indicators, squash
from .._runtime import orthonormalise, unit_rows

COARSE = 16  # intervals of a spline, or indicators in a tier

Ends = tuple[int, ...]


class Basis(NamedTuple):
    rows: np.ndarray
    ends: Ends
    """Where each tier ends."""


def main_basis(sample: Sample, j: int, intervals: int = COARSE) -> Basis:
    return sample.cached(("main", j, intervals), lambda: make_main_basis(sample.variable(j), intervals))


def low_basis(sample: Sample, j: int) -> Basis:
    return sample.cached(("low", j), lambda: make_low_basis(sample.variable(j)))


def make_main_basis(variable: Variable, intervals: int = COARSE) -> Basis:
    """Centred and orthonormal: the line, the cubic, then cubic splines with twice the knots each tier."""
    if variable.is_nominal:
        rows = indicators(variable, min(variable.levels - 1, 2 * intervals))
        return _orthonormal_tiers(np.split(rows, range(2 * COARSE, len(rows), 2 * COARSE)))
    axis = variable.axis
    line = [variable.values] if axis is variable.values else [variable.values, axis]
    tiers = [np.array(line + [variable.values == mass for mass in variable.masses])]
    tiers.append(np.array([axis * axis, axis * axis * axis]))
    if variable.codes is not None:
        return _orthonormal_tiers([*tiers, indicators(variable, variable.levels - 1)])
    knots = _knots(variable, intervals)
    stride, ordered, ranks = intervals // 4, axis[variable.order], np.empty_like(variable.order)
    ranks[variable.order] = np.arange(len(axis))
    while stride >= 1 and intervals // stride <= len(axis) / 3:
        # The B-splines centred on a tier's new knots extend the coarser space to the finer one.
        padded = np.concatenate([knots[[0, 0, 0]], knots[::stride], knots[[-1, -1, -1]]])
        chosen = np.eye(len(padded) - 4)[:, 2 : -2 : 1 if len(tiers) == 2 else 2].copy()
        # In sorted order, each point's interval is found at once.
        tiers.append(BSpline.construct_fast(padded, chosen, 3)(ordered).take(ranks, axis=0).T)
        stride //= 2
    return _orthonormal_tiers(tiers)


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


def tensor_basis(first: Basis, second: Basis) -> Basis:
    """All products, at unit length. Tier k holds those whose finer factor is in tier k of its basis."""
    factors, ends = _tensor_layout(first.ends, second.ends)
    rows = np.empty((len(factors), first.rows.shape[1]), first.rows.dtype)
    for row, (left, right) in zip(rows, factors, strict=True):
        np.multiply(first.rows[left], second.rows[right], out=row)
    return Basis(unit_rows(rows), ends)


def first_tiers(basis: Basis, count: int) -> Basis:
    ends = basis.ends[:count]
    return Basis(basis.rows[: ends[-1]], ends)


def binned_energy(variable: Variable, intervals: int, residual: np.ndarray) -> tuple[float, int]:
    """The sum of squares that means between knots explain, and their number: a cheap look at a fine basis."""
    starts = np.unique(np.searchsorted(variable.axis[variable.order], _knots(variable, intervals)[:-1]))
    sums = np.add.reduceat(residual[variable.order], starts)
    return float(sums @ (sums / np.diff(starts, append=len(residual)))), len(starts)


@lru_cache(maxsize=64)
def _tensor_layout(first: Ends, second: Ends) -> tuple[list[tuple[int, int]], Ends]:
    shell = np.maximum.outer(*(np.searchsorted(ends, range(ends[-1]), "right") for ends in (first, second)))
    factors = [divmod(flat, second[-1]) for flat in np.argsort(shell, axis=None, kind="stable").tolist()]
    return factors, tuple(np.cumsum(np.bincount(shell.ravel())).tolist())


def _knots(variable: Variable, intervals: int) -> np.ndarray:
    """Between quantiles, which starve the tails, and an even grid, which starves the bulk."""
    ordered = variable.axis[variable.order]
    ordered = ordered[np.concatenate([[True], ordered[1:] > ordered[:-1]])]
    even = (ordered - ordered[0]) / (ordered[-1] - ordered[0])
    return np.interp(np.linspace(0, 2, intervals + 1), even + np.linspace(0, 1, len(ordered)), ordered)


def _orthonormal_tiers(tiers: list[np.ndarray]) -> Basis:
    rows = np.concatenate(tiers, out=np.empty((sum(map(len, tiers)), tiers[0].shape[1])))
    rows = unit_rows(rows)  # before centring, so that a constant function counts as zero
    rows -= rows.sum(axis=1, keepdims=True) / rows.shape[1]
    rows, kept = orthonormalise(rows)
    ends = np.searchsorted(kept, np.cumsum([len(tier) for tier in tiers]))
    return Basis(rows, tuple(sorted(set(ends.tolist()) - {0})))

"""A column on the rows of one test: its order, its ties, and a scale without heavy tails."""

import functools
from typing import NamedTuple

import numpy as np

from .columns import Kind, standardise

_HEAVY_TAILS = 6.0  # kurtosis; a Gaussian has 3
_POINT_MASS = 0.05  # share of the rows
_MOST_POINT_MASSES = 2
_MANY_TIES = 0.15  # share of the rows
_SPIKE = 1.5  # times as many rows as the next commonest value has


class Variable(NamedTuple):
    kind: Kind
    values: np.ndarray
    """Standardised."""
    axis: np.ndarray
    """An increasing, standardised function of `values`: the same array, unless that has heavy tails."""
    order: np.ndarray
    """The rows by increasing value."""
    codes: np.ndarray | None
    """For a discrete variable, each row's level: by value if ordinal, else the commonest first."""
    levels: int
    """The number of distinct values."""
    ties: float
    """The chance that two different rows have the same value."""
    masses: np.ndarray
    """The values of a continuous variable that many rows share, the commonest first."""
    is_smooth: bool = False
    """Whether it is continuous, with no floor, ceiling or spike that many rows share.

    At such a value the residual is a function of Z, and its transforms would be hard to regress.
    """

    @property
    def is_nominal(self) -> bool:
        return self.kind in ("binary", "categorical")


def make_variable(values: np.ndarray, kind: Kind = "continuous") -> Variable:
    if kind in ("binary", "categorical"):
        values = _commonest_first(values.astype(np.intp)).astype(float)
    order = sort_rows(values)
    values = standardise(values)
    ordered = values[order]
    starts = np.flatnonzero(np.concatenate([[True], ordered[1:] != ordered[:-1]]))
    counts = np.diff(starts, append=len(values))
    distinct, none = ordered[starts], np.empty(0)
    ties = float(counts @ counts - len(values)) / len(values) ** 2
    if len(distinct) == 1:
        return Variable("constant", values, values, order, None, 1, ties, none)
    if kind != "continuous":
        codes = np.searchsorted(distinct, values)
        return Variable(kind, values, values, order, codes, len(distinct), ties, none)
    common = np.flatnonzero(counts >= max(5, _POINT_MASS * len(values)))
    common = common[np.argsort(-counts[common], kind="stable")[:_MOST_POINT_MASSES]]
    first, second = np.append(counts[common], [0, 0])[:2]
    # The commonest value of a rounded measurement is no spike.
    stands_out = first > _SPIKE * second or not {0, len(distinct) - 1}.isdisjoint(common.tolist())
    is_smooth = bool(first <= _MANY_TIES * len(values) or not stands_out)
    axis = _compress(values, distinct)
    return Variable(kind, values, axis, order, None, len(distinct), ties, distinct[common], is_smooth)


def sort_rows(values: np.ndarray) -> np.ndarray:
    """Ties come shuffled: in a sorted file, rows that are merely adjacent are alike in other columns."""
    shuffle = shuffled_rows(len(values))
    return shuffle[np.argsort(values[shuffle])]


def indicators(variable: Variable, count: int) -> np.ndarray:
    return (np.arange(count)[:, None] == variable.codes).astype(float)


def squash(axis: np.ndarray) -> np.ndarray:
    """Into (-1, 1), about as ranks would, but smoothly: a smooth law stays smooth in the result."""
    return axis / np.sqrt(axis * axis + 2.0)


def kurtosis(centred: np.ndarray) -> float:
    squares = centred * centred
    return len(centred) * float(squares @ squares) / max(float(centred @ centred) ** 2, 1e-300)


@functools.lru_cache(maxsize=4)
def shuffled_rows(rows: int) -> np.ndarray:
    return np.random.default_rng(0).permutation(rows)


def _commonest_first(codes: np.ndarray) -> np.ndarray:
    return np.argsort(np.argsort(-np.bincount(codes), kind="stable"))[codes]


def _compress(values: np.ndarray, distinct: np.ndarray) -> np.ndarray:
    """Of asinh and a logarithm from either end, the one that leaves the lightest tails."""
    count = len(distinct)
    if count < 8 or kurtosis(values) <= _HEAVY_TAILS:
        return values
    low, middle, high = distinct[[count // 4, count // 2, 3 * count // 4]]
    near = max(1, count // 100)
    candidates = [
        np.arcsinh((values - middle) / (high - low)),
        np.log(values - distinct[0] + (distinct[near] - distinct[0])),
        -np.log(distinct[-1] - values + (distinct[-1] - distinct[-1 - near])),
    ]
    return min(map(standardise, candidates), key=kurtosis)

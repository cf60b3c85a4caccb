"""The shared smoother: regression splines of each column of Z, and products for each pair of columns.

Let B stack the terms' rows from coarse to fine, L be the Cholesky factor of B B', and M be its inverse.
M B is orthonormal and depends on Z alone, so one M serves every target y. The coordinates c = M B y come in
groups, a tier of a term each. A target keeps the groups that stand out from its noise, and its fit is B' M' c
over those. B B' is assembled from blocks that belong to two terms, which overlapping sets share.

Products with B may be in single precision, unless a fit is so close that it shows.
"""

from collections.abc import Hashable
from functools import cache, cached_property, lru_cache, partial
from itertools import accumulate, combinations, combinations_with_replacement
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from .._data import CLOSE_FIT, Given, Sample, precision_of
from .._runtime import ANY_ORDER, cholesky, compiled, inner, subtract_combinations
from .bases import COARSE, Basis, first_tiers, low_basis, main_basis, tensor_basis
from .fit import Fit, Regression

_MOST_COLUMNS = 6
_ROWS_A_FUNCTION = 4
_RIDGE = 1e-5  # on products in single precision, whose inner products err by a few 1e-7
_TRANSFORM_LEVEL = 3  # the finest for transforms, whose laws are faint: 8 intervals, and 4 products a pair

# How often a group of pure noise is kept. A missed signal costs level, and kept noise costs power.
_CHANCE = 0.02
_CHANCE_AFTER_STRONG = 0.12
_STRONG = 4.0  # the F ratio of a tier that makes the next one likely

Term = tuple[int, ...]  # a column, or two columns and the number of functions of each


class _Layout(NamedTuple):
    """How the coordinates fall into groups. It depends on the terms' sizes alone."""

    size: int
    """The number of rows of B."""
    places: np.ndarray
    """For each row of each term in turn, the row of B that it is, or -1."""
    terms: list[np.ndarray]
    """For each term, the rows of B that its first rows are."""
    starts: np.ndarray
    """Where each group starts, and where the last ends."""
    coarser: np.ndarray
    """The group a tier below each group; itself for the lowest."""
    thresholds: np.ndarray
    """For each group, the F ratio that keeps it: as a rule, and after a strong tier."""


def suits_smoother(given: Given) -> bool:
    widths = [variable.levels - 1 if variable.is_nominal else 1 for variable in given.variables]
    return (
        len(widths) <= _MOST_COLUMNS
        and max(widths) <= 2 * COARSE
        and sum(widths) <= given.sample.size / (2 * _ROWS_A_FUNCTION)
    )


class Smoother:
    def __init__(self, given: Given, precision: type | None = None) -> None:
        sample = given.sample
        precision = precision or precision_of(sample)
        # Not `given` itself, which holds this: the cycle would keep B in memory.
        self._sample, self._zs, self._precision = sample, given.zs, precision
        width = 4 if len(given.zs) <= 3 else 3
        keys: list[Term] = [(j,) for j in given.zs] + [(j, k, width) for j, k in combinations(given.zs, 2)]
        terms = {term: _basis(sample, term, precision) for term in keys}
        shape = tuple(basis.ends for basis in terms.values()), len(given.zs), sample.size
        self._layouts = layout, _ = _layout(*shape, np.inf), _layout(*shape, _TRANSFORM_LEVEL)
        self._rows: np.ndarray = np.empty((layout.size, sample.size), precision)
        self._rows[0] = sample.size**-0.5
        for basis, places in zip(terms.values(), layout.terms, strict=True):
            self._rows[places] = basis.rows[: len(places)]
        self._factor, self._independent = given.cached(
            ("factor", precision), partial(_factorise, sample, terms, layout, precision)
        )

    @cached_property
    def _in_double(self) -> Regression:
        return Smoother(Given(self._sample, self._zs), np.float64)

    def fit(self, targets: np.ndarray, guide: np.ndarray | None = None) -> Fit:
        layout, targets = self._layouts[guide is not None], np.ascontiguousarray(targets, float)
        sums = inner(targets.astype(self._precision, copy=False), self._rows[: layout.size])
        leverage, work = np.empty(len(targets)), np.empty((2, len(layout.coarser)))
        used, least_left = _select(
            targets, self._factor, self._independent, *layout[3:], sums, leverage, work
        )
        if self._precision is np.float32 and least_left <= CLOSE_FIT:
            return self._in_double.fit(targets, guide)
        return Fit(subtract_combinations(targets, sums[:, :used], self._rows), leverage)


@compiled(fastmath=ANY_ORDER)
def _select(
    targets: np.ndarray,
    factor: np.ndarray,
    independent: np.ndarray,
    starts: np.ndarray,
    coarser: np.ndarray,
    thresholds: np.ndarray,
    sums: np.ndarray,
    leverage: np.ndarray,
    work: np.ndarray,
) -> tuple[int, float]:
    """Turn `sums`, which is B y for each target y, into the coefficients of its fit, and fill in `leverage`.

    `factor` is L'. Returns the number of rows of B in use, and the least share of a target that B leaves.
    """
    rows, count, used, least_left = targets.shape[1], sums.shape[1], 1, 1.0
    for y in range(len(targets)):
        total = 1e-300
        for t in range(rows):
            total += targets[y, t] * targets[y, t]
        left = total
        for group in range(len(coarser)):
            energy, size = 0.0, 0.0
            for i in range(starts[group], starts[group + 1]):
                coordinate = sums[y, i] / factor[i, i]
                for j in range(np.uintp(i + 1), np.uintp(count)):
                    sums[y, j] -= coordinate * factor[i, j]
                sums[y, i] = coordinate * independent[i]  # the others would magnify rounding errors
                energy += sums[y, i] * sums[y, i]
                size += independent[i]
            work[0, group], work[1, group] = energy / (size + 1e-9), size
            left -= energy
        least_left = left / total if left < least_left * total else least_left
        noise, kept, end = (left if left > 1e-20 else 1e-20) / (rows - count if rows > count else 1), 0.0, 1
        for group in range(len(coarser)):
            follows_strong = work[0, coarser[group]] > _STRONG * noise
            if work[0, group] >= thresholds[1 if follows_strong else 0, group] * noise:
                kept, end = kept + work[1, group], starts[group + 1]
            else:
                for i in range(starts[group], starts[group + 1]):
                    sums[y, i] = 0
        for i in range(end - 1, -1, -1):  # L is triangular, so later rows play no part
            later = 0.0
            for j in range(np.uintp(i + 1), np.uintp(end)):
                later += factor[i, j] * sums[y, j]
            sums[y, i] = (sums[y, i] - later) / factor[i, i]
        leverage[y], used = (kept - 1) / rows, end if end > used else used
    return used, least_left


def _basis(sample: Sample, term: Term, precision: type) -> Basis:
    if len(term) == 1 and precision is np.float64:
        return main_basis(sample, term[0])
    return sample.cached(("term", term, precision), lambda: _make_basis(sample, term, precision))


def _make_basis(sample: Sample, term: Term, precision: type) -> Basis:
    if len(term) == 1:
        rows, ends = main_basis(sample, term[0])
        return Basis(rows.astype(precision), ends)
    j, k, width = term
    return tensor_basis(
        first_tiers(low_basis(sample, j), width), first_tiers(low_basis(sample, k), width), precision
    )


@lru_cache(maxsize=512)
def _layout(terms: tuple[tuple[int, ...], ...], columns: int, rows: int, finest: float) -> _Layout:
    """`terms` holds the ends of each term's tiers: the columns', then the pairs'. Row 0 of B is constant."""
    offsets = list(accumulate((ends[-1] for ends in terms), initial=1))
    # A pair's tier follows the columns' tiers of the next finer level.
    tiers = sorted(
        (tier + 1.5 * (term >= columns), term, tier)
        for term, ends in enumerate(terms)
        for tier in range(len(ends))
    )
    order, starts, coarser, is_optional = [0], [0], [0], [False]
    latest: dict[int, int] = {}
    for level, term, tier in tiers:
        ends, offset = terms[term], offsets[term]
        members = range(offset + (ends[tier - 1] if tier else 0), offset + ends[tier])
        if level > finest or (level > 0 and len(order) - 1 + len(members) > rows / _ROWS_A_FUNCTION):
            break
        # The square and the cube stand or fall apart: each kept in vain blunts a test in the tails of Z.
        for part in [members[:1], members[1:]] if level == 1 and len(members) == 2 else [members]:
            coarser.append(latest.get(term, len(starts)))
            latest[term] = len(starts)
            starts.append(len(order))
            is_optional.append(level > 0)
            order += part
    bounds = np.array([*starts, len(order)])
    sizes = bounds[1:] - bounds[:-1]
    thresholds = np.array([_thresholds(size) for size in sizes.tolist()]).T * is_optional
    places = np.full(offsets[-1], -1)
    places[order] = np.arange(len(order))
    parts = [part[part >= 0] for part in np.split(places, offsets[:-1])[1:]]
    return _Layout(len(order), places[1:], parts, bounds, np.array(coarser), np.ascontiguousarray(thresholds))


@cache
def _thresholds(size: int) -> np.ndarray:
    return chdtri(size, [_CHANCE, _CHANCE_AFTER_STRONG]) / size


def _factorise(
    sample: Sample, terms: dict[Term, Basis], layout: _Layout, precision: type
) -> tuple[np.ndarray, np.ndarray]:
    """L', and which rows of B are independent of those before them."""
    keys: list[Hashable] = [(*two, precision, sample.key) for two in combinations_with_replacement(terms, 2)]
    blocks = sample.cache.get_all(keys, lambda key: _block(sample, terms, *key[:2]))
    offsets = np.array([*accumulate((len(basis.rows) for basis in terms.values()), initial=0)])
    gram = np.zeros((layout.size, layout.size))
    gram[0, 0] = 1  # the terms are centred, so orthogonal to the constant
    _assemble(np.concatenate(blocks), offsets, layout.places, gram)
    factor, independent = cholesky(gram)
    return factor.T, independent


@compiled
def _assemble(blocks: np.ndarray, offsets: np.ndarray, places: np.ndarray, gram: np.ndarray) -> None:
    """`blocks` has each term's block with itself and with each later term, one after another."""
    position = 0
    for term in range(len(offsets) - 1):
        for other in range(term, len(offsets) - 1):
            for i in range(offsets[term], offsets[term + 1]):
                for j in range(offsets[other], offsets[other + 1]):
                    if places[i] >= 0 and places[j] >= 0:
                        gram[places[i], places[j]] = gram[places[j], places[i]] = blocks[position]
                    position += 1


def _block(sample: Sample, terms: dict[Term, Basis], term: Term, other: Term) -> np.ndarray:
    first, second = terms[term].rows, terms[other].rows
    if len(other) == 1:
        if term == other:
            return np.eye(len(first)).ravel()
        # Two columns' bases stay in double, since they may be nearly the same.
        first, second = main_basis(sample, term[0]).rows, main_basis(sample, other[0]).rows
    block = inner(first, second).ravel()
    if term == other and first.dtype == np.float32:
        block[:: len(first) + 1] += _RIDGE
    return block

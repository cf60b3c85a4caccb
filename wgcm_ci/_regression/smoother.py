"""The shared smoother: regression splines of each column of Z, and products for each pair of columns.

Let B stack the terms' rows, and M be the inverse Cholesky factor of B B', with rows from coarse to fine.
M B is orthonormal and depends on Z alone, so one M serves every target y. The coordinates c = M B y come in
groups, a tier of a term each. A target keeps the groups that stand out from its noise, and its fit is B' M' c
over those. B B' is assembled from blocks that belong to two terms, which overlapping sets share.

Products with B may be in single precision, unless a fit is so close that it shows.
"""

from functools import cached_property, lru_cache, partial
from itertools import accumulate, combinations, pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from .._data import CLOSE_FIT, Given, Sample, precision_of
from .._runtime import combine, inner, whitener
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

    order: np.ndarray
    """The rows of B, as positions among the constant and all the terms' rows."""
    places: list[np.ndarray]
    """For each term, the rows of B that its first rows are."""
    group: np.ndarray
    """The group of each row of B."""
    starts: np.ndarray
    coarser: np.ndarray
    """The group a tier below each group; itself for the lowest."""
    threshold: np.ndarray
    after_strong: np.ndarray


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
        terms: dict[Term, Basis] = {(j,): main_basis(sample, j) for j in given.zs}
        for j, k in combinations(given.zs, 2):
            terms[j, k, width] = sample.cached(
                ("pair", j, k, width, precision), partial(_pair, sample, j, k, width, precision)
            )
        shape = tuple(basis.ends for basis in terms.values()), len(given.zs), sample.size
        self._layouts = layout, _ = _layout(*shape, np.inf), _layout(*shape, _TRANSFORM_LEVEL)
        self._rows: np.ndarray = np.empty((len(layout.order), sample.size), precision)
        self._rows[0] = sample.size**-0.5
        for basis, places in zip(terms.values(), layout.places, strict=True):
            self._rows[places] = basis.rows[: len(places)]
        self._matrix, self._sizes = given.cached(
            ("factor", precision), partial(_factorise, sample, terms, layout, precision)
        )

    @cached_property
    def _in_double(self) -> Regression:
        return Smoother(Given(self._sample, self._zs), np.float64)

    def fit(self, targets: np.ndarray, guide: np.ndarray | None = None) -> Fit:
        layout, rows = self._layouts[guide is not None], targets.shape[1]
        count, sizes = len(layout.order), self._sizes[: len(layout.starts)]
        matrix = self._matrix[:count, :count]
        coordinates = inner(targets.astype(self._precision, copy=False), self._rows[:count]) @ matrix.T
        energy = np.add.reduceat(coordinates * coordinates, layout.starts, axis=1)
        total = (targets[:, None] @ targets[:, :, None])[:, 0]
        left = total - np.add.reduce(energy, 1, keepdims=True)
        if self._precision is np.float32 and min((left - CLOSE_FIT * total).flat) <= 0:
            return self._in_double.fit(targets, guide)
        ratio = energy / (np.maximum(left, 1e-20) * sizes) * max(rows - count, 1)
        follows_strong = ratio.take(layout.coarser, axis=1) > _STRONG
        keep = ratio >= np.where(follows_strong, layout.after_strong, layout.threshold)
        kept = keep.take(layout.group, axis=1)
        coordinates *= kept
        used = max(kept.nonzero()[1].tolist()) + 1  # M is triangular, so later rows play no part
        coefficients = (coordinates @ matrix[:, :used]).astype(self._precision)
        return Fit(targets - combine(coefficients, self._rows[:used]), (keep @ sizes - 1) / rows)


def _pair(sample: Sample, j: int, k: int, width: int, precision: type) -> Basis:
    lows = [first_tiers(low_basis(sample, column), width) for column in (j, k)]
    return tensor_basis(lows[0], lows[1], precision)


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
    group = np.searchsorted(starts, np.arange(len(order)), side="right") - 1
    sizes = np.bincount(group)
    threshold, after_strong = chdtri(sizes, [[_CHANCE], [_CHANCE_AFTER_STRONG]]) / sizes * is_optional
    place = {position: row for row, position in enumerate(order)}
    places = [np.array([place[k] for k in range(*span) if k in place], int) for span in pairwise(offsets)]
    return _Layout(
        np.array(order), places, group, np.array(starts), np.array(coarser), threshold, after_strong
    )


def _factorise(
    sample: Sample, terms: dict[Term, Basis], layout: _Layout, precision: type
) -> tuple[np.ndarray, np.ndarray]:
    """M, and each group's size without the rows that depend on earlier ones."""
    gram = _gram(sample, terms, precision)
    matrix, independent = whitener(gram.take(layout.order, axis=0).take(layout.order, axis=1))
    matrix *= independent[:, None]  # the others would magnify rounding errors
    return matrix, np.maximum(np.add.reduceat(independent, layout.starts, dtype=float), 1e-3)


def _gram(sample: Sample, terms: dict[Term, Basis], precision: type) -> np.ndarray:
    offsets = list(accumulate((len(basis.rows) for basis in terms.values()), initial=1))
    items = [
        (term, basis.rows, slice(start, stop))
        for (term, basis), (start, stop) in zip(terms.items(), pairwise(offsets), strict=True)
    ]
    gram = np.eye(offsets[-1])  # the terms are centred, so orthogonal to the constant
    for position, (term, rows, here) in enumerate(items):
        # A column's own rows are orthonormal already.
        for other, other_rows, there in items[position + (len(term) == 1) :]:
            block = sample.cached(("gram", term, other, precision), partial(_block, rows, other_rows))
            gram[here, there] = block
            gram[there, here] = block.T
    return gram


def _block(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """In the precision of `second`. Two columns' bases stay in double, since they may be nearly the same."""
    block = inner(first, second)
    return block + _RIDGE * np.eye(len(block)) if first is second and first.dtype == np.float32 else block

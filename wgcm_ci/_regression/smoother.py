"""The shared smoother: regression splines of each column of Z, and products for each pair of columns.

Let B stack the terms' rows, and M be the inverse Cholesky factor of B B', with rows from coarse to fine.
M B is orthonormal and depends on Z alone, so one M serves every target y. The coordinates c = M B y come in
groups, a tier of a term each. A target keeps the groups that stand out from its noise, and its fit is B' M' c
over those. B B' is assembled from blocks that belong to two terms, which overlapping sets share.
"""

from functools import lru_cache, partial
from itertools import accumulate, combinations, pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from .._data import Given, Sample
from .._runtime import SMALL_PRODUCT, inner, pieces, whitener
from .bases import COARSE, Basis, first_tiers, low_basis, main_basis, tensor_basis
from .fit import Fit

_MOST_COLUMNS = 6
_ROWS_A_FUNCTION = 4
_JOINED_ELEMENTS = 500_000  # up to here, one product with all of B beats one for each term

# How often a group of pure noise is kept. A missed signal costs level, and kept noise costs power.
_CHANCE = 0.02
_CHANCE_AFTER_STRONG = 0.12
_STRONG = 4.0  # the F ratio of a tier that makes the next one likely

Term = tuple[int, ...]  # a column, or two columns and the number of functions of each


class _Layout(NamedTuple):
    """How the coordinates fall into groups. It depends on the terms' sizes alone."""

    order: np.ndarray
    """The rows of B, from coarse to fine."""
    group: np.ndarray
    """The group of each of those."""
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
    def __init__(self, given: Given) -> None:
        sample = given.sample
        width = 4 if len(given.zs) <= 3 else 3
        terms: dict[Term, Basis] = {(j,): main_basis(sample, j) for j in given.zs}
        for j, k in combinations(given.zs, 2):
            terms[j, k, width] = sample.cached(("pair", j, k, width), partial(_pair, sample, j, k, width))
        self._layout = _layout(tuple(basis.ends for basis in terms.values()), len(given.zs), sample.size)
        self._matrix, self._sizes = given.cached("factor", lambda: _factorise(sample, terms, self._layout))
        self._blocks = [np.full((1, sample.size), sample.size**-0.5), *(b.rows for b in terms.values())]
        if self._matrix.shape[1] * sample.size <= _JOINED_ELEMENTS:
            self._blocks = [np.concatenate(self._blocks)]

    def fit(self, targets: np.ndarray, guide: np.ndarray | None = None) -> Fit:
        layout, rows = self._layout, targets.shape[1]
        coordinates = self._project(targets) @ self._matrix.T
        energy = np.add.reduceat(coordinates * coordinates, layout.starts, axis=1)
        left = (targets[:, None] @ targets[:, :, None])[:, 0] - np.add.reduce(energy, 1, keepdims=True)
        ratio = energy / (np.maximum(left, 1e-20) * self._sizes) * max(rows - len(layout.group), 1)
        follows_strong = ratio.take(layout.coarser, axis=1) > _STRONG
        keep = ratio >= np.where(follows_strong, layout.after_strong, layout.threshold)
        coordinates *= keep.take(layout.group, axis=1)
        return Fit(self._subtract(targets, coordinates @ self._matrix), (keep @ self._sizes - 1) / rows)

    def _project(self, targets: np.ndarray) -> np.ndarray:
        if len(self._blocks) == 1:
            return inner(targets, self._blocks[0])
        return np.concatenate([inner(targets, block) for block in self._blocks], axis=1)

    def _subtract(self, targets: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
        if len(self._blocks) == 1 and len(targets) * self._blocks[0].size <= SMALL_PRODUCT:
            return targets - coefficients @ self._blocks[0]
        residuals, start = targets.copy(), 0
        for block in self._blocks:
            for part in pieces(targets.shape[1], len(targets) * len(block)):
                residuals[:, part] -= coefficients[:, start : start + len(block)] @ block[:, part]
            start += len(block)
        return residuals


def _pair(sample: Sample, j: int, k: int, width: int) -> Basis:
    basis = tensor_basis(first_tiers(low_basis(sample, j), width), first_tiers(low_basis(sample, k), width))
    rows = basis.rows
    rows -= rows.sum(axis=1, keepdims=True) / sample.size
    return basis


@lru_cache(maxsize=256)
def _layout(terms: tuple[tuple[int, ...], ...], columns: int, rows: int) -> _Layout:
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
        if level > 0 and len(order) - 1 + len(members) > rows / _ROWS_A_FUNCTION:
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
    return _Layout(np.array(order), group, np.array(starts), np.array(coarser), threshold, after_strong)


def _factorise(sample: Sample, terms: dict[Term, Basis], layout: _Layout) -> tuple[np.ndarray, np.ndarray]:
    """M, with a column for each row of B, and each group's size without rows that depend on earlier ones."""
    gram = _gram(sample, terms)
    inverse, independent = whitener(gram.take(layout.order, axis=0).take(layout.order, axis=1))
    transposed = np.zeros((len(gram), len(inverse)))
    transposed[layout.order] = inverse.T
    return transposed.T, np.maximum(np.add.reduceat(independent, layout.starts, dtype=float), 1e-3)


def _gram(sample: Sample, terms: dict[Term, Basis]) -> np.ndarray:
    offsets = list(accumulate((len(basis.rows) for basis in terms.values()), initial=1))
    items = [
        (term, basis.rows, slice(start, stop))
        for (term, basis), (start, stop) in zip(terms.items(), pairwise(offsets), strict=True)
    ]
    gram = np.eye(offsets[-1])  # the terms are centred, so orthogonal to the constant
    for position, (term, rows, here) in enumerate(items):
        # A column's own rows are orthonormal already.
        for other, other_rows, there in items[position + (len(term) == 1) :]:
            block = sample.cached(("gram", term, other), partial(inner, rows, other_rows))
            gram[here, there] = block
            gram[there, here] = block.T
    return gram

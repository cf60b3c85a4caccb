"""The shared smoother: regression splines of each column of Z, and products for each pair of columns.

Let B stack the terms' rows, and M be the inverse Cholesky factor of B B', with rows from coarse to fine.
M B is orthonormal and depends on Z alone, so one M serves every target y. The coordinates c = M B y come in
groups, a tier of a term each. A target keeps the groups that stand out from its noise, and its fit is B' M' c
over those. B B' is assembled from blocks that belong to two terms, which overlapping sets share.
"""

from __future__ import annotations

from functools import partial
from itertools import accumulate, combinations
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from .._sample import Given, Sample
from .bases import COARSE, Basis, first_tiers, low_basis, main_basis, tensor_basis
from .fit import Fit
from .linalg import inner, pieces, whitener

_MOST_COLUMNS = 6
_ROWS_A_FUNCTION = 4
_JOINED_ELEMENTS = 500_000  # up to here, one product with all of B beats one for each term

# F ratios. They are generous, since a missed signal costs level and kept noise costs only a little power.
_CHANCE = 0.05
_STRONG = 4.0
_AFTER_STRONG = 1.2

Term = tuple[int, ...]  # a column, or two columns and the number of functions of each


class _Factor(NamedTuple):
    matrix: np.ndarray
    """M, with a column for each row of B."""
    group: np.ndarray
    """The group of each row of M."""
    starts: np.ndarray
    sizes: np.ndarray
    """Of each group, without rows that depend on earlier ones."""
    coarser: np.ndarray
    """The group a tier below each group; itself for the lowest."""
    threshold: np.ndarray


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
        self._factor = given.cached("factor", lambda: _factorise(sample, terms))
        self._blocks = [basis.rows for basis in terms.values()]
        if len(terms) > 1 and self._factor.matrix.shape[1] * sample.size <= _JOINED_ELEMENTS:
            self._blocks = [np.concatenate(self._blocks)]

    def fit(self, targets: np.ndarray, guide: np.ndarray | None = None) -> Fit:
        factor, rows = self._factor, targets.shape[1]
        residuals = targets - targets.sum(axis=1, keepdims=True) / rows
        projections = np.concatenate([inner(residuals, block) for block in self._blocks], axis=1)
        coordinates = projections @ factor.matrix.T
        energy = np.add.reduceat(coordinates * coordinates, factor.starts, axis=1)
        left = np.einsum("ij,ij->i", residuals, residuals) - energy.sum(axis=1)
        noise = np.maximum(left, 1e-20)[:, None] / max(rows - 1 - len(factor.group), 1)
        ratio = energy / (noise * factor.sizes)
        keep = ratio >= np.where(
            ratio.take(factor.coarser, axis=1) > _STRONG, _AFTER_STRONG, factor.threshold
        )
        keep |= factor.threshold == 0
        coefficients = (coordinates * keep[:, factor.group]) @ factor.matrix
        start = 0
        for block in self._blocks:
            for part in pieces(rows, len(targets) * len(block)):
                residuals[:, part] -= coefficients[:, start : start + len(block)] @ block[:, part]
            start += len(block)
        return Fit(residuals, keep @ factor.sizes / rows)


def _pair(sample: Sample, j: int, k: int, width: int) -> Basis:
    basis = tensor_basis(first_tiers(low_basis(sample, j), width), first_tiers(low_basis(sample, k), width))
    rows = basis.rows
    rows -= rows.mean(axis=1, keepdims=True)
    return basis


def _factorise(sample: Sample, terms: dict[Term, Basis]) -> _Factor:
    offsets = dict(zip(terms, accumulate((len(b.rows) for b in terms.values()), initial=0), strict=False))
    gram = _gram(sample, terms, offsets)
    # A pair's tier follows the columns' tiers of the next finer level.
    tiers = sorted(
        (tier + 1.5 * (len(term) > 1), offsets[term], tier, term)
        for term, basis in terms.items()
        for tier in range(len(basis.ends))
    )
    order: list[int] = []
    starts: list[int] = []
    coarser, threshold = [], []
    latest: dict[Term, int] = {}
    for level, offset, tier, term in tiers:
        ends = terms[term].ends
        members = range(offset + (ends[tier - 1] if tier else 0), offset + ends[tier])
        if level > 0 and len(order) + len(members) > sample.size / _ROWS_A_FUNCTION:
            break
        coarser.append(latest.get(term, len(starts)))
        latest[term] = len(starts)
        starts.append(len(order))
        threshold.append(chdtri(len(members), _CHANCE) / len(members) if level > 0 else 0.0)
        order += members
    rows = np.array(order)
    inverse, independent = whitener(gram.take(rows, axis=0).take(rows, axis=1))
    matrix = np.zeros((len(rows), len(gram)))
    matrix[:, rows] = inverse
    sizes = np.maximum(np.add.reduceat(independent.astype(float), starts), 1e-3)
    group = np.searchsorted(starts, np.arange(len(rows)), side="right") - 1
    return _Factor(matrix, group, np.array(starts), sizes, np.array(coarser), np.array(threshold))


def _gram(sample: Sample, terms: dict[Term, Basis], offsets: dict[Term, int]) -> np.ndarray:
    gram = np.eye(sum(len(basis.rows) for basis in terms.values()))
    items = [
        (term, basis.rows, slice(offsets[term], offsets[term] + len(basis.rows)))
        for term, basis in terms.items()
    ]
    for position, (term, rows, here) in enumerate(items):
        # A column's own rows are orthonormal already.
        for other, other_rows, there in items[position + (len(term) == 1) :]:
            block = sample.cached(("gram", term, other), partial(inner, rows, other_rows))
            gram[here, there] = block
            gram[there, here] = block.T
    return gram

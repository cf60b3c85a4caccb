"""How well parents explain a column: the gain in log-likelihood, less a price for each parameter (BIC).

An ordered column is Gaussian in its normal scores, with a mean and a spread that are each a sum of curves of
the parents and of products of two. A discrete one has a law in each cell of discrete parents (BDeu), or
chances that are such sums. The best model that applies counts. `benchmarks.searches` sets the constants.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from .._runtime import combine, inner, whitener
from .curves import Terms
from .sketch import Sketch

_EDGE_PRICE = 1.5  # in parameters; without it, chance alone joins some of the many pairs
_PRIOR_ROWS = 5.0  # BDeu's equivalent sample size
_LEAST_SHARE = 1 / 3  # of a column's rows, which its parents' missing values must leave
_ROWS_A_FUNCTION = 8  # with fewer, chance fits pass for laws
_MOST_PAIRED = 6  # parents
_PROMISE = 0.75  # share of its price that a tier must seem to earn, as the screen is approximate
_FEWEST_RATINGS = 5  # levels; with fewer, a Gaussian overrates the parents of an ordinal column


class _Fit(NamedTuple):
    gain: float
    unexplained: np.ndarray
    """Residuals, in which a further parent would show."""


class _Design:
    """The parents' terms, made orthonormal from coarse to fine. A fit keeps the tiers that pay."""

    def __init__(self, rows: np.ndarray, gram: np.ndarray, groups: np.ndarray, price: float) -> None:
        self._rows, self._price = rows, price
        self._matrix = whitener(gram)[0]
        self._starts = np.flatnonzero(np.concatenate([[True], groups[1:] != groups[:-1]]))
        self._sizes = np.concatenate([self._starts[1:], [len(groups)]]) - self._starts

    def regress(self, targets: np.ndarray) -> tuple[np.ndarray, float]:
        """The residuals of centred targets, which keep the same tiers, and the number of functions kept."""
        count, length = targets.shape
        coordinates = inner(targets, self._rows) @ self._matrix.T
        energy = np.add.reduceat(coordinates * coordinates, self._starts, axis=1)
        left = np.maximum(np.einsum("ij,ij->i", targets, targets) - energy.sum(axis=1), 1e-9 * length)
        keep = (max(length - len(self._rows), 1) / left) @ energy > 2 * self._price * count * self._sizes
        if not keep.any():
            return targets, 0
        coordinates *= keep.repeat(self._sizes)
        return targets - combine(coordinates @ self._matrix, self._rows), int(keep @ self._sizes)


class Score:
    """Scores of parents for the columns of a sketch. Only a column's `candidates` are ever proposed."""

    def __init__(self, sketch: Sketch, candidates: Sequence[Sequence[int]]) -> None:
        self._terms = [sketch.terms(j) for j in range(len(sketch))]
        self._rows = np.concatenate([terms.rows for terms in self._terms])
        self._coarse = self._rows.astype(np.float32)
        self._gram = self._rows @ self._rows.T
        self._owner = np.repeat(np.arange(len(sketch)), [len(terms.rows) for terms in self._terms])
        self._tier = np.concatenate([terms.tiers for terms in self._terms])
        self._own = [np.flatnonzero(self._owner == j) for j in range(len(sketch))]
        self._group = np.unique(self._owner * 8 + self._tier, return_inverse=True)[1]
        self._first = np.flatnonzero(np.diff(self._group, prepend=-1))
        self._candidates = [np.isin(np.arange(len(sketch)), list(nodes)) for nodes in candidates]
        self._price = math.log(self._rows.shape[1]) / 2
        self._fit = lru_cache(maxsize=8)(self._fit_afresh)  # `promising` soon follows `gain`
        self._product = lru_cache(maxsize=2048)(self._product_afresh)

    def gain(self, y: int, parents: tuple[int, ...]) -> float:
        return self._fit(y, parents).gain - _EDGE_PRICE * self._price * len(parents)

    def promising(self, y: int, parents: tuple[int, ...]) -> list[int]:
        """The candidates that seem worth adding to the parents, the best first."""
        probes = self._fit(y, parents).unexplained.astype(np.float32)
        if not len(probes):
            return []
        probes /= np.sqrt(np.einsum("ij,ij->i", probes, probes) / probes.shape[1] + 1e-12)[:, None]
        squares = np.square(inner(probes, self._coarse))
        if parents:  # a function that the parents nearly express has little length left to correlate with
            chosen = np.concatenate([self._own[j] for j in parents])
            shared = self._gram[chosen]
            shared = whitener(shared[:, chosen])[0] @ shared
            squares /= np.maximum(1 - np.einsum("ij,ij->j", shared, shared), 1e-3)
        excess = np.add.reduceat(squares / 2 - _PROMISE * self._price, self._first, axis=1)
        is_joint = self._terms[y].codes is not None
        excess = np.maximum(excess.sum(axis=0), 0) if is_joint else np.maximum(excess, 0).sum(axis=0)
        worth = np.bincount(self._owner[self._first], excess, len(self._terms)) * self._candidates[y]
        worth[list(parents)] = 0
        return np.argsort(-worth, kind="stable")[: np.count_nonzero(worth)].tolist()

    def _fit_afresh(self, y: int, parents: tuple[int, ...]) -> _Fit:
        own = self._terms[y]
        if not len(own.rows):  # a constant
            return _Fit(0.0, own.rows)
        sources = [self._terms[j] for j in parents]
        masks = [terms.present for terms in (own, *sources) if terms.present is not None]
        rows = np.flatnonzero(np.logical_and.reduce(masks)) if masks else None
        present = slice(None) if rows is None else rows
        count = self._rows.shape[1] if rows is None else len(rows)
        share = count / (self._rows.shape[1] if own.present is None else own.present.sum())
        if share < _LEAST_SHARE or count < _ROWS_A_FUNCTION * len(parents):
            return _Fit(-math.inf, own.rows[:0])
        fits = []
        if own.codes is not None and all(source.codes is not None for source in sources):
            fits.append(_by_cells(own, sources, present))
        elif own.codes is not None:
            fits.append(_by_chances(own.codes[present], self._design(parents, rows), self._price))
        if own.scores is not None and (own.codes is None or (parents and own.levels >= _FEWEST_RATINGS)):
            design = self._design(parents, rows) if parents else None
            fits.append(_by_curves(own.scores[present], design, self._price, own.codes is None))
        gain, residuals = max(fits, key=lambda fit: fit.gain)
        if rows is None:
            return _Fit(gain, residuals)
        unexplained = np.zeros((len(residuals), self._rows.shape[1]))
        unexplained[:, present] = residuals
        return _Fit(gain / share, unexplained)  # as if on all of y's rows, lest gaps decide the order

    def _design(self, parents: tuple[int, ...], present: np.ndarray | None) -> _Design:
        chosen = np.concatenate([self._own[j] for j in parents])
        room = (self._rows.shape[1] if present is None else len(present)) // _ROWS_A_FUNCTION
        chosen = chosen[np.argsort(self._tier[chosen], kind="stable")][:room]
        main = len(chosen)
        pairs = list(combinations(parents, 2))[: room - main] if len(parents) <= _MOST_PAIRED else []
        rows = np.empty((main + len(pairs), self._rows.shape[1]))
        self._rows.take(chosen, axis=0, out=rows[:main], mode="clip")
        for row, pair in zip(rows[main:], pairs, strict=True):
            row[:] = self._product(*pair)
        if present is None:
            gram = np.empty((len(rows), len(rows)))
            gram[:main, :main] = self._gram[chosen[:, None], chosen]
            gram[main:] = inner(rows[main:], rows)
            gram[:, main:] = gram[main:].T
        else:
            rows = rows[:, present]
            rows -= rows.mean(axis=1, keepdims=True)
            gram = rows @ rows.T
        return _Design(
            rows, gram, np.concatenate([self._group[chosen], -1 - np.arange(len(pairs))]), self._price
        )

    def _product_afresh(self, j: int, k: int) -> np.ndarray:
        first, second = (
            t.rows[0] if t.scores is None else t.scores for t in (self._terms[j], self._terms[k])
        )
        product = first * second
        product -= product.mean()
        return product / math.sqrt(product @ product + 1e-12)


def _by_curves(target: np.ndarray, design: _Design | None, price: float, spread: bool) -> _Fit:
    length = len(target)
    target = target - target.sum() / length
    total = target @ target + 1e-9 * length
    residuals, functions = (target[None], 0) if design is None else design.regress(target[None])
    residual = residuals[0]
    gain = -length / 2 * math.log((residual @ residual + 1e-9 * length) / total) - price * functions
    if not spread:
        return _Fit(gain, residuals)
    sizes = np.abs(residual)
    sizes = np.minimum(sizes / (sizes.sum() / length + 1e-12), 4)  # so that no outlier sets the spread
    unexplained = (sizes - sizes.sum() / length)[None]
    if design is not None:
        unexplained, more = design.regress(unexplained)
        if more:
            scale = np.maximum(sizes - unexplained[0], 0.2)
            scaled = residual / scale
            varying = -length / 2 * math.log((scaled @ scaled + 1e-9 * length) / total) - np.log(scale).sum()
            gain = max(gain, varying - price * (functions + more))
    return _Fit(gain, np.concatenate([residuals, unexplained]))


def _by_chances(codes: np.ndarray, design: _Design, price: float) -> _Fit:
    indicators = (np.arange(codes.max() + 1)[:, None] == codes) * 1.0
    usual = indicators.mean(axis=1, keepdims=True)
    residuals, functions = design.regress(indicators - usual)
    chances = np.maximum(indicators - residuals, 0.02 * usual)
    chances /= chances.sum(axis=0)
    gain = np.log(chances[codes, np.arange(len(codes))] / usual[codes, 0]).sum()
    return _Fit(gain - price * functions * (len(usual) - 1), (indicators - chances)[1:])


def _by_cells(own: Terms, sources: list[Terms], present: slice | np.ndarray) -> _Fit:
    codes = np.asarray(own.codes)[present]
    levels, cells, possible = int(codes.max()) + 1, np.zeros(len(codes), dtype=np.intp), 1
    for source in sources:
        cells, possible = cells * source.levels + np.asarray(source.codes)[present], possible * source.levels
    if possible > len(codes):
        return _Fit(-math.inf, own.rows[:0, present])
    counts = np.bincount(cells * levels + codes, minlength=possible * levels).reshape(possible, levels)
    chances = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    residuals = (np.arange(1, levels)[:, None] == codes) - chances.T[1:, cells]
    return _Fit(_evidence(counts) - _evidence(counts.sum(axis=0, keepdims=True)), residuals)


def _evidence(counts: np.ndarray) -> float:
    """The log of the chance of these counts, a row a cell, under a Dirichlet prior on each cell's law."""
    each, cell = _PRIOR_ROWS / counts.size, _PRIOR_ROWS / len(counts)
    return float(
        (gammaln(counts + each) - gammaln(each)).sum()
        - (gammaln(counts.sum(axis=1) + cell) - gammaln(cell)).sum()
    )

"""How well parents explain a column: the gain in log-likelihood, less a price for each parameter (BIC).

An ordered column is Gaussian in its normal scores, with a mean and a spread that are each a sum of curves of
the parents, and for the mean of products of two. A discrete one has a law in each cell of discrete parents
(BDeu), or chances that are such sums. The best model that applies counts. `benchmarks.searches` sets the
constants.

A family is fitted once, on all the rows. Its score on a subsample adds up the log-likelihood of that
subsample's rows, as in the RELL bootstrap of Kishino, Miyata and Hasegawa (1990). So all subsamples share one
fit.
"""

import math

import numpy as np

from .._runtime import compiled
from .curves import MOST_LEVELS
from .families import MOST_PAIRED, TIERS, Table, fit
from .models import Design, add, dot
from .quick_fits import QuickFits

MOST_PARENTS = 15
_MOST_KEPT = 96  # functions in a regression
_KEPT_PRODUCTS = 500  # of two columns, which many families share; all those of 32 columns
_BLOCKS = 20
_PROMISE = 0.75  # share of its price that a group must seem to earn, as the screen is approximate


class Score:
    """Scores of families, on the rows of `quick_fits` and on `subsamples` parts of them.

    `candidates[y, x]` says whether x may be proposed as a parent of y.
    """

    def __init__(self, quick_fits: QuickFits, candidates: np.ndarray, subsamples: int) -> None:
        terms = [quick_fits.terms(j) for j in range(len(quick_fits))]
        rows, bounds = quick_fits.blocks(_BLOCKS)
        own = np.concatenate([each.rows for each in terms])[:, rows].astype(np.float32, order="C")
        room = MOST_PARENTS * MOST_LEVELS + math.comb(MOST_PAIRED, 2)
        made, double = room + _KEPT_PRODUCTS, own.astype(float)
        self._design = Design(
            np.concatenate([own, np.zeros((made, len(rows)), np.float32)]),
            double @ double.T,
            np.empty((made, len(own) + made), np.float32),
            np.zeros((len(terms), len(terms)), np.intp),
            np.append(np.full(len(own) + made, -1), len(own)),
            np.zeros(room, np.intp),
            np.zeros(room, np.intp),
            np.zeros(_MOST_KEPT, np.intp),
            np.zeros((_MOST_KEPT, _MOST_KEPT)),
            np.zeros((MOST_LEVELS, _MOST_KEPT)),
        )

        def stacked(parts: list[np.ndarray | None], otherwise: int, dtype: type) -> np.ndarray:
            full = [np.full(len(rows), otherwise) if part is None else part[rows] for part in parts]
            return np.array(full, dtype)

        offsets = np.cumsum([0] + [len(each.rows) for each in terms[:-1]])
        firsts = [
            e.rows[0] * len(rows) ** 0.5 if e.scores is None and len(e.rows) else e.scores for e in terms
        ]
        self._table = Table(
            offsets[:, None] + np.array([np.searchsorted(each.tiers, range(TIERS + 1)) for each in terms]),
            stacked(firsts, 0, np.float32),
            np.array([each.scores is not None for each in terms]),
            stacked([each.codes for each in terms], 0, np.uint8),
            np.array([each.levels for each in terms]),
            stacked([each.present for each in terms], 1, np.float32),
            quick_fits.copies(),
            np.array(candidates, dtype=bool, order="C"),
            bounds,
            _members(len(bounds) - 1, subsamples),
        )
        self._work = np.zeros((MOST_LEVELS + 5, len(rows)), np.float32)

    def gains(self, families: np.ndarray, out: np.ndarray) -> None:
        """Fill each family's row of `out` with its score on all the rows, and then on each subsample.

        A row of `families` has a column, the number of its parents, and the parents.
        """
        fit(self._table, self._design, families, self._work, out)

    def promising(self, family: np.ndarray) -> np.ndarray:
        """The candidates that seem worth adding to the family's parents, the best first."""
        start, stop = fit(self._table, self._design, family[None], self._work, np.empty((1, 1)))
        loss = np.zeros(len(self._table.levels))
        _screen(self._table, self._design, family, self._work[start:stop], loss)
        found = loss.nonzero()[0]
        return found[loss[found].argsort(kind="stable")]


def _members(blocks: int, subsamples: int) -> np.ndarray:
    """All the blocks, and then random halves, each with its complement (Shah and Samworth, 2013)."""
    halves = np.random.default_rng(0).random((subsamples // 2, blocks)).argsort(axis=1) < blocks / 2
    return np.concatenate([np.ones((1, blocks), bool), halves, ~halves])


@compiled
def _screen(
    table: Table, design: Design, family: np.ndarray, residuals: np.ndarray, loss: np.ndarray
) -> None:
    """By how much each candidate's functions seem to exceed their price, with a minus."""
    gram, starts, length, count = design.gram, table.starts, residuals.shape[1], len(residuals)
    y, parents = family[0], family[2 : 2 + family[1]]
    # The parents' coarser functions, and then those of the candidates.
    listed, total, coarse = np.empty(2 * len(gram), np.uintp), 0, 0
    for k in range(len(parents) + len(loss)):
        x = parents[k] if k < len(parents) else k - len(parents)
        for f in range(starts[x, 0], starts[x, 3 if k < len(parents) else TIERS * table.candidates[y, x]]):
            listed[total], total, coarse = f, total + 1, coarse + (k < len(parents))
    # A function that the parents nearly express has little length left to correlate with.
    shared, left = np.empty((coarse, total), np.float32), np.empty(total, np.float32)
    for g in range(total):
        left[g] = 1.0
    for f in range(coarse):
        row, own, scale = shared[f], gram[listed[f]], 1 / math.sqrt(left[f]) if left[f] > 1e-3 else 0.0
        for g in range(total):
            row[g] = own[listed[g]] * scale
        for earlier in range(f):
            add(row, -shared[earlier, f] * scale, shared[earlier])
        for g in range(total):
            left[g] -= row[g] * row[g]
    variances, bar = np.empty(count), _PROMISE * table.copies[y] * math.log(length) / 2
    for t in range(count):
        variances[t] = dot(residuals[t], residuals[t]) / length + 1e-12
    for x in range(len(loss)):
        for tier in range(TIERS * table.candidates[y, x]):
            joint, size = 0.0, starts[x, tier + 1] - starts[x, tier]
            for t in range(count):
                excess = 0.0
                for g in range(coarse, coarse + size):
                    product = dot(residuals[t], design.functions[listed[g]])
                    excess += product * product / (2 * variances[t] * max(left[g], 1e-3)) - bar
                joint += excess if table.levels[y] else max(excess, 0.0)
            loss[x], coarse = loss[x] - max(joint, 0.0), coarse + size
    for j in parents:
        loss[j] = 0.0

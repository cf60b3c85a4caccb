"""A least-squares fit that grows: the functions taken so far, and the target's residual from them.

Let F stack the functions, and L be the Cholesky factor of F F'. New functions go below F, and the residual
below them. Extending L to those rows gives, in the residual's row, its coordinate along the new part of each
function. The square of a coordinate is what that function would explain.
"""

import math
from functools import lru_cache
from itertools import accumulate
from typing import Any

import numpy as np
from scipy.special import fdtri

from ..._data import Variable
from ..._runtime import ANY_ORDER, centred_rows, coefficients_of, compiled, eliminate, lower_inner
from ..cells import cell_means

PRICE = 1.4  # of a function, in units of the noise variance; AIC's 2 would leave more bias
_STRONG = 5.0  # the F ratio of a tier that brings the next tier with it

SPARE = 24  # functions that `gains` and `solve` take at once

_MUCH_FREEDOM = 1000  # from here on, the noise variance counts as known

_MOST_FUNCTIONS = 600
_FUNCTIONS_A_ROOT = 6  # of the rows, or for each of Z's columns; a law that needs more gets marked anyway
_MOST_ELEMENTS = 30_000_000
_FUNCTIONS_AT_ANY_SIZE = 120

# For each precision: a ridge that outweighs the rounding errors of a Gram matrix, the least share of a
# function that must lie outside the span, and the share of the target's variance at which a fit is exact.
_LIMITS: dict[Any, tuple[float, float, float]] = {
    np.float32: (1e-5, 1e-4, 1e-4),
    np.float64: (1e-11, 1e-8, 1e-16),
}


@lru_cache(maxsize=4096)
def bar(functions: int, chance: float, freedom: int = _MUCH_FREEDOM) -> float:
    """The gain over the noise that noise alone exceeds with this chance. The noise has `freedom`."""
    if chance >= 1:  # where SciPy 1.15 gives NaN
        return 0.0
    return max(functions, 1) * float(fdtri(max(functions, 1), freedom, 1 - chance))


class Span:
    """It starts with the means of `cells`, which are subtracted rather than stored, so they may be many.

    `copies` is how often the average row is there. The functions are kept in `precision`.
    """

    def __init__(
        self, target: np.ndarray, precision: type, cells: np.ndarray | None, copies: float, columns: int
    ) -> None:
        self._precision, self._cells, self._copies = precision, cells, copies
        self._ridge, self._least, exact_share = _LIMITS[precision]
        self.length = len(target)
        self.absorbed = 1 if cells is None else int(cells.max()) + 1
        affordable = max(_FUNCTIONS_AT_ANY_SIZE, _MOST_ELEMENTS // self.length)
        useful = round(_FUNCTIONS_A_ROOT * max(math.sqrt(self.length), columns))
        most = min((self.length - self.absorbed) // 2, _MOST_FUNCTIONS, affordable, useful)
        self._rows: np.ndarray = np.empty((most + SPARE + 1, self.length), precision)
        self._factor = np.empty((len(self._rows), len(self._rows)))
        self.coefficients = np.zeros(most)
        self.size = 0
        self.target = target - (target.mean() if cells is None else cell_means(target[None], cells)[0])
        self.residual = self.target
        self.left = float(self.target @ self.target)
        """The residual's sum of squares."""
        self._exact = exact_share * self.left + 1e-200

    @property
    def rows(self) -> np.ndarray:
        """F: centred, and of at most unit length."""
        return self._rows[: self.size]

    @property
    def room(self) -> int:
        return len(self.coefficients) - self.size

    def noise(self, gain: float = 0.0, functions: int = 0) -> float:
        """The residual variance, were more functions to remove `gain` from the sum of squares.

        It counts once for each copy of a row, as it does in a function's gain.
        """
        left = max(self.left - gain, self._exact)
        return self._copies * left / max(self.length - self.absorbed - self.size - functions, 1)

    def aim(self, bias: float) -> float:
        """The noise to reach for T to lose this bias, were X and Y to share all that is removed."""
        return self.noise() * (1 - bias / math.sqrt(self.length))

    def is_exact(self) -> bool:
        """Whether it has come as close as its precision allows."""
        return self.left <= self._exact

    def gains(self, rows: np.ndarray) -> np.ndarray:
        """The sum of squares that each row alone would remove, with the sign of its coefficient."""
        old, products = self.size, self._products(rows)
        eliminate(self._factor, products[:-1], old, old, 0.0, 0.0)
        inside, sums = products[:-1, :old], products[-1, old : old + len(rows)]
        outside = products[:-1].diagonal(old) - np.einsum("ij,ij->i", inside, inside)
        return sums * np.abs(sums) / np.maximum(outside, self._least)

    def solve(self, rows: np.ndarray) -> np.ndarray:
        """The coefficients that the rows would get."""
        lengths = np.sqrt(np.einsum("ij,ij->i", rows, rows) + 1e-200)
        return coefficients_of(self._factor, self._coordinates(rows))[self.size :] / lengths

    def best_step(
        self, variable: Variable, start: int, stop: int, factor: np.ndarray | float
    ) -> tuple[float, int]:
        """The largest gain of a function that is `factor` up to a row in `variable.order[start:stop]`, and 0
        beyond. Also returns that row.
        """
        old, order = self.size, variable.order
        rows = self._rows[: old + 3]
        rows[old], rows[old + 1], rows[old + 2] = self.residual, 1, factor
        below = rows[-1].copy()
        below[order[start:]] = 0
        near = rows.take(order[start:stop], axis=1).astype(float, copy=False)
        first, cuts = (rows @ below).astype(float, copy=False), order[start : stop + 1]
        return _best_step(self._factor, first, near, variable.values, cuts, self._least)

    def offer(self, rows: np.ndarray, chance: float, ends: tuple[int, ...] | None = None) -> int:
        """Take the best run of leading tiers, if noise alone would fit as well with less than `chance`.

        Returns the number of tiers taken.
        """
        old, room = self.size, self.room
        if not (ends := tuple([end for end in ends or (len(rows),) if 0 < end <= room])):
            return 0
        coordinates = self._coordinates(rows[: ends[-1]])
        new = coordinates[old:].tolist()  # 0 for a function that the span holds already
        energy = list(accumulate([each * each for each in new]))
        counts = list(accumulate([1 if each else 0 for each in new]))
        noise, sizes = self.noise(energy[-1], counts[-1]), [counts[end - 1] for end in ends]
        gains = [energy[end - 1] / noise for end in ends]
        freedom = min(self.length - self.absorbed - old - counts[-1], _MUCH_FREEDOM)
        bars = [bar(size, chance, freedom) for size in sizes]
        if not (tiers := _best_run(gains, sizes, bars)):
            return 0
        step, residual, left, local = self._step(coordinates[: old + ends[tiers - 1]])
        # Functions that live where the noise is large must explain more.
        if (fewer := _best_run([gain / local for gain in gains[:tiers]], sizes[:tiers], bars)) < tiers:
            if not (tiers := fewer):
                return 0
            step, residual, left, _ = self._step(coordinates[: old + ends[tiers - 1]])
        if left > self.left - energy[ends[tiers - 1] - 1] / 2:
            # Rounding errors made up the gain, as they can for functions that are nearly in the span.
            return 0
        self.size, self.residual, self.left = old + sizes[tiers - 1], residual, left
        if self.size < len(step):
            kept = np.append(np.arange(old), old + coordinates[old : len(step)].nonzero()[0])
            self._rows[old : self.size], step = self._rows[kept[old:]], step[kept]
            self._factor[old : self.size, : self.size] = self._factor[kept[old:]].take(kept, axis=1)
        self.coefficients[: self.size] += step
        return tiers

    def _step(self, coordinates: np.ndarray) -> tuple[np.ndarray, np.ndarray, float, float]:
        """What these coordinates add to the coefficients; the new residual; and what `_subtract` returns."""
        step = coefficients_of(self._factor, coordinates)
        change = step.astype(self._precision, copy=False) @ self._rows[: len(step)]
        residual = change.astype(float, copy=False)
        left, local = _subtract(self.residual, residual)
        return step, residual, left, local

    def _products(self, rows: np.ndarray) -> np.ndarray:
        """Put the rows and the residual below F, and their inner products below L. Returns those."""
        old, last = self.size, self.size + len(rows)
        new, products = centred_rows(rows, self._rows[old:last]), self._factor[old : last + 1]
        if self._cells is not None:
            new -= cell_means(new, self._cells)
        self._rows[last] = self.residual
        lower_inner(self._rows[old : last + 1], self._rows[:last], old, products)
        products[-1, :old] = 0  # but for the ridge
        return products

    def _coordinates(self, rows: np.ndarray) -> np.ndarray:
        """Of the residual, along the span and then the rows."""
        products, stop = self._products(rows), self.size + len(rows)
        eliminate(self._factor, products, self.size, stop, self._ridge, self._least)
        return products[-1, :stop]


@compiled(fastmath=ANY_ORDER)
def _best_step(
    factor: np.ndarray,
    first: np.ndarray,
    near: np.ndarray,
    values: np.ndarray,
    cuts: np.ndarray,
    least: float,
) -> tuple[float, int]:
    """`near` has the values of F, the residual, 1 and the step's height at the cuts, and `first` their inner
    products with the step up to the first cut. So those of each step f are cumulative sums.
    """
    size, count = len(near) - 3, near.shape[1]
    for j in range(size + 3):
        total = first[j]
        for i in range(count):
            near[j, i] = total = total + near[j, i] * near[size + 2, i]
    for j in range(size):
        for k in range(j):
            share = factor[j, k]
            for i in range(count):
                near[j, i] -= share * near[k, i]
        scale = 1 / factor[j, j]
        for i in range(count):
            near[j, i] *= scale
    best, row = 0.0, 0
    for i in range(count):
        outside = near[size + 2, i] - near[size + 1, i] * near[size + 1, i] / len(values)
        for j in range(size):
            outside -= near[j, i] * near[j, i]
        floor = least * near[size + 2, i] + 1e-100
        gain = near[size, i] * near[size, i] / (outside if outside > floor else floor)
        if gain > best and values[cuts[i]] < values[cuts[i + 1]]:
            best, row = gain, cuts[i]
    return best, row


@compiled(fastmath=ANY_ORDER)
def _subtract(residual: np.ndarray, change: np.ndarray) -> tuple[float, float]:
    """Turn `change` into the new residual.

    Returns its sum of squares, and how many times its mean square it has where the change is large.
    """
    left = weights = weighted = 0.0
    for t in range(len(residual)):
        weight, new = change[t] * change[t], residual[t] - change[t]
        left, weights, weighted = left + new * new, weights + weight, weighted + weight * new * new
        change[t] = new
    local = weighted * len(residual) / (weights * left + 1e-300)
    return left, local if local > 1 else 1.0


def _best_run(gains: list[float], sizes: list[int], bars: list[float]) -> int:
    """How many tiers to take, given each run's gain over the noise, its number of functions and its bar."""
    runs = [k for k, size in enumerate(sizes) if size and gains[k] >= bars[k]]
    if not runs:
        return 0
    best = max(runs, key=lambda k: gains[k] - PRICE * sizes[k])
    gain, size = (
        (gains[best] - gains[best - 1], sizes[best] - sizes[best - 1]) if best else (gains[0], sizes[0])
    )
    return min(best + 1 + (gain > _STRONG * size), len(sizes))

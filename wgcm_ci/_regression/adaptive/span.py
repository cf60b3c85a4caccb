"""A least-squares fit that grows: the functions taken so far, and the target's residual from them.

Let F stack the functions, and M be the lower triangular matrix that makes M F orthonormal. New functions B
have the coordinates C = B F' M' in the span, so their parts outside it have the Gram matrix B B' - C C'. If N
makes those parts orthonormal, they explain N B r of the residual r, and M gains the rows [-N C M, N].
M F itself is never formed.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import fdtri

from ..._runtime import centred_rows, gram_schmidt, inner
from ..cells import cell_means

PRICE = 1.4  # of a function, in units of the noise variance; AIC's 2 would leave more bias
_STRONG = 5.0  # the F ratio of a tier that brings the next tier with it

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
        self._rows: np.ndarray = np.empty((most, self.length), precision)
        self._matrix = np.empty((most, most))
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
        return len(self._rows) - self.size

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
        rows, inside, sums = self._beside(rows)
        outside = np.einsum("ij,ij->i", rows, rows) - np.einsum("ij,ij->i", inside, inside)
        return sums * np.abs(sums) / np.maximum(outside, self._least)

    def solve(self, rows: np.ndarray) -> np.ndarray:
        """The coefficients that the rows would get."""
        lengths = np.sqrt(np.einsum("ij,ij->i", rows, rows) + 1e-200)
        rows, inside, sums = self._beside(rows)
        matrix = self._whitener(rows, inside)
        return matrix @ sums @ matrix / lengths

    def step_gains(self, order: np.ndarray, start: int, stop: int, factor: np.ndarray) -> np.ndarray:
        """For i from `start` to `stop`, the gain of f: `factor` on the rows `order[: i + 1]`, else 0.

        That is (f'r)^2 / (f'f - |M F f|^2), and each inner product is a cumulative sum along the order.
        """
        below, near = np.zeros(self.length), order[start:stop]
        below[order[:start]] = factor[order[:start]]
        first = (self.rows @ below.astype(self._precision))[:, None]
        inside = self._matrix[: self.size, : self.size] @ (
            first + (self.rows[:, near] * factor[near]).cumsum(axis=1)
        )
        squares, sums, products = (
            row @ below + (row[near] * factor[near]).cumsum()
            for row in (factor, np.ones(self.length), self.residual)
        )
        outside = squares - sums * sums / self.length - np.einsum("ij,ij->j", inside, inside)
        return products * products / np.maximum(outside, self._least * squares + 1e-100)

    def offer(self, rows: np.ndarray, chance: float, ends: tuple[int, ...] | None = None) -> int:
        """Take the best run of leading tiers, if noise alone would fit as well with less than `chance`.

        Returns the number of tiers taken.
        """
        ends = tuple(end for end in ends or (len(rows),) if 0 < end <= self.room)
        if not ends:
            return 0
        rows, inside, sums = self._beside(rows[: ends[-1]])
        matrix = self._whitener(rows, inside)
        coordinates, is_new = matrix @ sums, matrix.diagonal() > 0
        energy, counts = (coordinates * coordinates).cumsum().tolist(), is_new.cumsum().tolist()
        noise, sizes = self.noise(energy[-1], counts[-1]), [counts[end - 1] for end in ends]
        gains = [energy[end - 1] / noise for end in ends]
        freedom = min(self.length - self.absorbed - self.size - counts[-1], _MUCH_FREEDOM)
        bars = [bar(size, chance, freedom) for size in sizes]
        if not (tiers := _best_run(gains, sizes, bars)):
            return 0
        new, old = is_new[: ends[tiers - 1]].nonzero()[0], self.size
        self._rows[old : old + len(new)] = rows[new]
        self._matrix[old : old + len(new), :old] = -(matrix[new] @ inside) @ self._matrix[:old, :old]
        self._matrix[old : old + len(new), old : old + len(new)] = matrix[new][:, new]
        self._matrix[:old, old : old + len(new)] = 0
        step, change = self._step(coordinates[new])
        # Functions that live where the noise is large must explain more.
        squares, weights = (self.residual - change) ** 2, change * change
        local = max(float(weights @ squares * self.length / (weights.sum() * squares.sum() + 1e-300)), 1.0)
        if (fewer := _best_run([gain / local for gain in gains[:tiers]], sizes[:tiers], bars)) < tiers:
            if not (tiers := fewer):
                return 0
            step, change = self._step(coordinates[new[: sizes[tiers - 1]]])
        residual = self.residual - change
        if (left := float(residual @ residual)) > self.left - energy[ends[tiers - 1] - 1] / 2:
            # Rounding errors made up the gain, as they can for functions that are nearly in the span.
            return 0
        self.size, self.residual, self.left = len(step), residual, left
        self.coefficients[: self.size] += step
        return tiers

    def _step(self, coordinates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What the next rows of M, with these coordinates, add to the coefficients and to the fit."""
        size = self.size + len(coordinates)
        step = coordinates @ self._matrix[self.size : size, :size]
        return step, (step.astype(self._precision) @ self._rows[:size]).astype(float, copy=False)

    def _beside(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """B, C and B r."""
        rows = centred_rows(rows, self._precision)
        if self._cells is not None:
            rows -= cell_means(rows, self._cells)
        inside = inner(rows, self.rows) @ self._matrix[: self.size, : self.size].T
        return rows, inside, rows @ self.residual.astype(self._precision, copy=False)

    def _whitener(self, rows: np.ndarray, inside: np.ndarray) -> np.ndarray:
        """N."""
        return gram_schmidt(inner(rows, rows) - inside @ inside.T, self._ridge, self._least)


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

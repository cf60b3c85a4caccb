"""A least-squares fit that grows: an orthonormal span, and the target's residual from it."""

import numpy as np
from scipy.special import chdtri

from ..._data import CLOSE_FIT
from ..._runtime import combine, inner, orthonormalise, whitener
from ..cells import cell_means

_MOST_FUNCTIONS = 600
_MOST_ELEMENTS = 30_000_000
_FUNCTIONS_AT_ANY_SIZE = 120
_SLIGHT = 0.5  # in units of T, were X and Y to share all of it; it takes a level of 0.05 to 0.08
PRICE = 1.4  # of a function, in units of the noise variance
_ASKEW = 1e-3  # an error in orthonormality that a second pass removes
_STRONG = 5.0  # the F ratio of a tier that brings the next tier with it


class Span:
    """It starts with the means of `cells`, which are subtracted rather than stored, so they may be many.

    It computes in the precision of `target`.
    """

    def __init__(self, target: np.ndarray, cells: np.ndarray | None, copies: float) -> None:
        self._copies = copies
        self.length = len(target)
        self._cells = cells
        self.absorbed = 1 if cells is None else int(cells.max()) + 1
        affordable = max(_FUNCTIONS_AT_ANY_SIZE, _MOST_ELEMENTS // self.length)
        most = min((self.length - self.absorbed) // 2, _MOST_FUNCTIONS, affordable)
        self._rows = np.empty((most, self.length), target.dtype)
        self.size = 0
        self.target = self._centre(target[None])[0]
        self.residual = self.target.copy()
        self.left = float(self.target @ self.target)
        """The residual's sum of squares."""
        self._exact = (CLOSE_FIT if target.dtype == np.float32 else 1e-16) * self.left + 1e-200

    @property
    def rows(self) -> np.ndarray:
        return self._rows[: self.size]

    @property
    def room(self) -> int:
        return len(self._rows) - self.size

    def noise(self, gain: float = 0.0, functions: int = 0) -> float:
        """The residual variance, were more functions to remove `gain` from the sum of squares.

        It counts once for each copy of a row, as it does in a function's gain.
        """
        left = max(self.left - float(gain), self._exact)
        return self._copies * left / max(self.length - self.absorbed - self.size - functions, 1)

    def aim(self, gain: float = _SLIGHT) -> float:
        """The noise to reach for a gain to count. A smaller gain cannot move a statistic much."""
        return self.noise() * (1 - gain / np.sqrt(self.length))

    def is_worth(self, gain: float, functions: int, chance: float) -> bool:
        """Whether a gain counts, and noise alone would bring it with less than `chance`."""
        noise = self.noise(gain, functions)
        return noise <= self.aim() and gain >= chdtri(functions, chance) * noise

    def is_exact(self) -> bool:
        """Whether it has come as close as its precision allows."""
        return self.left <= self._exact

    def outside(self, rows: np.ndarray) -> np.ndarray:
        """The parts of the rows that the span cannot express."""
        rows = self._centre(rows)
        if self.size:
            rows -= combine(inner(rows, self.rows), self.rows)
        return rows

    def solve(self, rows: np.ndarray, target: np.ndarray, ridge: float) -> np.ndarray:
        """The coefficients of `outside(rows)` for a target. `ridge` is relative to the squared lengths."""
        rows, matrix, _ = self._beside(rows, ridge)
        return matrix.T @ (matrix @ (rows @ target))

    def offer(self, rows: np.ndarray, chance: float, ends: tuple[int, ...] | None = None) -> int:
        """Take the best run of leading tiers, if noise alone would fit as well with less than `chance`.

        Returns the number of tiers taken.
        """
        ends = tuple(end for end in ends or (len(rows),) if end <= self.room)
        if not ends:
            return 0
        rows, matrix, kept = self._beside(rows[: ends[-1]])
        if not len(kept):
            return 0
        matrix = matrix[kept]
        coordinates = matrix @ (rows @ self.residual)
        sizes = np.searchsorted(kept, ends)
        energy, bars = coordinates * coordinates, chdtri(np.maximum(sizes, 1), chance)
        noise = self.noise(energy.sum(), len(kept))
        if not (np.append(0, energy.cumsum())[sizes] >= noise * bars).any():
            return 0
        new = matrix @ rows
        # A function that lives where the noise is large must explain more.
        squares = (self.residual - coordinates @ new) ** 2
        local = np.maximum((new * new) @ squares / (squares.mean() + 1e-30), 1)
        gains = np.append(0, np.cumsum(energy / local))[sizes] / noise
        if not (significant := gains >= bars).any():
            return 0
        best = int(np.where(significant, gains - PRICE * sizes, -np.inf).argmax())
        gain, size = (
            (gains[best] - gains[best - 1], sizes[best] - sizes[best - 1]) if best else (gains[0], sizes[0])
        )
        if best + 1 < len(ends) and gain > _STRONG * size:
            best += 1
        self._take(new[: sizes[best]])
        return best + 1

    def _take(self, new: np.ndarray) -> None:
        # What is left of a function that the span nearly held has large errors, which would compound.
        errors = np.append(self.rows @ new.sum(axis=0), np.einsum("ij,ij->i", new, new) - 1)
        if np.abs(errors).max(initial=0) > _ASKEW:
            rows, matrix, _ = self._beside(new)
            new = orthonormalise(rows[matrix.diagonal() < 2])[0]
        self._rows[self.size : self.size + len(new)] = new
        self.size += len(new)
        self.residual -= (new @ self.residual) @ new
        self.left = float(self.residual @ self.residual)

    def _beside(self, rows: np.ndarray, ridge: float = 0.0) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The rows' parts B outside the span, the M that makes M B orthonormal, and which rows add to it."""
        scale = 1 / np.sqrt((rows[:, None] @ rows[:, :, None])[:, 0, 0] + 1e-12).astype(self._rows.dtype)
        rows = self.outside(rows)
        gram = rows @ rows.T * scale * scale[:, None]
        gram.flat[:: len(gram) + 1] *= 1 + ridge
        matrix, independent = whitener(gram)
        return rows, (matrix * scale).astype(rows.dtype, copy=False), np.flatnonzero(independent)

    def _centre(self, rows: np.ndarray) -> np.ndarray:
        rows = rows.astype(self._rows.dtype, copy=False)
        if self._cells is None:
            return rows - rows.sum(axis=1, keepdims=True) / self.length
        return rows - cell_means(rows, self._cells).astype(rows.dtype, copy=False)

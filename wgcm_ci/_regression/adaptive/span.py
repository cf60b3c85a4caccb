"""A least-squares fit that grows: an orthonormal span, and the target's residual from it."""

import numpy as np
from scipy.special import chdtri

from ..._runtime import orthonormalise, unit_rows
from ..cells import cell_means

_MOST_FUNCTIONS = 600
_MOST_ELEMENTS = 30_000_000
_FUNCTIONS_AT_ANY_SIZE = 120
_SLIGHT = 0.5  # in units of T, were X and Y to share all of it; it takes a level of 0.05 to 0.08
PRICE = 1.4  # of a function, in units of the noise variance
_STRONG = 5.0  # the F ratio of a tier that brings the next tier with it


class Span:
    """It starts with the means of `cells`, which are subtracted rather than stored, so they may be many."""

    def __init__(self, target: np.ndarray, cells: np.ndarray | None, copies: float) -> None:
        self._copies = copies
        self.length = len(target)
        self._cells = cells
        self.absorbed = 1 if cells is None else int(cells.max()) + 1
        affordable = max(_FUNCTIONS_AT_ANY_SIZE, _MOST_ELEMENTS // self.length)
        self._rows = np.empty(
            (min((self.length - self.absorbed) // 2, _MOST_FUNCTIONS, affordable), self.length)
        )
        self.size = 0
        self.target = self._centre(target[None])[0]
        self.residual = self.target.copy()
        self._exact = 1e-16 * (self.target @ self.target) + 1e-200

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
        left = max(self.residual @ self.residual - gain, self._exact)
        return self._copies * left / max(self.length - self.absorbed - self.size - functions, 1)

    def aim(self, gain: float = _SLIGHT) -> float:
        """The noise to reach for a gain to count. A smaller gain cannot move a statistic much."""
        return self.noise() * (1 - gain / np.sqrt(self.length))

    def is_worth(self, gain: float, functions: int, chance: float) -> bool:
        """Whether a gain counts, and noise alone would bring it with less than `chance`."""
        noise = self.noise(gain, functions)
        return noise <= self.aim() and gain >= chdtri(functions, chance) * noise

    def is_exact(self) -> bool:
        return bool(self.residual @ self.residual <= self._exact)

    def outside(self, rows: np.ndarray) -> np.ndarray:
        """The parts of the rows that the span cannot express."""
        rows = self._centre(rows)
        rows -= (rows @ self.rows.T) @ self.rows
        return rows

    def offer(self, rows: np.ndarray, chance: float, ends: tuple[int, ...] | None = None) -> int:
        """Take the best run of leading tiers, if noise alone would fit as well with less than `chance`.

        Returns the number of tiers taken.
        """
        ends = tuple(end for end in ends or (len(rows),) if end <= self.room)
        if not ends:
            return 0
        new, kept = orthonormalise(self.outside(unit_rows(rows[: ends[-1]])))
        if not len(kept):
            return 0
        coordinates = new @ self.residual
        sizes = np.searchsorted(kept, ends)
        energy, bars = coordinates * coordinates, chdtri(np.maximum(sizes, 1), chance)
        noise = self.noise(energy.sum(), len(kept))
        if not (np.append(0, energy.cumsum())[sizes] >= noise * bars).any():
            return 0
        # A function that lives where the noise is large must explain more.
        squares = (self.residual - coordinates @ new) ** 2
        local = np.maximum((new * new) @ squares / (squares.mean() + 1e-300), 1)
        gains = np.append(0, np.cumsum(energy / local))[sizes] / noise
        if not (significant := gains >= bars).any():
            return 0
        best = int(np.where(significant, gains - PRICE * sizes, -np.inf).argmax())
        gain, size = (
            (gains[best] - gains[best - 1], sizes[best] - sizes[best - 1]) if best else (gains[0], sizes[0])
        )
        if best + 1 < len(ends) and gain > _STRONG * size:
            best += 1
        count = sizes[best]
        self._rows[self.size : self.size + count] = new[:count]
        self.size += count
        self.residual -= coordinates[:count] @ new[:count]
        return best + 1

    def _centre(self, rows: np.ndarray) -> np.ndarray:
        if self._cells is None:
            return rows - rows.sum(axis=1, keepdims=True) / self.length
        return rows - cell_means(rows, self._cells)

"""Cell means: the exact regression on columns with few distinct rows, or on none."""

import numpy as np

from .._data import Given
from .._runtime import compiled
from .fit import Fit

_ROWS_A_CELL = 4  # on average; with fewer, too many rows are alone in their cell and say nothing


def cell_codes(given: Given) -> np.ndarray | None:
    """Each row's cell, or None if there are too many."""

    def build() -> np.ndarray | None:
        cells, most = np.zeros(given.sample.size, dtype=np.intp), given.sample.size / _ROWS_A_CELL
        for variable in given.variables:
            if variable.codes is None and variable.levels > most:
                return None
            codes = (
                np.unique(variable.values, return_inverse=True)[1]
                if variable.codes is None
                else variable.codes
            )
            cells = cells * variable.levels + codes
            if variable.codes is None:  # too many levels for a table of all combinations
                cells = np.unique(cells, return_inverse=True)[1]
            renumbered = np.cumsum(np.bincount(cells) > 0) - 1
            if len(given.zs) > 1 and renumbered[-1] >= most:
                return None
            cells = renumbered[cells]
        return cells

    return given.cached("cells", build)


def cell_means(rows: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """Each element replaced by the mean of its cell."""
    rows, out = np.ascontiguousarray(rows, float), np.empty(rows.shape)
    _means(rows, cells, np.zeros((len(rows) + 1, cells.max(initial=0) + 1)), out)
    return out


@compiled
def _means(rows: np.ndarray, cells: np.ndarray, sums: np.ndarray, out: np.ndarray) -> None:
    """All the rows at once, so that no addition waits for the one before it. The last sums are the counts."""
    last = np.uintp(len(rows))
    for t in range(len(cells)):
        cell = np.uintp(cells[t])
        sums[last, cell] += 1
        for k in range(last):
            sums[k, cell] += rows[k, t]
    for k in range(last):
        for j in range(sums.shape[1]):
            sums[k, j] /= sums[last, j]
        for t in range(len(cells)):
            out[k, t] = sums[k, np.uintp(cells[t])]


class Cells:
    def __init__(self, given: Given) -> None:
        self._cells = cells = cell_codes(given) if given.zs else None
        self._shares = None if cells is None else (1 / np.bincount(cells))[cells]

    def fit(self, targets: np.ndarray, guide: np.ndarray | None = None) -> Fit:
        if (cells := self._cells) is None:
            return Fit(targets - targets.mean(axis=1, keepdims=True), np.zeros(len(targets)))
        residuals = targets - cell_means(targets, cells)
        squares = residuals * residuals
        leverage = squares @ self._shares / np.maximum(squares.sum(axis=1), 1e-300)
        return Fit(residuals, np.maximum(leverage - 1 / len(cells), 0), cells)

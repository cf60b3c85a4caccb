"""What a search may ask of a table beside tests: how many rows a test has, and what Z leaves of a column."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from .._data import Column
from .._regression import cell_means
from .._runtime import whitener
from .curves import MOST_LEVELS, Terms, make_terms
from .traits import copies_of

_MOST_ROWS = 2000  # enough to see a partial correlation of 0.1; weaker edges are the tests' to find


class QuickFits:
    """Columns go by their position in `values`. The rows come in an order as good as random."""

    def __init__(self, values: list[np.ndarray], kinds: list[str], units: np.ndarray | None = None) -> None:
        self._values, self._kinds, self._units = values, kinds, units
        self._gaps = {j: gaps for j, column in enumerate(values) if (gaps := np.isnan(column)).any()}
        self._sample = slice(_MOST_ROWS)
        self._terms: dict[int, Terms] = {}

    @classmethod
    def of_columns(cls, columns: Sequence[Column], units: np.ndarray | None = None) -> Self:
        """`units` holds each row's group or stretch of time, if rows depend on each other."""
        return cls([column.values for column in columns], [column.kind for column in columns], units)

    def __len__(self) -> int:
        return len(self._values)

    def on_rows(self, rows: np.ndarray) -> Self:
        units = None if self._units is None else self._units[rows]
        return type(self)([column[rows] for column in self._values], self._kinds, units)

    def blocks(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        """An order of the terms' rows, and the bounds that cut it into up to `count` blocks of units."""
        length = len(self._values[0][self._sample])
        units = np.arange(length) if self._units is None else pd.factorize(self._units[self._sample])[0]
        sizes = np.bincount(units)
        block = ((np.cumsum(sizes) - sizes) * count // length)[units]
        return np.argsort(block, kind="stable"), np.unique(np.append(0, np.cumsum(np.bincount(block))))

    def terms(self, j: int) -> Terms:
        if j not in self._terms:
            self._terms[j] = make_terms(self._values[j][self._sample], self._kinds[j])
        return self._terms[j]

    def copies(self) -> np.ndarray:
        """For each column, how many rows repeat each of its independent values."""
        units = None if self._units is None else self._units[self._sample]
        return copies_of(np.array([column[self._sample] for column in self._values]), units)

    @cached_property
    def correlations(self) -> np.ndarray:
        """Between the columns' lines, or a category's first indicator. Missing values count as the mean."""
        lines = np.array([self.terms(j).rows[:1].sum(axis=0) for j in range(len(self))])
        return lines @ lines.T

    def is_constant(self, j: int) -> bool:
        return self._kinds[j] == "constant"

    def complete_rows(self, columns: Iterable[int]) -> int:
        gaps = [self._gaps[j] for j in columns if j in self._gaps]
        return len(self._values[0]) - (int(np.logical_or.reduce(gaps).sum()) if gaps else 0)

    def share_left(self, x: int, given: Sequence[int]) -> float:
        """The share of x's variance that sums of curves of the others leave, as it is or in ranks."""
        own = self.terms(x)
        if not len(own.rows) or not given:
            return 1.0
        targets = (
            own.rows if own.scores is None else np.array([own.rows[0], own.scores / len(own.scores) ** 0.5])
        )
        rows = np.concatenate([*(self.terms(j).rows for j in given), targets])
        kept: slice | np.ndarray = slice(None)
        if gaps := [self._gaps[j][self._sample] for j in (x, *given) if j in self._gaps]:
            kept = ~np.logical_or.reduce(gaps)
            rows = rows[:, kept]
            rows -= rows.sum(axis=1, keepdims=True) / max(rows.shape[1], 1)
        used, length, absorbed = len(rows) - len(targets), rows.shape[1], 1
        total = np.einsum("ij,ij->i", rows[used:], rows[used:])
        # Terms merge a category's rarer levels, so the means of all its levels are taken out.
        if wide := [j for j in given if self.terms(j).levels == MOST_LEVELS]:
            cells = np.unique(self._values[wide[0]][self._sample][kept], return_inverse=True)[1]
            rows, absorbed = rows - cell_means(rows, cells), int(cells.max(initial=0)) + 1
        if length < 2 * used + absorbed + 2 or not total.all():
            return 1.0
        gram = rows @ rows.T
        explained = ((whitener(gram[:used, :used])[0] @ gram[:used, used:]) ** 2).sum(axis=0)
        shares = (
            np.maximum(gram.diagonal()[used:] - explained, 0) / total * length / (length - used - absorbed)
        )
        return float(shares.mean() if own.scores is None else shares.min())

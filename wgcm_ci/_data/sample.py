"""Which rows a regression uses, and which columns it is given: the two keys of the cache."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from .._doubts import Doubt
from .._options import Options
from .._runtime import Cache
from .._warnings import listed
from .columns import FEWEST_ROWS, Column
from .grouping import Grouping, split_rows
from .variable import Variable, make_variable

Value = TypeVar("Value")


class TooFewRowsError(ValueError):
    """Missing values leave a test too few rows. The first sentence of the message says how many."""

    @property
    def doubt(self) -> Doubt:
        return Doubt("untested", str(self).rpartition(". ")[0])


class Sample:
    """Some rows of the table: all, those complete in some columns, or one side of a split.

    `rows` are their positions in the user's table. They come in the order of their content.
    """

    def __init__(
        self,
        columns: list[Column],
        options: Options,
        cache: Cache,
        key: Hashable,
        rows: np.ndarray,
        grouping: Grouping | None = None,
    ) -> None:
        self.columns = columns
        self.options = options
        self.cache = cache
        self.key = key
        self.rows = rows
        self.size = len(rows)
        self.grouping = grouping
        """Of these rows, if the user said that they depend on each other."""
        self._variables: dict[int, Variable] = {}  # a test asks for them too often to go through the cache

    def _part(self, key: Hashable, positions: np.ndarray) -> Sample:
        whole = self.grouping
        grouping = whole and self.cache.get((key, "grouping"), lambda: whole.on_rows(positions))
        return Sample(self.columns, self.options, self.cache, key, self.rows[positions], grouping)

    def units(self) -> np.ndarray | None:
        """Each row's group or stretch of time, which a split must keep together."""
        return None if self.grouping is None else self.cached("units", self.grouping.units)

    def folds(self, count: int) -> np.ndarray:
        """Each row's fold, from 0 to `count` - 1, for cross-validation. No fold is empty."""
        generator, units = np.random.default_rng(self.options.random_state), self.units()
        if units is None or units.max() + 1 < count:
            return generator.permutation(self.size) % count
        # From the largest unit down, so that the folds come out about equal.
        sizes = np.bincount(units)
        return (np.argsort(np.argsort(-sizes - generator.random(len(sizes)))) % count)[units]

    def cached(self, key: Hashable, build: Callable[[], Value]) -> Value:
        return self.cache.get((self.key, key), build)

    def variable(self, j: int) -> Variable:
        if j not in self._variables:
            column = self.columns[j]
            self._variables[j] = self.cached(j, lambda: make_variable(column.values[self.rows], column.kind))
        return self._variables[j]

    def original(self, j: int, row: int) -> Any:
        """A value as the user wrote it."""
        value = self.columns[j].source.iloc[self.rows[row]]
        return value.item() if isinstance(value, np.generic) else value

    def complete_in(self, used: tuple[int, ...]) -> Sample:
        """Of the whole table, the rows that are complete in these columns."""
        gaps = tuple(sorted([j for j in used if self.columns[j].missing]))
        if not gaps:
            return self

        def complete() -> np.ndarray:
            is_missing = np.any([np.isnan(self.columns[j].values) for j in gaps], axis=0)
            return np.flatnonzero(~is_missing[self.rows])

        rows = self.cache.get(("complete", gaps), complete)
        if len(rows) < FEWEST_ROWS:
            names = listed(repr(self.columns[j].name) for j in gaps)
            raise TooFewRowsError(
                f"Too few rows: {len(rows)} are complete in {names}, "
                f"and a test needs at least {FEWEST_ROWS}. Drop a column, or fill in its missing values."
            )
        return self._part(("complete", gaps), rows)

    def sorted_by(self, zs: tuple[int, ...], sides: tuple[int, ...]) -> Sample:
        """The same rows by their values in Z, so that a split depends on no column outside the test.

        Ties in Z go by a hash of the values of X and Y, the `sides`. Without ties, all pairs share the order.
        """

        def size(j: int) -> np.ndarray:
            """Blind to a number's sign, and to how categories are numbered."""
            codes = (variable := self.variable(j)).codes
            return (
                np.bincount(codes)[codes]
                if codes is not None and variable.is_nominal
                else abs(variable.values)
            )

        keys, used = [size(j).round(9) for j in zs], [zs]
        if all(self.variable(j).levels < self.size for j in zs):
            used.append(sides)
            mixed = np.sum([size(j) for j in sides], axis=0).round(9)
            keys.insert(0, pd.util.hash_array(mixed))
        key = "sorted", *used
        return self._part((self.key, key), self.cached(key, lambda: np.lexsort(keys)))

    def split(self, number: int) -> tuple[Sample, Sample]:
        """The rows that estimate a weight, and the rows that test with it."""

        def draw() -> tuple[np.ndarray, np.ndarray]:
            generator = np.random.default_rng([self.options.random_state, number])
            return split_rows(
                self.size, round(self.options.est_fraction * self.size), self.grouping, generator
            )

        first, second = (
            self._part((self.key, number, side), rows)
            for side, rows in enumerate(self.cached(("split", number), draw))
        )
        return first, second


class Given:
    """A conditioning set on a sample. It lives for a batch of tests, and holds what is too big to cache."""

    def __init__(self, sample: Sample, zs: tuple[int, ...]) -> None:
        self.sample = sample
        self.requested = zs
        varying = {j: variable for j in zs if (variable := sample.variable(j)).levels > 1}
        self.zs = tuple(varying)
        self.variables = list(varying.values())
        self._held: dict[Hashable, Any] = {}

    def cached(self, key: Hashable, build: Callable[[], Value], *, is_fit: bool = False) -> Value:
        return self.sample.cache.get((self.sample.key, self.zs, key), build, is_fit=is_fit)

    def held(self, key: Hashable, build: Callable[[], Value]) -> Value:
        if key not in self._held:
            self._held[key] = build()
        return self._held[key]

"""Which rows a regression uses, and which columns it is given: the two keys of the cache."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np

from ._cache import Cache
from ._columns import Column
from ._options import Options
from ._variable import Variable, make_variable

Value = TypeVar("Value")


class Sample:
    """Some rows of the table: all, those complete in some columns, or one side of a split."""

    def __init__(
        self, columns: list[Column], options: Options, cache: Cache, key: Hashable, rows: np.ndarray
    ) -> None:
        self.columns = columns
        self.options = options
        self.cache = cache
        self.key = key
        self.rows = rows
        self.size = len(rows)

    def cached(self, key: Hashable, build: Callable[[], Value]) -> Value:
        return self.cache.get((self.key, key), build)

    def variable(self, j: int) -> Variable:
        column = self.columns[j]
        return self.cached(j, lambda: make_variable(column.values[self.rows], column.kind))

    def original(self, j: int, row: int) -> Any:
        """A value as the user wrote it."""
        value = self.columns[j].source.iloc[self.rows[row]]
        return value.item() if isinstance(value, np.generic) else value

    def split(self, number: int) -> tuple[Sample, Sample]:
        """The rows that estimate a weight, and the rows that test with it."""

        def draw() -> tuple[np.ndarray, np.ndarray]:
            generator = np.random.default_rng([self.options.random_state, number])
            shuffled = self.rows[generator.permutation(self.size)]
            cut = round(self.options.est_fraction * self.size)
            return np.sort(shuffled[:cut]), np.sort(shuffled[cut:])

        first, second = (
            Sample(self.columns, self.options, self.cache, (self.key, number, side), rows)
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

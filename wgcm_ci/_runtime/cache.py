"""The one cache of a table: bases, Gram blocks, factorisations and residuals, within a memory budget.

Every entry is a pure function of its key, so eviction changes no result.
"""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

Value = TypeVar("Value")

_LARGEST_THRESHOLD = 30_000_000  # bytes, just under glibc's limit
_OVERHEAD = 600  # bytes of an entry's key and Python objects


class CacheInfo(NamedTuple):
    fits: int
    """Regressions of a variable on a conditioning set that were computed."""
    hits: int
    """Regressions and p-values that were served without computing."""
    bytes: int
    """Memory that the cache holds now."""


class Cache:
    """Drops the least recently used entries. A value is an array, or a tuple that may hold arrays."""

    def __init__(self, budget: int) -> None:
        self.budget = budget
        self.fits = 0
        self.hits = 0
        self._bytes = 0
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()
        # glibc returns freed memory to the system, to fault it in again for the next regression, unless a
        # larger block has been freed before (mallopt(3), the dynamic threshold). This one is never touched.
        np.empty(_LARGEST_THRESHOLD, dtype=np.uint8)

    def get(self, key: Hashable, build: Callable[[], Value], *, is_fit: bool = False) -> Value:
        with self._lock:
            if (entry := self._entries.get(key)) is not None:
                self._entries.move_to_end(key)
                self.hits += is_fit
                return entry[0]
        value = build()
        parts = value if isinstance(value, tuple) else (value,)
        size = _OVERHEAD + sum([part.nbytes for part in parts if isinstance(part, np.ndarray)])
        with self._lock:
            self.fits += is_fit
            if size <= self.budget and key not in self._entries:
                self._entries[key] = value, size
                self._bytes += size
                while self._bytes > self.budget:
                    self._bytes -= self._entries.popitem(last=False)[1][1]
        return value

    def get_all(self, keys: list[Hashable], build: Callable[[Any], Value]) -> list[Value]:
        """`get` for many small values, which `build` makes from their keys."""
        with self._lock:
            entries = list(map(self._entries.get, keys))
            for key, entry in zip(keys, entries, strict=True):
                if entry:
                    self._entries.move_to_end(key)
        return [e[0] if e else self.get(k, partial(build, k)) for k, e in zip(keys, entries, strict=True)]

    def info(self) -> CacheInfo:
        return CacheInfo(self.fits, self.hits, self._bytes)

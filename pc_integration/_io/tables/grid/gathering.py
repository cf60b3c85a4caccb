"""Gathering one column from the blocks that pandas parses, in the cheapest form that settles what it is.

A gatherer is chosen by the column's first and last cells. If the rest belie them it gives up, and the column
is read again as text.
"""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from ..written import Cells

Rows = slice | np.ndarray
WIDEST = 128  # bytes in a cell, for reading at a fixed width
_MIX = np.uint64(0x9E3779B97F4A7C15)


class Numbers:
    dtype = None

    def __init__(self, size: int, blank: list[str]) -> None:
        self.values = np.empty(size)
        self.blank = blank
        self.integers = True

    def add(self, rows: Rows, values: np.ndarray) -> bool:
        if values.dtype.kind not in "if" or np.isinf(values).any():
            return False
        self.values[rows] = values
        self.integers &= values.dtype.kind == "i"
        return True


class Labels:
    """Cells as pandas' objects or, at a fraction of the cost, as bytes of a fixed width."""

    def __init__(self, size: int, width: int | None = None) -> None:
        self.dtype = f"S{width}" if width else "object"
        self.codes = np.empty(size, np.int32)
        self.texts: dict[str, int] = {}

    def add(self, rows: Rows, values: np.ndarray) -> bool:
        if values.dtype.kind == "S":
            if _may_be_cut(values):
                return False
            codes, keys = pd.factorize(_keys(values), size_hint=len(self.texts))
            examples = np.empty(len(keys), np.intp)
            examples[codes] = np.arange(len(codes))
            texts = [cell.decode() for cell in values[examples].tolist()]
        else:
            codes, texts = pd.factorize(values)
        known = self.texts
        self.codes[rows] = np.array(
            [known.setdefault(text.strip(), len(known)) for text in texts], np.int32
        ).take(codes)
        return True

    def cells(self) -> Cells:
        first = pd.unique(self.codes[:1000])
        first = first if len(first) == len(self.texts) else pd.unique(self.codes)
        texts = np.array(list(self.texts), dtype=object)[first].tolist()
        return Cells(texts, np.argsort(first).astype(np.min_scalar_type(-len(texts))).take(self.codes))


class Tally:
    """Only how often each text occurs, which is enough to leave out a column of identifiers."""

    def __init__(self, size: int, width: int) -> None:
        self.dtype = f"S{width}"
        self.keys = np.empty(size, np.uint64)

    def add(self, rows: Rows, values: np.ndarray) -> bool:
        values = values if values.dtype.kind == "S" else self._bytes(values)
        self.keys[rows] = _keys(values)
        return not _may_be_cut(values)

    def counts(self, blank: Iterable[str]) -> np.ndarray:
        self.keys.sort()
        firsts = np.flatnonzero(np.concatenate([[True], self.keys[1:] != self.keys[:-1], [True]]))
        blanks = _keys(self._bytes(blank))
        places = np.searchsorted(self.keys, blanks).clip(max=len(self.keys) - 1)
        return np.delete(np.diff(firsts), np.searchsorted(firsts, places[self.keys[places] == blanks]))

    def _bytes(self, texts: Iterable[str]) -> np.ndarray:
        return np.array([text.encode() for text in texts], self.dtype)


def width_for(cells: Sequence[str]) -> int:
    """A number of bytes with room for somewhat longer cells than these, in words of eight."""
    return (max(len(cell.encode()) for cell in cells) + 2) // 8 * 8 + 8


def _may_be_cut(values: np.ndarray) -> bool:
    return bool(values.view(np.uint8)[values.itemsize - 1 :: values.itemsize].any())


def _keys(values: np.ndarray) -> np.ndarray:
    """A hash of each cell's bytes. Two given texts share one about once in 2**64."""
    keys = np.zeros(len(values), np.uint64)
    for word in values.view(np.uint64).reshape(len(values), -1).T:
        keys ^= word
        keys *= _MIX
        keys ^= keys >> np.uint64(29)
    return keys

"""A column as it is written. Each distinct cell is kept once, and so is judged once."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from .spelling import parse_number, split_bound

UNSAVED = "=(no saved value)"
"""Stands in a workbook's cell for a formula that was never worked out."""


class Cells(NamedTuple):
    texts: list[str]  # distinct, in the order of their first rows
    codes: np.ndarray  # for each row, the position of its text

    @classmethod
    def of(cls, cells: Sequence[str] | np.ndarray) -> "Cells":
        codes, texts = pd.factorize(np.asarray(cells, dtype=object))
        return cls(texts.tolist(), codes)


@dataclass(eq=False)
class Written:
    name: str
    lines: np.ndarray
    load: Callable[[], Cells]
    sample: Sequence[str]
    """The cells that are at hand without `load`: all of a small table's, and the first and last of any."""
    numbers: np.ndarray | None = None
    """The values, if pandas found each cell to be missing or a plain number with the mark `decimal`."""
    decimal: str = "."
    tally: np.ndarray | None = None
    """How often each text occurs, missing values aside, if the sample is words that nearly all differ."""

    @cached_property
    def cells(self) -> Cells:
        return self.load()

    @cached_property
    def counts(self) -> dict[str, int]:
        return dict(zip(self.cells.texts, np.bincount(self.cells.codes).tolist(), strict=True))

    def line_of(self, cell: str) -> int:
        return int(self.lines[np.argmax(self.cells.codes == self.cells.texts.index(cell))])

    def where(self, cell: str) -> str:
        return f"line {self.line_of(cell)}, column {self.name!r}"

    @cached_property
    def decimal_mark(self) -> str | None:
        """The mark that the column's own cells show, if any do."""
        if self.numbers is not None and self.numbers.dtype.kind == "i":
            return None
        return self.sample_mark or _shown_decimal(self.cells.texts)

    @cached_property
    def sample_mark(self) -> str | None:
        return _shown_decimal(self.sample)


def _shown_decimal(cells: Iterable[str]) -> str | None:
    """The point or the comma, by a vote of the first cells that only one of them can explain, such as 0,5."""
    votes: Counter[str] = Counter()
    for cell in cells:
        if "." in cell or "," in cell:
            marks = [mark for mark in ".," if parse_number(split_bound(cell)[1], mark)]
            if len(marks) == 1:
                votes[marks[0]] += 1
                if votes.total() == 25:
                    break
    return votes.most_common(1)[0][0] if votes else None


def are_whole(values: np.ndarray) -> bool:
    """Whether all are integers that a float holds exactly. Most columns that are not show it at once."""
    return all(np.all((part == part.round()) & (np.abs(part) < 2**53)) for part in (values[:100], values))

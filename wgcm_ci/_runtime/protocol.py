"""What a search needs of a test."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np

if TYPE_CHECKING:
    from .store import Store

Key = tuple[tuple[int, ...], tuple[int, ...], tuple[int, ...]]
"""The columns of X, of Y and of Z, each sorted, with X's not after Y's."""


class Answer(NamedTuple):
    """What a search needs of one test."""

    pvalue: float
    reason: str = ""
    """Why the test is unreliable; empty if it is reliable."""
    exact: bool = True
    """False if `pvalue` is only an upper bound."""


class SearchTest(Protocol):
    """A test on one table, whose columns go by position. A pickled copy, as workers get, writes no file."""

    method: str
    store: Store
    """The answers so far. The search adds those that workers found, and saves them."""
    units: np.ndarray | None
    """Each row's group or stretch of time, which a subset must keep together; None for independent rows."""

    def answers(
        self, pairs: Sequence[tuple[int, int]], given: Sequence[int], floors: Sequence[float]
    ) -> list[Answer]:
        """Test pairs given one set. A p-value up to its pair's floor may come back as a mere bound."""

    def on_rows(self, rows: np.ndarray) -> SearchTest:
        """The same test on some of the rows, with no warnings and no file."""


def pair_key(x: int, y: int, given: Sequence[int]) -> Key:
    return (min(x, y),), (max(x, y),), tuple(sorted(given))

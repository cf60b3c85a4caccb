"""What a search needs of a test."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from .answer import Answer
from .store import Store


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

"""The state of one target's search: its span, and the axes along which functions are built."""

from dataclasses import dataclass

import numpy as np

from ..._data import Variable
from ..bases import COARSE, Basis, make_low_basis, make_main_basis
from .span import Span

CHANCE = 0.1  # that a kind of function is taken in a round although the residual is noise
ROUND_GAIN = 1.5  # the bias of T that a round must remove for another to follow, which would remove less
_MOST_DERIVED = 6  # axes; each adds a pair with every other


@dataclass
class Axis:
    """A column of Z, or a function of Z that the search has found."""

    variable: Variable
    main: Basis
    low: Basis
    tiers: int = 0
    """How many tiers of `main` are in the span."""
    intervals: int = COARSE
    """Of its finest spline so far."""
    worth: float = 0.0
    """The sum of squares that it has helped to explain."""

    @classmethod
    def of(cls, variable: Variable) -> "Axis":
        return cls(variable, make_main_basis(variable), make_low_basis(variable))

    @property
    def line(self) -> np.ndarray:
        return self.low.rows[0]

    @property
    def gentle(self) -> np.ndarray:
        """The first two functions of `low`, or its only one twice."""
        return self.low.rows[:2] if len(self.low.rows) > 1 else self.low.rows[[0, 0]]

    def untaken(self) -> Basis:
        """The tiers of `main` that are not in the span."""
        start = self.main.ends[self.tiers - 1] if self.tiers else 0
        return Basis(self.main.rows[start:], tuple(end - start for end in self.main.ends[self.tiers :]))


class Search:
    def __init__(self, span: Span, columns: list[Axis], derived: list[Axis]) -> None:
        self.span = span
        self.axes = [Axis(axis.variable, axis.main, axis.low) for axis in columns + derived]
        self.columns = self.axes[: len(columns)]
        self.products: dict[tuple[int, ...], bool] = {}
        """The sets of axes whose product was tried, and whether it was taken."""
        self.sought = self.indexed = 0
        """The span's size when an index was last sought, and when one was last found."""
        self.bumps = 0
        """How many were last tried."""

    @property
    def can_derive(self) -> bool:
        return 1 < len(self.columns) > len(self.axes) - _MOST_DERIVED

    def leading_columns(self) -> list[int]:
        """All the columns, those that explain most first."""
        return sorted(range(len(self.columns)), key=lambda j: -self.columns[j].worth)

    def offer(
        self, axes: list[Axis], rows: np.ndarray, chance: float, ends: tuple[int, ...] | None = None
    ) -> int:
        """`Span.offer`, for functions of these axes."""
        before = self.span.left
        tiers = self.span.offer(rows, chance, ends)
        for axis in axes:
            axis.worth += before - self.span.left
        return tiers


def leaders(scores: list[float], count: int | None = None) -> list[int]:
    """The positions of the largest positive scores."""
    return sorted((k for k, score in enumerate(scores) if score > 0), key=lambda k: -scores[k])[:count]

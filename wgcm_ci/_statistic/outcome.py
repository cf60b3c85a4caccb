"""The outcome of one pair of regressions: the statistics, the p-value, and whether the rows suffice."""

from typing import NamedTuple

import numpy as np

from .._data import Given
from .._doubts import Doubt, Doubts, worded
from .features import Residuals
from .weights import Weights

NO_REJECTION = 0.2  # a p-value above any usual alpha

_FEWEST_SPARE_ROWS = 40
_LEAST_SUPPORT = 8
_ROWS_A_COLUMN = 14  # with fewer, the regressions have no room for a curve in every column of Z


class Outcome(NamedTuple):
    pvalue: float
    exact: bool
    """False if `pvalue` is only an upper bound."""
    statistics: np.ndarray
    driver: tuple[int, ...]
    """The feature of X, the feature of Y and the weight with the strongest evidence; () if none."""
    given: Given
    rung: str
    x: Residuals
    y: Residuals
    weights: Weights | None
    doubts: Doubts = ()
    inflation: float = 1.0
    """The variance of the driver's sum, over what independent rows would give."""

    @property
    def reason(self) -> str:
        return worded(self.doubts)

    @property
    def strength(self) -> float:
        """The size of the driver's T."""
        return abs(self.statistics.item(self.driver))

    @property
    def leverages(self) -> tuple[float, float]:
        """Of the fits of the driver's two features."""
        return self.x.leverage.item(self.driver[0]), self.y.leverage.item(self.driver[1])

    @property
    def columns(self) -> tuple[int, int]:
        """Of the driver's two features."""
        return self.x.labels[self.driver[0]][0], self.y.labels[self.driver[1]][0]

    def factors(self) -> tuple[np.ndarray, np.ndarray]:
        """The driver's weighted feature of X and its feature of Y, whose products T adds up.

        They serve for checks alone, so single precision is enough.
        """
        assert self.weights is not None
        i, j, k = self.driver
        weight = self.weights.rows[i * len(self.y.rows) + j if self.weights.paired else k]
        first, second = self.x.rows[i] * weight, self.y.rows[j]
        return first.astype(np.float32, copy=False), second.astype(np.float32, copy=False)

    @property
    def determined(self) -> tuple[int, ...]:
        return self.x.determined + self.y.determined


def too_few_rows(outcome: Outcome) -> Doubts:
    x, y, (i, j, _) = outcome.x, outcome.y, outcome.driver
    rows = outcome.given.sample.size
    spare = rows - max(len(outcome.given.zs), round(rows * max(outcome.leverages)))
    if spare < _FEWEST_SPARE_ROWS:
        left = f"{spare} are left after the regressions" if spare > 1 else "the regressions use them up"
        return (Doubt("few rows", f"too few rows for the normal approximation: {left}"),)
    if outcome.pvalue <= NO_REJECTION and rows < _ROWS_A_COLUMN * (columns := len(outcome.given.zs)):
        needed = _ROWS_A_COLUMN * columns
        detail = f"too few rows for {columns} columns in Z: {rows}, where the regressions need {needed}"
        return (Doubt("few rows", detail),)
    for side, k in ((x, i), (y, j)):
        if outcome.pvalue > NO_REJECTION:
            k = int(side.support.argmax())
        if side.support.item(k) < _LEAST_SUPPORT:
            name = outcome.given.sample.columns[side.labels[k][0]].name
            detail = f"too few rows for the normal approximation: a handful carry the variation in {name!r}"
            return (Doubt("few rows", detail),)
    return ()

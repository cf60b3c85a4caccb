"""What every regression takes and returns."""

from typing import NamedTuple, Protocol

import numpy as np


class Fit(NamedTuple):
    residuals: np.ndarray
    """A row for each target."""
    leverage: np.ndarray
    """For each target, the share of its noise that the fit absorbed, beyond the mean; 0 if unknown."""
    cells: np.ndarray | None = None
    """Each row's cell, if the fit is by cell means."""
    relevant: tuple[int, ...] = ()
    """The positions in Z of the columns that matter most, if the regression selects."""


class Regression(Protocol):
    def fit(self, targets: np.ndarray, guide: np.ndarray | None = None) -> Fit:
        """Regress each row of `targets` on Z. `guide` is a function of Z that the targets may follow."""

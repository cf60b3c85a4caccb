"""Regressions on Z, and the ladder of them that each choice of `regressor` stands for."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .._data import Given
from .adaptive import Pursuit
from .boosting import boosting
from .cells import Cells, cell_codes
from .crossfit import CrossFitted
from .fit import Regression
from .learners import InSample, Linear, Model, from_estimator, least_squares
from .smoother import Smoother, suits_smoother

_MOST_ALONE = 0.1  # share of the rows that are alone in their cell, and so lost to the test


@dataclass(frozen=True)
class Rung:
    name: str
    fit: Callable[[Given], Regression]
    successor: Rung | None = None
    """The stronger rung that is tried if this one's misfit could explain a rejection."""
    height: int = 0
    exact: bool = False
    """Whether it cannot miss any part of the law."""
    searches: bool = False
    """Whether it chooses functions for each target. That is slow, and follows outliers."""
    predictor: Callable[[Given], Model] | None = None
    """The rung as a model that predicts at new rows, if it can."""

    def on(self, given: Given) -> Regression:
        return given.held(self.name, lambda: self.fit(given))


def _users(given: Given) -> Regression:
    return CrossFitted(from_estimator(given), given.sample, lambda: _ADAPTIVE.on(given))


_MEAN = Rung("mean", Cells, exact=True)
_CELL_MEANS = Rung("cell means", Cells, height=2, exact=True)
_ADAPTIVE = Rung("adaptive spline", Pursuit, height=1, searches=True)
SPLINE = Rung("spline", Smoother, _ADAPTIVE)
LINEAR = Rung("linear", Linear, predictor=least_squares)
_LIGHTGBM = Rung("lightgbm", lambda given: InSample(boosting(given), given.sample.rows), predictor=boosting)
_BY_NAME = {rung.name: rung for rung in (LINEAR, _LIGHTGBM)}


def first_rung(given: Given) -> Rung:
    """The cheapest regression that suits Z and the choice of `regressor`."""
    options = given.sample.options
    if not given.zs:
        return _MEAN
    if not isinstance(options.regressor, str):
        return Rung(options.regressor_name, _users, predictor=from_estimator)
    if options.regressor in _BY_NAME:
        return _BY_NAME[options.regressor]
    if all(variable.codes is not None for variable in given.variables) and cell_codes(given) is not None:
        return _CELL_MEANS
    rung = SPLINE if suits_smoother(given) else _ADAPTIVE
    return rung if options.regressor == "auto" else replace(rung, successor=None)


def next_rung(given: Given, rung: Rung) -> Rung | None:
    """Measurements are rounded. Where that leaves Z few distinct rows, nothing beats their means."""
    if rung.exact or given.sample.options.regressor_name != "auto":
        return None
    cells = cell_codes(given)
    is_tied = cells is not None and np.sum(np.bincount(cells) == 1) <= _MOST_ALONE * len(cells)
    return _CELL_MEANS if is_tied else rung.successor

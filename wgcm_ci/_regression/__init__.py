"""Regressions on Z, and the ladder of them that each choice of `regressor` stands for."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._sample import Given
from .boosting import boosting
from .cells import Cells, cell_codes
from .fit import Fit, Regression
from .learners import InSample, Learner, Linear, feature_matrix, from_estimator, least_squares
from .pursuit import Pursuit
from .smoother import Smoother, suits_smoother

EXACT = ("mean", "cell means")
"""The rungs that cannot miss any part of the law."""

TOP = "lightgbm + spline"
SEARCHING = ("adaptive spline", TOP)


def ladder(given: Given) -> tuple[str, ...]:
    """The regressions to try, cheapest first."""
    options = given.sample.options
    if not given.zs:
        return ("mean",)
    if not isinstance(options.regressor, str):
        return ("estimator",)
    if options.regressor in ("linear", "lightgbm"):
        return (options.regressor,)
    if cell_codes(given) is not None:
        return ("cell means",)
    rungs = ("spline", *SEARCHING)[not suits_smoother(given) :]
    return rungs if options.regressor == "auto" else rungs[:1]


def regression(given: Given, rung: str) -> Regression:
    return given.held(rung, lambda: _RUNGS[rung](given))


def learner(given: Given, rung: str) -> Learner | None:
    """The rung as a model that predicts at new rows, if it can."""
    options = given.sample.options
    if rung == "estimator":
        return from_estimator(options.regressor, options.random_state)
    if rung == "lightgbm":
        return boosting(given)
    return least_squares if rung == "linear" else None


def features(given: Given, rung: str, rows: np.ndarray) -> np.ndarray:
    return feature_matrix(given, rows, one_hot=rung != "lightgbm")


def _in_sample(given: Given, rung: str) -> Regression:
    model = learner(given, rung)
    assert model is not None
    return InSample(model, features(given, rung, given.sample.rows))


class _TreesThenSplines:
    """Trees take the jumps and corners, and splines the slopes that trees leave as stairs."""

    def __init__(self, given: Given) -> None:
        self._trees = regression(given, "lightgbm")
        self._splines = regression(given, "adaptive spline")

    def fit(self, targets: np.ndarray, guide: np.ndarray | None = None) -> Fit:
        # Targets with a guide are transforms of a residual, whose laws are too faint to pay for trees.
        return self._splines.fit(self._trees.fit(targets).residuals if guide is None else targets, guide)


_RUNGS: dict[str, Callable[[Given], Regression]] = {
    "mean": Cells,
    "cell means": Cells,
    "spline": Smoother,
    "adaptive spline": Pursuit,
    TOP: _TreesThenSplines,
    "linear": Linear,
    "lightgbm": lambda given: _in_sample(given, "lightgbm"),
    "estimator": lambda given: _in_sample(given, "estimator"),
}

"""A user's learner: in sample, as in the paper, unless it overfits.

Predicting each fold from the others is not enough then. The predictions still carry the noise of a row's
neighbours, in X and in Y alike, which T's denominator does not count. So they serve as one more function of Z
beside the splines, and get only the weight that they earn there.
"""

from collections.abc import Callable

import numpy as np

from .._data import Sample
from .fit import Fit, Regression
from .learners import Model

_FOLDS = 5
_OVERFIT = 0.95  # the squared error in sample, over that of the same rows when they are held out
_ROWS_TO_JUDGE = 200


class CrossFitted:
    def __init__(self, model: Model, sample: Sample, splines: Callable[[], Regression]) -> None:
        self._learn, self._features, self._splines = model.learn, model.features(sample.rows), splines
        folds = sample.folds(_FOLDS)
        self._folds = [folds == k for k in range(min(_FOLDS, sample.size))]

    def fit(self, targets: np.ndarray, guide: np.ndarray | None = None) -> Fit:
        inside = self._in_sample(targets[0])
        if not self._overfits(targets[0], inside):
            fitted = [inside, *map(self._in_sample, targets[1:])]
            return Fit(targets - np.array(fitted), np.zeros(len(targets)))
        fit = self._splines().fit(targets, guide)
        if guide is not None:  # the transforms of a residual, whose laws are too faint for such a learner
            return fit
        predicted = np.zeros_like(targets)
        for row, target in zip(predicted, targets, strict=True):
            for held in self._folds:
                row[held] = self._held_out(target, held)
        beyond = predicted - (targets - fit.residuals)
        beyond -= beyond.mean(axis=1, keepdims=True)
        earned = (beyond * fit.residuals).sum(axis=1) / ((beyond * beyond).sum(axis=1) + 1e-300)
        return fit._replace(residuals=fit.residuals - np.clip(earned, 0, 1)[:, None] * beyond)

    def _in_sample(self, target: np.ndarray) -> np.ndarray:
        return self._learn(self._features, target)(self._features)

    def _held_out(self, target: np.ndarray, held: np.ndarray) -> np.ndarray:
        return self._learn(self._features[~held], target[~held])(self._features[held])

    def _overfits(self, target: np.ndarray, inside: np.ndarray) -> bool:
        lines = np.column_stack([self._features, np.ones(len(target))])
        if np.allclose(lines @ np.linalg.lstsq(lines, inside, rcond=None)[0], inside, atol=1e-6):
            return False  # a linear model, whose residuals the theory covers
        errors, rows = np.zeros(2), 0
        for held in self._folds:
            errors += np.square(target[held] - [inside[held], self._held_out(target, held)]).sum(axis=1)
            if (rows := rows + held.sum()) >= _ROWS_TO_JUDGE:
                break
        return bool(errors[0] < _OVERFIT * errors[1] - 1e-12 * rows)

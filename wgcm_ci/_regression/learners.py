"""Regressors that work on a matrix of features: least squares, and any of scikit-learn's."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from .._data import Given
from .fit import Fit

Predictor = Callable[[np.ndarray], np.ndarray]
Learner = Callable[[np.ndarray, np.ndarray], Predictor]
"""From features, a row a sample, and one target, to a function of new features."""


class Model(NamedTuple):
    learn: Learner
    features: Callable[[np.ndarray], np.ndarray]
    """Z at some rows of the table, as the learner takes it."""


def feature_matrix(given: Given, rows: np.ndarray, *, one_hot: bool = True) -> np.ndarray:
    """Z at some rows of the table. Categories are codes, or indicators of all but the first."""
    features = []
    for j in given.zs:
        column = given.sample.columns[j]
        values = column.values[rows, None]
        is_spread = one_hot and column.kind == "categorical"
        features.append(values == np.arange(1, np.nanmax(column.values) + 1) if is_spread else values)
    return np.concatenate(features, axis=1, dtype=float)


def least_squares(given: Given) -> Model:
    def learn(features: np.ndarray, target: np.ndarray) -> Predictor:
        centre, mean = features.mean(axis=0), target.mean()
        coefficients = np.linalg.lstsq(features - centre, target - mean, rcond=None)[0]
        return lambda new: (new - centre) @ coefficients + mean

    return Model(learn, partial(feature_matrix, given))


def from_estimator(given: Given) -> Model:
    from sklearn.base import clone

    estimator, seed = given.sample.options.regressor, given.sample.options.random_state

    def learn(features: np.ndarray, target: np.ndarray) -> Predictor:
        model = clone(estimator, safe=False)
        if hasattr(model, "get_params"):
            # An unseeded estimator would draw from the caller's global generator, and differ each run.
            unseeded = [k for k, v in model.get_params().items() if k.endswith("random_state") and v is None]
            model.set_params(**dict.fromkeys(unseeded, seed % 2**31))
            # So would a splitter such as KFold(shuffle=True), whose seed is no parameter. It is our copy.
            for value in model.get_params().values():
                if hasattr(value, "get_n_splits") and getattr(value, "random_state", 0) is None:
                    value.random_state = seed % 2**31
        model.fit(features.copy(), target.copy())

        def predict(new: np.ndarray) -> np.ndarray:
            predictions = np.asarray(model.predict(new.copy()), dtype=float).reshape(len(new))
            if not np.isfinite(predictions).all():
                raise ValueError(f"regressor {estimator!r} predicted NaN or infinity. Choose another.")
            return predictions

        return predict

    return Model(learn, partial(feature_matrix, given))


class Linear:
    """Least squares with an intercept. One decomposition serves every target."""

    def __init__(self, given: Given) -> None:
        def decompose() -> np.ndarray:
            features = feature_matrix(given, given.sample.rows)
            vectors, values, _ = np.linalg.svd(features - features.mean(axis=0), full_matrices=False)
            return vectors[:, values > 1e-10 * values[0]].T.copy()

        self._span = given.cached("lines", decompose)

    def fit(self, targets: np.ndarray, guide: np.ndarray | None = None) -> Fit:
        centred = targets - targets.mean(axis=1, keepdims=True)
        leverage = np.full(len(targets), len(self._span) / targets.shape[1])
        return Fit(centred - (centred @ self._span.T) @ self._span, leverage)


class InSample:
    """A learner, fitted and evaluated on the same rows, as in the paper."""

    def __init__(self, model: Model, rows: np.ndarray) -> None:
        self._learner, self._features = model.learn, model.features(rows)

    def fit(self, targets: np.ndarray, guide: np.ndarray | None = None) -> Fit:
        fitted = [self._learner(self._features, target)(self._features) for target in targets]
        return Fit(targets - np.array(fitted), np.zeros(len(targets)))

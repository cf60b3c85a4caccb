"""LightGBM, stopped early by cross-validation."""

from functools import partial
from typing import Any

import numpy as np

from .._data import Given
from .learners import Model, Predictor, feature_matrix

_FOLDS = 3
_PATIENCE = 8
_MOST_TREES = 400


def boosting(given: Given) -> Model:
    """The mean of the folds' models, which spares a fit on all rows."""
    lightgbm = _import_lightgbm()
    categories = [i for i, variable in enumerate(given.variables) if variable.kind == "categorical"]

    def learn(features: np.ndarray, target: np.ndarray) -> Predictor:
        rows, mean, spread = len(target), target.mean(), target.std()
        if spread == 0 or rows < 4 * _FOLDS:
            return lambda new: np.full(len(new), mean)
        settings = _settings(rows)
        fold = given.sample.folds(_FOLDS)
        table = lightgbm.Dataset(
            features, (target - mean) / spread, categorical_feature=categories, params=settings
        )
        models = lightgbm.cv(
            settings,
            table,
            _MOST_TREES,
            folds=[(np.flatnonzero(fold != k), np.flatnonzero(fold == k)) for k in range(_FOLDS)],
            callbacks=[lightgbm.early_stopping(_PATIENCE, verbose=False, min_delta=2e-4)],
            return_cvbooster=True,
        )["cvbooster"]

        def predict(new: np.ndarray) -> np.ndarray:
            predictions = models.predict(new, num_iteration=models.best_iteration, num_threads=1)
            return mean + spread * np.mean(predictions, axis=0)

        return predict

    return Model(learn, partial(feature_matrix, given, one_hot=False))


def _settings(rows: int) -> dict[str, Any]:
    return {
        "objective": "l2",
        "learning_rate": 0.2,
        "num_leaves": int(np.clip(np.sqrt(rows) / 2.5, 4, 48)),
        # The defaults allow no split on a small table, and bins that are too wide for a jump.
        "min_data_in_leaf": int(np.clip(rows // 40, 2, 5)),
        "min_data_in_bin": 1,
        "max_bin": 1023,
        "min_data_per_group": 3,
        "cat_smooth": 2,
        "feature_pre_filter": False,
        "num_threads": 1,
        "deterministic": True,
        "force_col_wise": True,
        "verbosity": -1,
    }


def _import_lightgbm() -> Any:
    try:
        import lightgbm
    except (ImportError, OSError) as error:
        raise ImportError(
            f"LightGBM could not be loaded ({error}). It needs OpenMP: `apt install libgomp1` on Debian "
            "and Ubuntu, `dnf install libgomp` on Fedora, `apk add libgomp` on Alpine, "
            "`brew install libomp` on macOS. regressor='spline' works without it."
        ) from error
    return lightgbm

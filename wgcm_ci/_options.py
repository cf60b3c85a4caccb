"""The options of a test, checked once at the door. docs/api.md describes each."""

import difflib
import numbers
import secrets
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

VARIANTS = ("extended", "fix", "est", "fix+est", "gcm")
REGRESSORS = ("auto", "spline", "lightgbm", "linear")

_ROW_WEIGHTS = ("sample_weight", "sample_weights", "row_weights", "case_weights", "freq_weights")
_WITH_CUTS = ("extended", "fix", "fix+est")
_WITH_SPLITS = ("est", "fix+est")
_APPLIES_TO = {
    "n_cuts": _WITH_CUTS,
    "weights": _WITH_CUTS,
    "est_fraction": _WITH_SPLITS,
    "n_splits": _WITH_SPLITS,
    "aggregation": _WITH_SPLITS,
    "gamma": _WITH_SPLITS,
    "gamma_min": _WITH_SPLITS,
}


@dataclass(frozen=True)
class Options:
    variant: str = "extended"
    regressor: Any = "auto"
    random_state: int = 0
    categorical: tuple[Hashable, ...] = ()
    nan_policy: str = "omit"
    n_cuts: int | None = None
    weights: tuple[Callable[[np.ndarray], np.ndarray], ...] | None = None
    bonferroni: bool = False
    est_fraction: float = 0.3
    n_splits: int = 1
    aggregation: str = "quantile"
    gamma: float = 0.5
    gamma_min: float = 0.05
    memory_budget: int = 512 * 2**20
    trend: bool = False
    seasons: tuple[float, ...] = ()

    @property
    def regressor_name(self) -> str:
        return self.regressor if isinstance(self.regressor, str) else type(self.regressor).__name__

    @property
    def guarded(self) -> bool:
        """Whether to correct the paper's statistic for leverage and for rare events."""
        return self.variant == "extended" or self.regressor_name == "auto"


def make_options(given: dict[str, Any]) -> Options:
    defaults: dict[str, Any] = {field.name: field.default for field in fields(Options)}
    for name in given:
        if name in _ROW_WEIGHTS:
            raise TypeError(
                f"{name}= is not supported: the test takes no row weights, and every row counts alike. "
                "For rows that come in clusters, pass groups=."
            )
        if name == "lags":
            raise TypeError(
                "lags= is an argument of the searches hybrid and pc only. Elsewhere, add the lagged columns "
                "to the table yourself, as table['rain'].shift(2) gives them."
            )
        if name not in defaults:
            known = [*defaults, "groups", "time", "cache_path"]
            close = difflib.get_close_matches(name, known, n=1)
            hint = f"Did you mean {close[0]!r}?" if close else f"The options are {', '.join(known)}."
            raise TypeError(f"Unknown option {name!r}. {hint}")
    values = defaults | given
    _check_choice(values, "variant", VARIANTS)
    _check_choice(values, "nan_policy", ("omit", "raise"))
    _check_choice(values, "aggregation", ("quantile", "adaptive"))
    for name in ("est_fraction", "gamma", "gamma_min"):
        values[name] = check_share(name, values[name])
    for name in ("bonferroni", "trend"):
        if not isinstance(values[name], bool | np.bool_):
            raise ValueError(f"{name} must be True or False, not {values[name]!r}.")
    values["seasons"] = _periods(values["seasons"])
    values["n_splits"] = check_count("n_splits", values["n_splits"], 1)
    values["n_cuts"] = None if values["n_cuts"] is None else check_count("n_cuts", values["n_cuts"], 0)
    values["memory_budget"] = _bytes(values["memory_budget"])
    values["random_state"] = _seed(values["random_state"])
    values["regressor"] = _regressor(values["regressor"])
    values["categorical"] = as_tuple(values["categorical"])
    values["weights"] = _weights(values["weights"], values["n_cuts"])
    for name, variants in _APPLIES_TO.items():
        if values[name] != defaults[name] and values["variant"] not in variants:
            raise ValueError(
                f"{name} has no effect on variant {values['variant']!r}. "
                f"Drop it, or choose a variant from {list(variants)}."
            )
    return Options(**values)


def as_tuple(columns: Any) -> tuple[Any, ...]:
    """No column, one, or several."""
    if columns is None:
        return ()
    is_single = isinstance(columns, str | bytes) or not isinstance(columns, Iterable)
    return (columns,) if is_single else tuple(columns)


def check_share(name: str, value: Any) -> float:
    if not isinstance(value, numbers.Real) or not 0 < float(value) < 1:
        raise ValueError(f"{name} must be a number between 0 and 1, not {value!r}.")
    return float(value)


def _check_choice(values: dict[str, Any], name: str, choices: tuple[str, ...]) -> None:
    if not isinstance(values[name], str) or values[name] not in choices:
        raise ValueError(f"{name} must be one of {list(choices)}, not {values[name]!r}.")


def check_count(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def _periods(value: Any) -> tuple[float, ...]:
    periods = as_tuple(value)
    if not all(isinstance(period, numbers.Real) and 2 <= float(period) < np.inf for period in periods):
        raise ValueError(
            "seasons must be a period of at least 2 steps of time, such as 12 for months, or a list of "
            f"periods, such as [7, 365.25] for days; not {value!r}."
        )
    return tuple(sorted(set(map(float, periods))))


def _bytes(value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not 0 <= float(value) < np.inf:
        raise ValueError(f"memory_budget must be a number of bytes, or 0 for no cache, not {value!r}.")
    return int(float(value))


def _seed(value: Any) -> int:
    if value is None:
        return secrets.randbits(31)
    return check_count("random_state", value, 0)


def _regressor(value: Any) -> Any:
    if isinstance(value, str) and value in REGRESSORS:
        return value
    if isinstance(value, type) or not (hasattr(value, "fit") and hasattr(value, "predict")):
        raise ValueError(
            f"regressor must be one of {list(REGRESSORS)} or an instance of a scikit-learn regressor, "
            f"not {value!r}."
        )
    from sklearn.base import clone, is_classifier

    try:
        classifies = is_classifier(value)
    except AttributeError:  # it has fit and predict, but none of scikit-learn's tags
        classifies = getattr(value, "_estimator_type", None) == "classifier"
    if classifies or hasattr(value, "predict_proba"):
        raise ValueError(f"regressor {value!r} is a classifier. Pass a regressor, for categories too.")
    return clone(value, safe=False)  # later changes to the caller's object must not reach cached results


def _weights(value: Any, n_cuts: int | None) -> tuple[Any, ...] | None:
    if value is None:
        return None
    functions = as_tuple(value)
    if not functions or not all(map(callable, functions)):
        raise ValueError(
            "weights must be a list of functions, each from the array Z to one number a row. "
            "Row weights, as in a survey, are not supported."
        )
    if n_cuts is not None:
        raise ValueError("weights replace the cuts, so n_cuts has no effect. Pass only one of them.")
    return functions

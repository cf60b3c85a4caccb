"""The regressions on Z that an estimate needs: of the cause, of the outcome, and the propensity score."""

import numpy as np
from scipy.special import logit

from .._data import Given, Variable, squash
from .._regression import Fit, first_rung, next_rung
from .._relation import functions_of

_WITHIN = 0.05  # the share of a column's variance within groups, below which it is a trait of the group
_GROUPS_A_FUNCTION = 12
_ROWS_A_FUNCTION = 20
_MOST_FUNCTIONS = 8
_MISSED = 0.3  # the share that laws with jumps need; benchmarks.effects
_CLEAR_OF_EDGE = 0.04  # of the rarest level's share; a spline's fitted chance can leave the range 0 to 1


class Nuisance:
    """By the adaptive spline, unless Z or `regressor` calls for another regression.

    A test can start with a cheap fit, because it climbs when it rejects. An estimate has no second chance.
    """

    def __init__(self, given: Given, cause: np.ndarray) -> None:
        self.given, self.sample = given, given.sample
        rung = first_rung(given)
        self._rung = rung if rung.searches else next_rung(given, rung) or rung
        self.is_set_by_group = self._is_trait(cause)
        self._fixed = self._few_functions() if self.is_set_by_group else None

    def fit(self, target: np.ndarray) -> Fit:
        centred = (target - target.mean())[None]
        if self._fixed is not None:
            rows, absorbed = self._fixed
            return Fit(centred - coefficients(rows, centred[0]) @ rows, np.array([absorbed]))
        spread = centred.std() or 1.0
        fit = self._rung.on(self.given).fit(centred / spread)
        return fit._replace(residuals=fit.residuals.astype(float) * spread)

    def likely_bias(self, *leverages: float) -> float:
        """In standard errors, from the leverages of the cause's fit and the outcome's.

        A law that took many functions beyond the lines has more that were too faint to take. What both fits
        miss in this way biases the estimate by some share of that number over the root of the rows.
        """
        if self._rung.exact or self._fixed is not None:
            return 0.0
        rows = self.sample.size
        return _MISSED * max(min(leverages) * rows - len(self.functions(1)), 0) / rows**0.5

    def functions(self, count: int, fitted: tuple[np.ndarray, ...] = ()) -> np.ndarray:
        """The `count` plainest functions of each column of Z, and three of each fit. A row a function."""
        parts = [_plainest(variable, count) for variable in self.given.variables]
        for values in fitted:
            if values.std() > 1e-6 * np.abs(values).max():
                # Not by ranks, which would magnify rounding errors that follow the outcome.
                line = (values - values.mean()) / values.std()
                rows = np.array([line, squash(line), squash(line) ** 2])
                parts.append(rows - rows.mean(axis=1, keepdims=True))
        return self._stacked(parts)

    def propensities(self, indicators: np.ndarray, residuals: np.ndarray) -> np.ndarray:
        """Each level's chance in each row, from the levels' indicators and their residuals.

        The splines have found the shape. A logistic regression on their fits and on Z gets the tails right.
        """
        from sklearn.linear_model import LogisticRegression

        shares, fitted = indicators.mean(axis=1, keepdims=True), indicators - residuals
        if not self.given.zs:
            return np.broadcast_to(shares, indicators.shape)
        edge = _CLEAR_OF_EDGE * shares.min()
        features = np.vstack([logit(fitted.clip(edge, 1 - edge)), 4 * fitted, self.functions(2)]).T
        features -= features.mean(axis=0)
        model = LogisticRegression(max_iter=1000, tol=1e-6).fit(features, indicators.argmax(axis=0))
        return model.predict_proba(features).T

    def _is_trait(self, values: np.ndarray) -> bool:
        grouping = self.sample.grouping
        if grouping is None or (groups := grouping.groups) is None or 2 * groups.max() > len(groups):
            return False
        within = values - (np.bincount(groups, values) / np.bincount(groups))[groups]
        return bool(within.var() < _WITHIN * values.var())

    def _few_functions(self) -> tuple[np.ndarray, float] | None:
        """For a cause that is set group by group, with the share of the groups that the functions use up.

        A spline of a group's trait would take each row for new evidence, and fit every group exactly.
        """
        variables, grouping = self.given.variables, self.sample.grouping
        traits = [self._is_trait(variable.values) for variable in variables]
        if grouping is None or not any(traits):
            return None
        counts = {
            True: grouping.effective_groups / (_GROUPS_A_FUNCTION * sum(traits)),
            False: self.sample.size / (_ROWS_A_FUNCTION * len(traits)),
        }
        parts = [
            _plainest(variable, int(np.clip(counts[is_trait], 1, _MOST_FUNCTIONS)))
            for variable, is_trait in zip(variables, traits, strict=True)
        ]
        used = sum(len(part) for part, is_trait in zip(parts, traits, strict=True) if is_trait)
        return self._stacked(parts), min(used / grouping.effective_groups, 0.9)

    def _stacked(self, parts: list[np.ndarray]) -> np.ndarray:
        return np.vstack([np.empty((0, self.sample.size)), *parts])


def coefficients(rows: np.ndarray, target: np.ndarray) -> np.ndarray:
    return np.linalg.lstsq(rows.T, target, rcond=None)[0]


def _plainest(variable: Variable, count: int) -> np.ndarray:
    """All its categories; or its line and its square, which extrapolate, and then waves."""
    rows = functions_of(variable)
    if variable.is_nominal:
        return rows
    square = variable.axis**2 - np.mean(variable.axis**2)
    return np.vstack([rows[0], square / max(square.std(), 1e-6), *rows[1:]])[: min(count, len(rows))]

"""One test on one sample: climb from cheap regressions to strong ones while misfit could explain it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ._misfit import could_explain
from ._pvalues import bonferroni, gaussian_maximum, weighted_sidak
from ._regression import EXACT, TOP, ladder
from ._residuals import Residuals, residuals_of
from ._sample import Given
from ._statistic import correlation, guard_factors, normalised_sums
from ._weights import Weights

_NO_REJECTION = 0.2  # a p-value above any usual alpha
_FEWEST_SPARE_ROWS = 40
_LEAST_SUPPORT = 8
_MOST_SIMULATED = 1500  # statistics; beyond that their correlations cost more than the regressions
_TREND_SHARE = 0.8

# How often good fits raise the alarm. It is rarer where it costs a slow climb or a mark.
_FIRST_ALARM = 0.08
_ALARM = 0.01

# In units of T.
_SLIGHT_FALL = 0.4
_DECISIVE = 5.0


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
    reason: str = ""

    @property
    def determined(self) -> tuple[int, ...]:
        return self.x.determined + self.y.determined


def climb(
    given: Given,
    xs: tuple[int, ...],
    ys: tuple[int, ...],
    make_weights: Callable[[Residuals, Residuals], Weights],
    floor: float = 0.0,
) -> Outcome:
    """A rejection must survive every regression that is tried, so the largest p-value stands."""
    rungs = ladder(given)
    tried: list[Outcome] = []
    reason = "the regressions miss structure in Z that X and Y share, which could explain the rejection"
    for x_rung, y_rung in _steps(rungs, tried):
        rung = max(x_rung, y_rung, key=rungs.index)
        x, y = residuals_of(given, xs, x_rung), residuals_of(given, ys, y_rung)
        if not len(x.rows) or not len(y.rows):
            return _nothing_left(given, rung, x, y, ys if len(x.rows) else xs)
        outcome = _evaluate(given, rung, x, y, make_weights(x, y), min(floor, _NO_REJECTION))
        tried.append(outcome)
        if outcome.pvalue <= _NO_REJECTION and rung not in EXACT:
            if len(tried) > 1 and _is_unsettled(tried, is_whole=x_rung == y_rung):
                continue
            if _is_suspect(outcome, _FIRST_ALARM if rung == "spline" != rungs[-1] else _ALARM):
                continue
        reason = _too_few_rows(outcome)
        break
    worst = outcome if len(tried) == 1 else max(tried, key=lambda each: each.pvalue)
    return worst._replace(reason=reason) if reason else worst


def _steps(rungs: tuple[str, ...], tried: list[Outcome]) -> Iterator[tuple[str, str]]:
    """The rungs of X and of Y. One good fit removes the bias, so the simpler variable leaves the smoother first."""
    for rung in rungs:
        if tried and tried[-1].rung == "spline":
            is_x_simpler = tried[-1].x.leverage.sum() <= tried[-1].y.leverage.sum()
            yield (rung, "spline") if is_x_simpler else ("spline", rung)
        yield rung, rung


def _is_unsettled(tried: list[Outcome], is_whole: bool) -> bool:
    """Whether T has fallen so that misfit was real, and what the check cannot see of it could still decide."""
    first, old, new = (abs(each.statistics[each.driver]) for each in (tried[0], *tried[-2:]))
    if is_whole and tried[-1].rung != TOP:
        return new < min(first - _DECISIVE / 2, _DECISIVE)
    # Only one variable has climbed; or trees have, which fit noise too and so hide their misfit.
    return new < min(old - _SLIGHT_FALL, max(_DECISIVE, old / 2))


def _evaluate(given: Given, rung: str, x: Residuals, y: Residuals, weights: Weights, floor: float) -> Outcome:
    options = given.sample.options
    statistics = normalised_sums(x.rows, y.rows, weights)
    if options.guarded:
        statistics *= guard_factors(x, y)[:, :, None]
    exact = True
    if options.variant == "extended" and not options.bonferroni:
        priors = (x.priors[:, None] * y.priors)[:, :, None] * weights.priors
        pvalue, strongest = weighted_sidak(statistics.ravel(), priors.ravel())
    elif (leads := _leading_features(given, x, y)) is None:
        pvalue, strongest, exact = _of_maximum(given, statistics, x.rows, y.rows, weights, floor)
    else:
        pvalue, strongest = _favouring_trends(given, statistics, x, y, weights, leads)
    pair, k = divmod(strongest, statistics.shape[2])
    return Outcome(pvalue, exact, statistics, (*divmod(pair, len(y.rows)), k), given, rung, x, y, weights)


def _of_maximum(
    given: Given, statistics: np.ndarray, x: np.ndarray, y: np.ndarray, weights: Weights, floor: float
) -> tuple[float, int, bool]:
    """The paper's p-value, the position of the maximum, and whether the p-value is more than a bound."""
    options = given.sample.options
    sides = 1 if weights.paired else 2
    sizes = statistics.ravel() if weights.paired else np.abs(statistics.ravel())
    strongest = int(sizes.argmax())
    bound = bonferroni(sizes[strongest], len(sizes), sides)
    if options.bonferroni or not 1 < len(sizes) <= _MOST_SIMULATED or bound == 0:
        return bound, strongest, True
    if bound <= floor:
        return bound, strongest, False
    sigma = correlation(x, y, weights)
    return gaussian_maximum(sizes[strongest], sigma, sides, options.random_state), strongest, True


def _leading_features(given: Given, x: Residuals, y: Residuals) -> tuple[list[int], list[int]] | None:
    """The features other than the indicators of ordinal columns, or None if there are no such indicators."""
    columns = given.sample.columns
    first, second = (
        [k for k, (j, _, row) in enumerate(side.labels) if row < 0 or columns[j].kind != "ordinal"]
        for side in (x, y)
    )
    return (first, second) if 0 < len(first) * len(second) < len(x.rows) * len(y.rows) else None


def _favouring_trends(
    given: Given,
    statistics: np.ndarray,
    x: Residuals,
    y: Residuals,
    weights: Weights,
    leads: tuple[list[int], list[int]],
) -> tuple[float, int]:
    """Weighted Bonferroni over two maxima, lest an ordinal column's many indicators drown its trend."""
    positions = np.arange(statistics.size).reshape(statistics.shape)[np.ix_(*leads)].ravel()
    theirs = weights._replace(rows=weights.rows[positions]) if weights.paired else weights
    trend, k, _ = _of_maximum(
        given, statistics.ravel()[positions], x.rows[leads[0]], y.rows[leads[1]], theirs, 0
    )
    everything, strongest, _ = _of_maximum(given, statistics, x.rows, y.rows, weights, 0)
    if trend / _TREND_SHARE <= everything / (1 - _TREND_SHARE):
        return min(1.0, trend / _TREND_SHARE), int(positions[k])
    return min(1.0, everything / (1 - _TREND_SHARE)), strongest


def _is_suspect(outcome: Outcome, chance: float) -> bool:
    x, y, weights = outcome.x, outcome.y, outcome.weights
    assert weights is not None
    i, j, k = outcome.driver
    weighted = x.rows[i] * weights.rows[i * len(y.rows) + j if weights.paired else k]
    return could_explain(outcome.given, x, y, weighted, y.rows[j], outcome.statistics[i, j, k], chance)


def _too_few_rows(outcome: Outcome) -> str:
    x, y, (i, j, _) = outcome.x, outcome.y, outcome.driver
    rows = outcome.given.sample.size
    spare = rows - max(len(outcome.given.zs), round(rows * max(x.leverage[i], y.leverage[j])))
    if spare < _FEWEST_SPARE_ROWS:
        return f"too few rows for the normal approximation: {spare} are left after the regressions"
    for side, k in ((x, i), (y, j)):
        if outcome.pvalue > _NO_REJECTION:
            k = int(side.support.argmax())
        if side.support[k] < _LEAST_SUPPORT:
            name = outcome.given.sample.columns[side.labels[k][0]].name
            return f"too few rows for the normal approximation: a handful carry the variation in {name!r}"
    return ""


def _nothing_left(given: Given, rung: str, x: Residuals, y: Residuals, empty: tuple[int, ...]) -> Outcome:
    columns = [given.sample.columns[j] for j in empty]
    names = ", ".join(repr(column.name) for column in columns)
    if all(given.sample.variable(j).levels == 1 for j in empty):
        reason = f"{names} is constant on the rows tested"
    else:
        reason = f"{names} is a function of Z, so nothing is left to test"
    return Outcome(1.0, True, np.zeros((0, 0, 0)), (), given, rung, x, y, None, reason)

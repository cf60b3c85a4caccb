"""From two sets of residuals and the weights to an outcome."""

import numpy as np

from .._data import Given
from .dependent import correct_for_dependence
from .features import Residuals
from .outcome import Outcome
from .pooled import with_pooled_levels
from .pvalues import bonferroni, gaussian_maximum, weighted_sidak
from .rare import count_rare_events
from .sums import correlation, guard, normalised_sums
from .weights import Weights

_MOST_SIMULATED = 1500  # statistics; beyond that their correlations cost more than the regressions
_TREND_SHARE = 0.8


def evaluate(given: Given, rung: str, x: Residuals, y: Residuals, weights: Weights, floor: float) -> Outcome:
    options = given.sample.options
    statistics = normalised_sums(x.rows, y.rows, weights)
    implied = guard(statistics, x, y) if options.guarded else None
    is_ours = options.variant == "extended" and not options.weights  # the first weight is then the constant
    if is_ours and implied is not None:
        count_rare_events(given.sample, x, y, implied, statistics[:, :, 0])
    exact, correction = True, None
    if given.sample.grouping is not None:
        correction = correct_for_dependence(given, x, y, weights)
        statistics = correction.normal_scores(statistics)
    if options.variant == "extended" and not options.bonferroni:
        pvalue, strongest = weighted_sidak(statistics.ravel(), x.priors, y.priors, weights.priors)
    elif (leads := _leading_features(given, x, y)) is None:
        pvalue, strongest, exact = _of_maximum(given, statistics, x.rows, y.rows, weights, floor)
    else:
        pvalue, strongest = _favouring_trends(given, statistics, x, y, weights, leads)
    pair, k = divmod(strongest, statistics.shape[2])
    driver = (*divmod(pair, len(y.rows)), k)
    inflation = 1.0 if correction is None else float(correction.inflation[driver])
    outcome = Outcome(pvalue, exact, statistics, driver, given, rung, x, y, weights, (), inflation)
    return with_pooled_levels(outcome) if is_ours else outcome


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

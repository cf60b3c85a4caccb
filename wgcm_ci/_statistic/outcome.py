"""The outcome of one pair of regressions: the statistics, the p-value, and whether the rows suffice."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from .._data import Given
from .dependent import correct_for_dependence
from .features import Residuals
from .pooled import many_levels, mates, pooled_scores
from .pvalues import bonferroni, gaussian_maximum, weighted_sidak
from .rare import rare_scores
from .sums import correlation, guard_factors, normalised_sums
from .weights import Weights

NO_REJECTION = 0.2  # a p-value above any usual alpha

_FEWEST_SPARE_ROWS = 40
_LEAST_SUPPORT = 8
_MOST_SIMULATED = 1500  # statistics; beyond that their correlations cost more than the regressions
_TREND_SHARE = 0.8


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
    inflation: float = 1.0
    """The variance of the driver's sum, over what independent rows would give."""

    @property
    def strength(self) -> float:
        """The size of the driver's T."""
        return abs(self.statistics[self.driver])

    @property
    def determined(self) -> tuple[int, ...]:
        return self.x.determined + self.y.determined


def evaluate(given: Given, rung: str, x: Residuals, y: Residuals, weights: Weights, floor: float) -> Outcome:
    outcome = _feature_by_feature(given, rung, x, y, weights, floor)
    options = given.sample.options
    if options.variant != "extended" or options.weights or (pooled := _pooled(outcome)) is None:
        return outcome
    pvalue = min(1.0, 2 * min(pooled.pvalue, outcome.pvalue))
    # Where nothing is found, it is the pooled levels that had the rows to find it.
    is_pooled = pooled.pvalue < outcome.pvalue or pvalue > NO_REJECTION
    return (pooled if is_pooled else outcome)._replace(pvalue=pvalue)


def _pooled(outcome: Outcome) -> Outcome | None:
    """The levels of a category with many of them, as one feature against those of the other side."""
    sample, sides = outcome.given.sample, [outcome.x, outcome.y]
    found = [(j, side) for side in (0, 1) if (j := many_levels(sample, sides[side])) is not None]
    if not found:
        return None
    j, side = max(found, key=lambda each: sample.variable(each[0]).levels)
    own, other = sides[side], sides[1 - side]
    if (scores := pooled_scores(sample, j, other)) is None:
        return None
    ratios = ndtr(-scores) / other.priors
    k = int(ratios.argmin())
    if many_levels(sample, other) is not None and len({label[0] for label in other.labels}) == 1:
        ratios = ratios * other.priors  # its indicators were pooled, so there is one statistic
    sides[side] = own._replace(
        rows=mates(sample, j, other.rows[k])[None],
        labels=((j, "all levels of {}", -1),),
        priors=np.ones(1),
        leverage=own.leverage[:1],
        support=np.array([sample.size]),
        variances=None,
    )
    return outcome._replace(
        pvalue=min(1.0, float(ratios[k])),
        exact=True,
        statistics=np.maximum(scores, 0).reshape(len(sides[0].rows), len(sides[1].rows), 1),
        driver=(k, 0, 0) if side else (0, k, 0),
        x=sides[0],
        y=sides[1],
        weights=Weights(np.ones((1, sample.size)), np.ones(1)),
        inflation=1.0,
    )


def _feature_by_feature(
    given: Given, rung: str, x: Residuals, y: Residuals, weights: Weights, floor: float
) -> Outcome:
    options = given.sample.options
    statistics = normalised_sums(x.rows, y.rows, weights)
    if options.guarded:
        statistics *= guard_factors(x, y)[:, :, None]
    if options.variant == "extended" and not options.weights and (rare := rare_scores(given.sample, x, y)):
        statistics[rare[0], 0] = rare[1]
    exact, correction = True, None
    if given.sample.grouping is not None:
        correction = correct_for_dependence(given, x, y, weights)
        statistics = correction.normal_scores(statistics)
    if options.variant == "extended" and not options.bonferroni:
        priors = (x.priors[:, None] * y.priors)[:, :, None] * weights.priors
        pvalue, strongest = weighted_sidak(statistics.ravel(), priors.ravel())
    elif (leads := _leading_features(given, x, y)) is None:
        pvalue, strongest, exact = _of_maximum(given, statistics, x.rows, y.rows, weights, floor)
    else:
        pvalue, strongest = _favouring_trends(given, statistics, x, y, weights, leads)
    pair, k = divmod(strongest, statistics.shape[2])
    driver = (*divmod(pair, len(y.rows)), k)
    inflation = 1.0 if correction is None else float(correction.inflation[driver])
    return Outcome(pvalue, exact, statistics, driver, given, rung, x, y, weights, "", inflation)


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


def too_few_rows(outcome: Outcome) -> str:
    x, y, (i, j, _) = outcome.x, outcome.y, outcome.driver
    rows = outcome.given.sample.size
    spare = rows - max(len(outcome.given.zs), round(rows * max(x.leverage[i], y.leverage[j])))
    if spare < _FEWEST_SPARE_ROWS:
        left = f"{spare} are left after the regressions" if spare > 1 else "the regressions use them up"
        return f"too few rows for the normal approximation: {left}"
    for side, k in ((x, i), (y, j)):
        if outcome.pvalue > NO_REJECTION:
            k = int(side.support.argmax())
        if side.support[k] < _LEAST_SUPPORT:
            name = outcome.given.sample.columns[side.labels[k][0]].name
            return f"too few rows for the normal approximation: a handful carry the variation in {name!r}"
    return ""

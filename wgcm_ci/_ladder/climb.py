"""One test on one sample: climb from cheap regressions to strong ones while misfit could explain it."""

from collections.abc import Callable

import numpy as np

from .._data import Given
from .._regression import Rung, first_rung
from .._statistic import NO_REJECTION, Outcome, Residuals, Weights, evaluate, too_few_rows
from .misfit import could_explain
from .residuals import residuals_of

_MISFIT = "the regressions miss structure in Z that X and Y share, which could explain the rejection"

# "levels hard" and "levels more" name the benchmark that sets a value.
_FIRST_ALARM = 0.08  # how often good fits raise the alarm where the next rung is cheap; levels hard
_ALARM = 0.01  # where it costs trees or a mark; keeps marks on good fits near 1% of rejections

# In units of T.
_SLIGHT_FALL = 0.4  # a bias of 0.4 takes a level of 0.05 to 0.07
_BEARABLE_BIAS = 1.2  # the bound on the bias up to which a fit is believed; levels more
_MARGINAL = 2.2  # just above 1.96, the T that rejects at 0.05; levels more
_DECISIVE = 5.0  # p is under 1e-6, so it rejects whatever its share of the level


def climb(
    given: Given,
    xs: tuple[int, ...],
    ys: tuple[int, ...],
    make_weights: Callable[[Residuals, Residuals], Weights],
    floor: float = 0.0,
) -> Outcome:
    """A rejection must survive every rung that is tried, so the largest p-value stands."""

    def attempt(rung: Rung, x_rung: Rung, y_rung: Rung) -> Outcome:
        x, y = residuals_of(given, xs, x_rung), residuals_of(given, ys, y_rung)
        if not len(x.rows) or not len(y.rows):
            return _nothing_left(given, rung.name, x, y, ys if len(x.rows) else xs)
        return evaluate(given, rung.name, x, y, make_weights(x, y), min(floor, NO_REJECTION))

    tried: list[Outcome] = []
    below, rung = None, first_rung(given)
    while True:
        if below is not None and not below.searches:
            # One good fit removes the bias. If that leaves T as it was, the costlier fit can be spared.
            is_x_simpler = tried[-1].x.leverage.sum() <= tried[-1].y.leverage.sum()
            half = attempt(rung, rung, below) if is_x_simpler else attempt(rung, below, rung)
            if (
                half.driver
                and not _has_fallen(tried[-1], half, _SLIGHT_FALL)
                and not _is_suspect(half, _ALARM)
            ):
                return _weakest([*tried, half], too_few_rows(half))
        tried.append(outcome := attempt(rung, rung, rung))
        if not outcome.driver:
            return outcome
        if outcome.pvalue > NO_REJECTION or rung.exact or _is_settled(tried, rung):
            return _weakest(tried, too_few_rows(outcome))
        if rung.successor is None:
            return _weakest(tried, _MISFIT)
        below, rung = rung, rung.successor


def _weakest(tried: list[Outcome], reason: str) -> Outcome:
    outcome = max(tried, key=lambda each: each.pvalue)
    return outcome._replace(reason=reason) if reason else outcome


def _is_settled(tried: list[Outcome], rung: Rung) -> bool:
    """Whether the latest rejection can be believed."""
    outcome = tried[-1]
    # Trees fit some noise too, which hides their misfit from the check and lowers any T a little.
    if rung.hides_misfit and _has_fallen(tried[-2], outcome, 2 * _SLIGHT_FALL):
        return False
    if outcome.strength < tried[0].strength - _DECISIVE / 2:
        # Misfit was real. A fit that took many functions leaves a bias of up to their number over sqrt(n).
        shared = min(tried[1].x.leverage[0], tried[1].y.leverage[0])
        bias = shared * np.sqrt(outcome.given.sample.size)
        if bias > _BEARABLE_BIAS and outcome.strength < min(_MARGINAL + bias / 2, _DECISIVE):
            return False
    return not _is_suspect(outcome, _FIRST_ALARM if rung.successor and not rung.searches else _ALARM)


def _has_fallen(before: Outcome, after: Outcome, margin: float) -> bool:
    return after.strength < min(before.strength - margin, max(_DECISIVE, before.strength / 2))


def _is_suspect(outcome: Outcome, chance: float) -> bool:
    x, y, weights = outcome.x, outcome.y, outcome.weights
    assert weights is not None
    i, j, k = outcome.driver
    weighted = x.rows[i] * weights.rows[i * len(y.rows) + j if weights.paired else k]
    return could_explain(outcome.given, x, y, weighted, y.rows[j], outcome.statistics[i, j, k], chance)


def _nothing_left(given: Given, rung: str, x: Residuals, y: Residuals, empty: tuple[int, ...]) -> Outcome:
    columns = [given.sample.columns[j] for j in empty]
    names = ", ".join(repr(column.name) for column in columns)
    if all(given.sample.variable(j).levels == 1 for j in empty):
        reason = f"{names} is constant on the rows tested"
    else:
        reason = f"{names} is a function of Z, so nothing is left to test"
    return Outcome(1.0, True, np.zeros((0, 0, 0)), (), given, rung, x, y, None, reason)

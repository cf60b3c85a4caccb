"""One test on one sample: climb from cheap regressions to strong ones while misfit could explain it.

Only the two features behind the strongest evidence climb, and one at a time: one good fit removes the bias.
"""

from collections.abc import Callable

import numpy as np

from .._data import Given
from .._doubts import Doubt, Doubts
from .._regression import Rung, first_rung, next_rung
from .._statistic import NO_REJECTION, Label, Outcome, Residuals, Weights, evaluate, too_few_rows
from .misfit import could_explain
from .residuals import residuals_of

_MISFIT = Doubt(
    "misfit", "the regressions miss structure in Z that X and Y share, which could explain the rejection"
)

# "levels hard" and "levels more" name the benchmark that sets a value.
_FIRST_ALARM = 0.08  # how often good fits raise the alarm where the next rung is cheap; levels hard
_ALARM = 0.01  # where it costs trees or a mark; keeps marks on good fits near 1% of rejections

_LOPSIDED = 0.15  # share of the residuals' variance that was misfit; left in one, it takes 8% off T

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
    """A rejection must survive every fit that is tried, so the largest p-value stands."""
    first = top = first_rung(given)
    raised: dict[Label, Rung] = {}
    waiting: dict[Label, Rung] = {}  # the partner of the latest feature to climb, if that left it behind
    tried: list[Outcome] = []
    below = 0  # how many of those were tried before the top rung was reached
    while True:
        x, y = residuals_of(given, xs, first, raised), residuals_of(given, ys, first, raised)
        if not len(x.rows) or not len(y.rows):
            return _nothing_left(given, top.name, x, y, ys if len(x.rows) else xs)
        outcome = evaluate(given, top.name, x, y, make_weights(x, y), min(floor, NO_REJECTION))
        if waiting and tried[-1].strength - outcome.strength > _LOPSIDED * np.sqrt(given.sample.size):
            # The other feature still holds so much misfit that it would hide a dependence, as noise does.
            raised, waiting = raised | waiting, {}
            continue
        tried.append(outcome)
        if outcome.pvalue > NO_REJECTION or first.exact:
            return _weakest(tried, too_few_rows(outcome))
        # The feature on the lower rung is next, or else the one with the simpler law.
        i, j, _ = outcome.driver
        (label, _), (other, _) = sorted(
            [(x.labels[i], x.leverage[i]), (y.labels[j], y.leverage[j])],
            key=lambda side: (raised.get(side[0], first).height, side[1]),
        )
        rung = raised.get(label, first)
        if rung.exact or _is_settled(tried, below, rung, top):
            return _weakest(tried, too_few_rows(outcome))
        if (higher := next_rung(given, rung)) is None:
            return _weakest(tried, (_MISFIT,))
        raised[label] = higher
        waiting = {other: higher} if raised.get(other, first) is first and not higher.hides_misfit else {}
        if higher.exact:  # which costs next to nothing
            raised, waiting = raised | waiting, {}
        if higher.height > top.height:
            top, below = higher, len(tried)


def _weakest(tried: list[Outcome], doubts: Doubts) -> Outcome:
    outcome = max(tried, key=lambda each: each.pvalue)
    return outcome._replace(doubts=doubts) if doubts else outcome


def _is_settled(tried: list[Outcome], below: int, lower: Rung, top: Rung) -> bool:
    """Whether the latest rejection can be believed. One of its features is only on the rung `lower`."""
    outcome = tried[-1]
    if not below:
        return not could_explain(outcome, _FIRST_ALARM if top.successor and not top.searches else _ALARM)
    if top.hides_misfit:
        # Trees fit some noise too, which hides their misfit from the check and lowers any T a little.
        if _has_fallen(tried[below - 1], outcome, 2 * _SLIGHT_FALL):
            return False
    elif lower is not top and _has_fallen(tried[below - 1], outcome, _SLIGHT_FALL):
        return False
    if outcome.strength < tried[0].strength - _DECISIVE / 2:
        # Misfit was real. A fit that took many functions leaves a bias of up to their number over sqrt(n).
        splines = tried[below - 1] if top.hides_misfit else outcome
        bias = min(splines.x.leverage.max(), splines.y.leverage.max()) * np.sqrt(outcome.given.sample.size)
        if bias > _BEARABLE_BIAS and outcome.strength < min(_MARGINAL + bias / 2, _DECISIVE):
            return False
    return not could_explain(outcome, _ALARM)


def _has_fallen(before: Outcome, after: Outcome, margin: float) -> bool:
    return after.strength < min(before.strength - margin, max(_DECISIVE, before.strength / 2))


def _nothing_left(given: Given, rung: str, x: Residuals, y: Residuals, empty: tuple[int, ...]) -> Outcome:
    columns = [given.sample.columns[j] for j in empty]
    names = ", ".join(repr(column.name) for column in columns)
    if all(given.sample.variable(j).levels == 1 for j in empty):
        reason = f"{names} is constant on the rows tested"
    else:
        reason = f"{names} is a function of Z, so nothing is left to test"
    return Outcome(
        1.0, True, np.zeros((0, 0, 0)), (), given, rung, x, y, None, (Doubt("determined", reason),)
    )

"""One test on one sample: climb from cheap regressions to strong ones while misfit could explain it.

One rule says when to stop: a rejection stands once the bias that is suspected in its T is bearable. Until
then, the two features behind the strongest evidence climb. If no rung is left, the result is marked.
"""

import math
from collections.abc import Callable
from operator import attrgetter

import numpy as np

from .._data import Given
from .._doubts import Doubt, Doubts
from .._regression import Rung, first_rung, next_rung
from .._statistic import NO_REJECTION, Label, Outcome, Residuals, Weights, evaluate, too_few_rows
from .misfit import suspected_bias
from .residuals import residuals_of
from .waves import with_waves

_MISFIT = Doubt(
    "misfit", "the regressions miss structure in Z that X and Y share, which could explain the rejection"
)

_CHECKED = 0.1  # the largest p-value that is checked for misfit

# In units of T. A bias is bearable if it is slight, or if T would be convincing without it.
_SLIGHT = 0.4  # takes a level of 0.05 to 0.07
_CONVINCING = 3.0  # p is 0.003
_CHANCE_FALL = 0.2  # a stronger fit takes about this much off a true T too

# The bias that a hard law leaves; set by the benchmark "sizes".
_OF_THE_FALL = 2.5
_OF_THE_FUNCTIONS = 1.5
_DENSE = 0.16  # the leverage of both fits from which the law is hard, whether or not T fell


def climb(
    given: Given,
    xs: tuple[int, ...],
    ys: tuple[int, ...],
    make_weights: Callable[[Residuals, Residuals], Weights],
    floor: float = 0.0,
) -> Outcome:
    first = top = first_rung(given)
    raised: dict[Label, Rung] = {}
    tried: list[Outcome] = []
    while True:
        x, y = residuals_of(given, xs, first, raised), residuals_of(given, ys, first, raised)
        if not len(x.rows) or not len(y.rows):
            return _nothing_left(given, top.name, x, y, ys if len(x.rows) else xs)
        outcome = evaluate(given, top.name, x, y, make_weights(x, y), min(floor, NO_REJECTION))
        tried.append(outcome := with_waves(outcome, first, raised))
        if outcome.pvalue > _CHECKED or first.exact:
            return _standing(tried, too_few_rows(outcome))
        i, j, _ = outcome.driver
        rungs = {label: raised.get(label, first) for label in (outcome.x.labels[i], outcome.y.labels[j])}
        rung = min(rungs.values(), key=lambda each: each.height)
        if rung.exact:
            return _standing(tried, too_few_rows(outcome))
        bearable = max(_SLIGHT, min(each.strength for each in tried) - _CONVINCING)
        if suspected_bias(outcome, rung, bearable) <= bearable:
            return _standing(tried, (_MISFIT,) if _bias_left(tried) > bearable else too_few_rows(outcome))
        if (higher := next_rung(given, rung)) is None:
            return _standing(tried, (_MISFIT,))
        raised |= {label: higher for label in rungs if rungs[label] is rung}
        top = max(top, higher, key=lambda each: each.height)


def _standing(tried: list[Outcome], doubts: Doubts) -> Outcome:
    """A rejection must survive every fit, so the largest p-value stands, unless the climb found nothing."""
    first, outcome = tried[0], max(tried, key=attrgetter("pvalue"))
    if outcome is not first and outcome.driver == first.driver:
        expected = first.strength * math.sqrt(_rows_kept(first, outcome))
        outcome = first if outcome.strength > expected - _CHANCE_FALL else outcome
    return outcome._replace(doubts=doubts) if doubts else outcome


def _bias_left(tried: list[Outcome]) -> float:
    """What a hard law keeps from every rung, and from neighbours too.

    A hard law that took k functions leaves a bias of the order of k / sqrt(n). A law is hard if both fits are
    dense, or as far as T fell by more than the further functions account for.
    """
    if len(tried) == 1 and min(tried[0].leverages) <= _DENSE:
        return 0.0
    first, weakest = tried[0], min(tried, key=lambda each: each.strength)
    fall = first.strength * _rows_kept(first, weakest) - weakest.strength
    root = math.sqrt(first.given.sample.size)
    either, both = (max(pick(each.leverages) for each in tried) for pick in (max, min))
    left = min(_OF_THE_FALL * (fall - _SLIGHT), _OF_THE_FUNCTIONS * either * root)
    return max(left, both * root) if both > _DENSE else left


def _rows_kept(first: Outcome, later: Outcome) -> float:
    """The share of the first fits' degrees of freedom that the later fits leave."""
    return min((1 - max(later.leverages)) / max(1 - max(first.leverages), 1e-9), 1)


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

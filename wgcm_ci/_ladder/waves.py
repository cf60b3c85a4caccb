"""A dependence that oscillates with the value of X, which the transforms of its residual average away.

The periodogram of Y's residual over X picks a frequency and a phase. That wave of X is then a feature like
any other: it is regressed on Z, and has a T. The phase was fitted, so T^2 has two degrees of freedom.
"""

import math
from functools import partial

import numpy as np

from .._data import Sample
from .._regression import Rung
from .._runtime import ANY_ORDER, compiled
from .._statistic import TRANSFORMS, Label, Outcome, Residuals, constant_weight, evaluate
from .residuals import Raised

_SHARE = 0.02  # of the level
_FREQUENCIES = range(2, 9)  # radians a standard deviation; any between has a correlation of 0.88 with one
_REJECTS_ANYWAY = 1e-6
_TEMPLATE = "a wave in {}"


def with_waves(outcome: Outcome, first: Rung, raised: Raised) -> Outcome:
    """The outcome of the strongest wave if that is the stronger evidence, with a p-value for both."""
    given, sides = outcome.given, (outcome.x, outcome.y)
    sample = given.sample
    columns = [(k, label[0]) for k in (0, 1) for label in sides[k].labels if _is_smooth(sample, label)]
    if not columns or sample.options.variant != "extended" or sample.options.weights:
        return outcome
    outcome = outcome._replace(pvalue=_for_share(outcome.pvalue, 1 - _SHARE))
    if outcome.pvalue < _REJECTS_ANYWAY:
        return outcome
    share = _SHARE / (len(columns) * len(_FREQUENCIES))
    pvalue, side, j, k, frequency, phase = min(_peak(sample, side, j, sides[1 - side]) for side, j in columns)
    if _for_share(min(pvalue, 1), share) >= outcome.pvalue:
        return outcome
    label: Label = (j, _TEMPLATE, -1)
    fit = raised.get(label, first).on(given).fit(np.cos(frequency * sample.variable(j).axis - phase)[None])
    other = sides[1 - side]
    wave = sides[side]._replace(
        rows=fit.residuals,
        labels=(label,),
        priors=np.ones(1),
        leverage=fit.leverage,
        support=np.array([sample.size]),
        variances=None,
    )
    pair = (other.only(k), wave) if side else (wave, other.only(k))
    found = evaluate(given, outcome.rung, *pair, constant_weight(sample), 0)
    pvalue = _for_share(math.exp(-(found.strength**2) / 2), share * other.priors[k])
    return found._replace(pvalue=pvalue) if pvalue < outcome.pvalue else outcome


def _for_share(pvalue: float, share: float) -> float:
    """About pvalue / share. The least of these over independent tests is uniform, if the shares add to 1."""
    return 1.0 if pvalue >= 1 else -math.expm1(math.log1p(-pvalue) / share)


def _is_smooth(sample: Sample, label: Label) -> bool:
    """Whether it is the leading feature of a continuous column."""
    return label[1] == TRANSFORMS[0] and sample.variable(label[0]).is_smooth


def _peak(sample: Sample, side: int, j: int, other: Residuals) -> tuple[float, int, int, int, int, float]:
    """The periodogram's least p-value over the prior, and its feature of `other`, frequency and phase."""
    waves = sample.cached(("waves", j), partial(_waves, sample, j))
    pvalue, k, position, phase = _periodogram(other.rows.astype(np.float32, copy=False), other.priors, waves)
    return pvalue, side, j, k, _FREQUENCIES[position], phase


@compiled(fastmath=ANY_ORDER)
def _periodogram(rows: np.ndarray, priors: np.ndarray, waves: np.ndarray) -> tuple[float, int, int, float]:
    best, feature, frequency, phase = -np.inf, 0, 0, 0.0
    for k in range(len(rows)):
        for position in range(waves.shape[1]):
            cosine = sine = squares = np.float32(0)
            for t in range(rows.shape[1]):
                cosine += rows[k, t] * waves[0, position, t]
                sine += rows[k, t] * waves[1, position, t]
                squares += rows[k, t] * rows[k, t]
            score = float((cosine * cosine + sine * sine) / squares) + math.log(priors[k])
            if score > best:
                best, feature, frequency, phase = score, k, position, math.atan2(sine, cosine)
    return math.exp(-best), feature, frequency, phase


def _waves(sample: Sample, j: int) -> np.ndarray:
    """The cosines and the sines, each with a row for each frequency."""
    angles = np.outer(_FREQUENCIES, sample.variable(j).axis).astype(np.float32)
    return np.array([np.cos(angles), np.sin(angles)])

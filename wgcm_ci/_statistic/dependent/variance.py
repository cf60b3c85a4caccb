"""The variance of T's sum on dependent rows, from two estimates of the design effect.

The sandwich adds up the squared sums of the products by group, or their slowest cosine terms. It allows for
any dependence, but has few degrees of freedom. Bartlett's formula is steady, but takes all groups, or all
times, to be alike. The sandwich's weight grows with the formula's design effect, so that independent rows
lose next to no power. It has all the weight from an effect of 2, and wherever it contradicts the formula.

A search with lags decides each edge given the effect's past, so under the null little memory is left. There
the formula serves alone: the sandwich's few degrees of freedom would hide a short series' edges.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, ndtri, stdtr

from ..._data import FEWEST_GROUPS, Given, Sample
from ..._doubts import Doubt
from ..features import Residuals
from ..weights import Weights
from .spectrum import Spectrum, make_spectrum

_ELEMENTS_AT_ONCE = 2_000_000
_CONTRADICTION = 0.01  # how often the sandwich overrules a formula that is right
_FEWEST_EFFECTIVE_ROWS = 75
_MOST_ABSORBED = 0.8
_MEMORY = 2.0  # the design effect from which a series can be too short
_MOST_BETWEEN = 1 / 3  # share of the design effect that may rest on the means of a few series


class Correction(NamedTuple):
    """For each statistic."""

    inflation: np.ndarray
    """The variance of its sum, over what independent rows would give."""
    freedom: np.ndarray

    def normal_scores(self, statistics: np.ndarray) -> np.ndarray:
        """Statistics for independent rows, rescaled and taken from the t law to the normal."""
        sizes = np.abs(statistics) / np.sqrt(self.inflation)
        return np.sign(statistics) * np.minimum(-ndtri(stdtr(self.freedom, -sizes)), sizes)


def _spectrum(sample: Sample) -> Spectrum:
    grouping = sample.grouping
    assert grouping is not None
    return sample.cached("spectrum", lambda: make_spectrum(grouping))


def design_effect(sample: Sample, first: np.ndarray, second: np.ndarray) -> float:
    """How many rows are worth one independent row, in the sum of the products of two residuals."""
    return 1.0 if sample.grouping is None else _spectrum(sample).design_effect(first[None], second[None])


def correct_for_dependence(given: Given, x: Residuals, y: Residuals, weights: Weights) -> Correction:
    spectrum = _spectrum(given.sample)
    shape = len(x.rows), len(y.rows), 1 if weights.paired else len(weights.rows)
    formula, sandwich = np.empty(shape), np.empty(shape)
    grouping = given.sample.grouping
    by_formula = grouping is not None and grouping.holds_past and not grouping.by_group
    seconds = y.rows[:, None, spectrum.order]
    profiles = spectrum.profile(seconds)
    for j, part, first in _first_factors(x, y, weights, spectrum.order):
        formula[j, part] = (spectrum.profile(first) * profiles[part]).sum(axis=-1)
        if by_formula:
            continue
        products = first * seconds[part]
        products -= products.mean(axis=-1, keepdims=True)
        terms = spectrum.slow_terms(products)
        sandwich[j, part] = (terms * terms).sum(axis=-1) / ((products * products).sum(axis=-1) + 1e-300)
    formula = np.maximum(formula, 1e-3)
    if by_formula:
        return Correction(np.maximum(formula, 1), np.full(shape, given.sample.size))
    share = np.minimum(2 - 2 * np.minimum(formula, 1 / formula), 1)
    share[sandwich > formula * chdtri(spectrum.freedom, _CONTRADICTION) / spectrum.freedom] = 1
    left = 1 - _absorbed(given, spectrum, x, y)[:, :, None]
    inflation = (share * sandwich + (1 - share) * formula) / left
    return Correction(inflation, np.maximum(left * spectrum.freedom, 1) / np.maximum(share, 1e-3) ** 2)


def _absorbed(given: Given, spectrum: Spectrum, x: Residuals, y: Residuals) -> np.ndarray:
    """The share of the variance that both fits hide from its estimates, beyond that on independent rows.

    A function of Z that is as slow as the noise fits more of it: where Z is a trait of the group, each
    function uses up one of the groups, and not one of the rows.
    """
    if not given.zs:
        return np.zeros((len(x.rows), len(y.rows)))
    z = np.array([variable.axis for variable in given.variables])
    first, second, own = (spectrum.profile(rows[:, spectrum.order]) for rows in (x.rows, y.rows, z))
    gain = (first @ own.T) @ (own @ second.T) / len(z) / np.maximum(first @ second.T, 1)
    return np.clip(np.minimum.outer(x.leverage, y.leverage) * (gain - 1), 0, _MOST_ABSORBED)


def _first_factors(
    x: Residuals, y: Residuals, weights: Weights, order: np.ndarray
) -> Iterator[tuple[int, slice, np.ndarray]]:
    """Each feature of X times the weights, for a few features of Y at a time."""
    factors = weights.rows[:, order]
    step = max(_ELEMENTS_AT_ONCE // (len(order) if weights.paired else factors.size), 1)
    for j, row in enumerate(x.rows[:, order]):
        for start in range(0, len(y.rows), step):
            part = slice(start, start + step)
            own = (
                factors.reshape(len(x.rows), len(y.rows), 1, -1)[j, part] if weights.paired else factors[None]
            )
            yield j, part, row * own


def too_little_information(whole: Sample, tested: Sample, x: np.ndarray, y: np.ndarray) -> Doubt | None:
    """Why the groups or the series cannot carry a test, if so. `x` and `y` are residuals on `tested`."""
    grouping, count = whole.grouping, len(_spectrum(whole).starts)
    assert grouping is not None
    if grouping.by_group:
        if (effective := grouping.effective_groups) >= FEWEST_GROUPS:
            return None
        worth = f", so unequal that they are worth {int(effective)}" if count >= FEWEST_GROUPS else ""
        return Doubt("few groups", f"too few groups: {count}{worth}, where the test needs {FEWEST_GROUPS}")
    if count < FEWEST_GROUPS:
        return Doubt("few times", f"too few times: {count}, where the test needs {FEWEST_GROUPS}")
    effect = _spectrum(tested).design_effect(x, y)
    if _effect_of_means(tested, x, y) > _MOST_BETWEEN * effect:
        return Doubt(
            "few groups",
            "the series differ in their means, and allowing for that needs at least "
            f"{FEWEST_GROUPS} groups of similar size",
        )
    if effect > _MEMORY and whole.size / effect < _FEWEST_EFFECTIVE_ROWS:
        return Doubt(
            "memory",
            f"the memory is too long for the series: its {whole.size:,} rows are worth about "
            f"{whole.size / effect:.0f} independent ones",
        )
    return None


def _effect_of_means(sample: Sample, x: np.ndarray, y: np.ndarray) -> float:
    """The part of Bartlett's formula that comes from the groups' means."""
    groups = sample.grouping.groups if sample.grouping else None
    if groups is None or not groups.any():
        return 0.0
    sizes = np.bincount(groups)
    first, second = (
        max((np.bincount(groups, row) ** 2 / sizes).sum() / (row @ row + 1e-300) for row in side)
        for side in (x, y)
    )
    return float(sample.size * first * second / (len(sizes) - 1))

"""How much of a rejection's T could come from what the regressions missed?

If the fits miss m_x(Z) and m_y(Z), the sum behind T gains the bias sum(m_x m_y w). Rows that are neighbours
in Z share their misfit but not their noise, so products x_i y_j of different rows in a block of neighbours
estimate that bias, whether or not X and Y are dependent. With blocks of m rows the estimate has a standard
error of 1 / sqrt(m - 1), in the units of T.

Blocks along a few orders are cheap, but their rows lie far apart, so the bias may be many times what they
show. Each row's nearest neighbours see more, and give a tighter bound.

The benchmark "sizes" sets the constants that have no other source.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from .._data import Given
from .._regression import Rung
from .._runtime import ANY_ORDER, compiled
from .._statistic import Outcome
from .nearest_rows import crossed_sums, nearest
from .neighbours import MOST_JOINT_COLUMNS, orders, pair_orders, without_repeats

_FAN = 4  # the smallest block whose standard error, 1 / sqrt(3), is well below the T of a rejection
_SIZES = (_FAN, _FAN**2, _FAN**3)  # at 64 the standard error is 0.13, and smaller biases are harmless

_FIRST_ALARM = 0.08  # how often good fits raise the alarm where the next rung is cheap
_ALARM = 0.01  # where it costs a mark

_THIN = 0.035  # leverage: with under 30 rows a function, a fit's errors lie between neighbours
_ALWAYS_THIN = 150  # rows
_UNSEEN = 2.5  # the least bias that a thin fit is suspected of
_FEW_ROWS = 700  # up to here blocks are too coarse to be trusted alone, and the nearest rows are cheap
_SHARED_LEVERAGE = 0.6  # between two nearest rows, over that of the average row

# The least share of a misfit that blocks show.
_BLOCKS_SEE = 0.7  # along the one column in which it lies
_PAIRS_SEE = 0.45  # along the two


class _Terms(NamedTuple):
    """total = first @ second. T is about total / scale, whose sign makes a bias towards T positive."""

    first: np.ndarray
    second: np.ndarray
    total: float
    scale: float


def suspected_bias(outcome: Outcome, rung: Rung, bearable: float) -> float:
    """In units of T, after the fits of `rung`. It is made no tighter once it is `bearable`."""
    if _is_thin(outcome, rung) and bearable < _UNSEEN:
        return _UNSEEN
    first, second = outcome.factors()
    total, squares = _moments(first, second)
    scale = math.copysign(math.sqrt(squares * max(outcome.inflation, 1)) + 1e-300, total)
    # T's own denominator is centred, so it outgrows the bias's units where the products share one sign.
    stretch = max(outcome.strength * scale / (total or scale), 1)
    enough = bearable / stretch
    bias = _shown(outcome, rung, _Terms(first, second, total, scale), enough)
    if bias > enough and (once := without_repeats(outcome.given, *outcome.columns)) is not None:
        first, second = first * once, second * once
        terms = _Terms(first, second, _moments(first, second)[0], scale * np.count_nonzero(once) / len(once))
        bias = _shown(outcome, rung, terms, enough)
    return bias * stretch


@compiled(fastmath=ANY_ORDER)
def _moments(first: np.ndarray, second: np.ndarray) -> tuple[float, float]:
    """The sum of the products, and of their squares."""
    total = squares = 0.0
    for i in range(len(first)):
        product = np.float64(first[i]) * second[i]
        total, squares = total + product, squares + product * product
    return total, squares


def _is_cheap(rung: Rung) -> bool:
    return rung.successor is not None and not rung.searches


def _is_thin(outcome: Outcome, rung: Rung) -> bool:
    """Whether a cheap fit has too few rows to be believed merely because no alarm was raised."""
    return _is_cheap(rung) and (min(outcome.leverages) > _THIN or outcome.given.sample.size <= _ALWAYS_THIN)


def _shown(outcome: Outcome, rung: Rung, terms: _Terms, bearable: float) -> float:
    """A bound on the bias if neighbours show one beyond chance, or else 0."""
    given, chance = outcome.given, _FIRST_ALARM if _is_cheap(rung) else _ALARM
    lined_up = orders(given, outcome.x, outcome.y)
    biases, bar = _block_biases(terms, lined_up), _score(chance / (len(_SIZES) * len(lined_up)))
    alarming = [bias for size, bias in zip(_SIZES, biases, strict=False) if bias > bar / math.sqrt(size - 1)]
    rough = 1 + max(alarming) * _unseen(given) if alarming else 0.0
    is_narrow = len(given.zs) <= MOST_JOINT_COLUMNS
    if rough > bearable:
        if not is_narrow:
            return rough
        tight = max(_from_nearest(outcome, terms)[0], max(biases) / _BLOCKS_SEE)
        if len(given.zs) > 3:
            tight = max(tight, max(_block_biases(terms, pair_orders(given))) / _PAIRS_SEE)
        return tight
    if given.sample.size <= _FEW_ROWS or (rung.searches and is_narrow):
        tight, score = _from_nearest(outcome, terms)
        if score > _score(chance) or _is_thin(outcome, rung):
            return tight
    return rough


@cache
def _score(chance: float) -> float:
    return -float(ndtri(chance))


def _block_biases(terms: _Terms, lined_up: list[np.ndarray]) -> list[float]:
    """For each size of block that the rows allow, the largest estimate along any order."""
    first, second, total, scale = terms
    sums = zip(*[_sum_blocks(first, second, order) for order in lined_up], strict=True)
    return [
        ((max(each) if scale > 0 else min(each)) - total) / (scale * (size - 1))
        for size, each in zip(_SIZES, sums, strict=True)
        if 2 * size <= len(first)
    ]


@compiled(fastmath=ANY_ORDER)
def _sum_blocks(first: np.ndarray, second: np.ndarray, order: np.ndarray) -> tuple[float, float, float]:
    """For blocks of 4, 16 and 64 rows along the order, add up the products of the two sums over a block."""
    small = medium = large = a16 = b16 = a64 = b64 = 0.0
    for block in range((len(order) + 63) // 64 * 16):
        a4 = b4 = np.float32(0)
        for step in range(4):
            position = np.uintp(4 * block + step)
            if position < len(order):
                row = np.uintp(order[position])
                a4, b4 = a4 + first[row], b4 + second[row]
        small, a16, b16 = small + float(a4 * b4), a16 + float(a4), b16 + float(b4)
        if block & 3 == 3:
            medium, a64, b64, a16, b16 = medium + a16 * b16, a64 + a16, b64 + b16, 0.0, 0.0
        if block & 15 == 15:
            large, a64, b64 = large + a64 * b64, 0.0, 0.0
    return small, medium, large


def _unseen(given: Given) -> float:
    """How many times the blocks' estimate the bias may be."""
    spacing = (_FAN / given.sample.size) ** (1 / min(len(given.zs), MOST_JOINT_COLUMNS))
    # A smooth misfit decorrelates with the square of the distance.
    return max(3, 1 + 130 * spacing**2)


def _from_nearest(outcome: Outcome, terms: _Terms) -> tuple[float, float]:
    """A bound on the bias, and the estimate of it over its standard error."""
    (first, second, total, scale), leverage = terms, min(outcome.leverages)
    rows, weights, distance = nearest(outcome.given)
    crossed, squares = crossed_sums(first, second, rows, weights)
    # A fit hands each row's noise to its neighbours with a minus, which would cancel some of the misfit.
    bias = (crossed + _SHARED_LEVERAGE * leverage * total) / scale
    error = math.sqrt(2 * squares) / abs(scale) + 1e-300  # most pairs are there twice
    # Neighbours share less of a misfit the farther apart they are, and the more functions the law took.
    factor = 1.3 + 4 * distance + 1.5 * leverage * math.sqrt(len(first))
    return factor * (max(bias, 0) + error), bias / error

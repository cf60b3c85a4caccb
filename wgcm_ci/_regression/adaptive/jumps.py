"""Jumps along one axis, which splines can only ring around."""

import math

import numpy as np

from ..._data import make_variable
from ..._runtime import compiled
from .search import CHANCE, Axis, Search, leaders
from .span import bar

_WINDOWS = (3, 12, 48)  # rows on either side of a cut
_CUTS = 32  # around the largest contrast, whose exact gains are compared
_FEW_ROWS = 256  # up to here, all cuts are compared
_AXES = 2  # that are followed up in a round
_JUMPS = 4  # along each of those
_PAIRS = 4  # that are searched for a jump in a slope
_LARGE = 20  # the F ratio of a jump that becomes an axis, so that the law may differ between its sides


def add_jumps(search: Search) -> None:
    """Jumps in the level, and for two axes that interact, jumps along one in the slope of the other."""
    span, axes = search.span, search.axes
    ordered = [axis for axis in axes if axis.variable.kind == "continuous"]
    # About the largest contrast in pure noise. A curve that took fine tiers has absorbed part of its jump.
    usual = math.sqrt(2 * math.log(span.length * max(len(ordered), 1))) - 0.3
    scores = [_find_jump(axis, span.residual)[0] - usual + 0.7 * (axis.tiers > 2) for axis in ordered]
    for k in leaders(scores, _AXES):
        for _ in range(_JUMPS):
            if not _offer(
                search, [ordered[k]], _find_jump(ordered[k], span.residual)[1], np.ones(span.length)
            ):
                break
    pairs = [members for members, is_taken in search.products.items() if is_taken and len(members) == 2]
    for pair in pairs[:_PAIRS]:
        for along, other in ((axes[pair[0]], axes[pair[1]]), (axes[pair[1]], axes[pair[0]])):
            score, cut = _find_jump(along, span.residual * other.line)
            if score > usual and along.variable.kind == "continuous":
                _offer(search, [along, other], cut, other.line)


def _offer(search: Search, axes: list[Axis], peak: int, factor: np.ndarray) -> bool:
    """Offer `factor` times the best step near the peak, along the first of the axes."""
    span, before = search.span, search.span.noise()
    variable = axes[0].variable
    cuts = _CUTS if span.length > _FEW_ROWS else span.length
    start = max(min(peak - cuts // 2, span.length - cuts - 1), 0)
    values = variable.values[variable.order[start : start + cuts + 1]]
    gains = span.step_gains(variable.order, start, start + len(values) - 1, factor) * (
        values[1:] > values[:-1]
    )
    if gains.max() < bar(1, CHANCE / span.length) * span.noise(gains.max(), 1):
        return False
    below = variable.values <= values[gains.argmax()]
    if not search.offer(axes, (below * factor)[None], CHANCE / span.length):
        return False
    if (before / span.noise() - 1) * span.length > _LARGE and search.can_derive:
        search.axes.append(Axis.of(make_variable(below, "binary")))
    return True


def _find_jump(axis: Axis, residual: np.ndarray) -> tuple[float, int]:
    """The largest standardised contrast between two adjacent windows of rows, and its place in the order."""
    variable = axis.variable
    return _scan(variable.values, variable.order, residual, np.empty((2, len(residual))))


@compiled
def _scan(values: np.ndarray, order: np.ndarray, residual: np.ndarray, work: np.ndarray) -> tuple[float, int]:
    n, total, squares = len(order), 0.0, 1e-300
    for i in range(n):
        total += residual[order[i]]
        squares += residual[i] * residual[i]
        work[0, i], work[1, i] = total, values[order[i]]
    best, peak, reach, sign = 0.0, 0, 0, 1.0
    for width in _WINDOWS:
        scale = math.sqrt(n / (2 * width * squares))
        for i in range(width, n - width if 4 * width <= n else 0):
            contrast = (2 * work[0, i] - work[0, i - width] - work[0, i + width]) * scale
            if abs(contrast) > best and work[1, i] < work[1, i + 1]:
                best, peak, reach, sign = abs(contrast), i, width, 1.0 if contrast > 0 else -1.0
    # The cumulative sum turns at the jump, and places it more exactly than the contrast does.
    cut = peak
    for i in range(peak - reach, peak + reach):
        if sign * (work[0, i] - work[0, cut]) > 0 and work[1, i] < work[1, i + 1]:
            cut = i
    return best, cut

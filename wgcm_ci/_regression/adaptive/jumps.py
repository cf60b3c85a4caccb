"""Jumps along one axis, which splines can only ring around."""

import math

import numpy as np

from ..._data import Variable
from ..._runtime import centred_rows, compiled
from ..bases import Basis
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
    found = [_find_jump(axis, span.residual) for axis in ordered]
    scores = [score - usual + 0.7 * (axis.tiers > 2) for axis, (score, _) in zip(ordered, found, strict=True)]
    size = span.size
    for k in leaders(scores, _AXES):
        for _ in range(_JUMPS):
            _, cut = found[k] if span.size == size else _find_jump(ordered[k], span.residual)
            if not _offer(search, [ordered[k]], cut, 1.0):
                break
    pairs = [members for members, is_taken in search.products.items() if is_taken and len(members) == 2]
    for j, k in pairs[:_PAIRS]:
        for along, other in ((axes[j], axes[k]), (axes[k], axes[j])):
            if along.variable.kind == "continuous":
                score, cut = _find_jump(along, span.residual * other.line)
                if score > usual:
                    _offer(search, [along, other], cut, other.line)


def _offer(search: Search, axes: list[Axis], peak: int, factor: np.ndarray | float) -> bool:
    """Offer `factor` times the best step near the peak, along the first of the axes."""
    span, before, variable = search.span, search.span.noise(), axes[0].variable
    cuts = _CUTS if span.length > _FEW_ROWS else span.length - 1
    start = max(min(peak - cuts // 2, span.length - cuts - 1), 0)
    gain, row = span.best_step(variable, start, start + cuts, factor)
    if gain < bar(1, CHANCE / span.length) * span.noise(gain, 1):
        return False
    below = variable.values <= variable.values[row]
    if not search.offer(axes, (below * factor)[None], CHANCE / span.length):
        return False
    if (before / span.noise() - 1) * span.length > _LARGE and search.can_derive:
        search.axes.append(_sides(variable, below))
    return True


def _sides(variable: Variable, below: np.ndarray) -> Axis:
    """What `Axis.of` would make of a two-valued variable, with no sorting."""
    unit = centred_rows(below[None])
    unit /= math.sqrt(unit[0] @ unit[0])
    line = unit * math.sqrt(len(below))
    sides = variable._replace(kind="binary", values=line[0], axis=line[0], levels=2)
    return Axis(sides, Basis(unit, (1,)), Basis(line, (1,)))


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

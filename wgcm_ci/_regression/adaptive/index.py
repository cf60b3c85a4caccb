"""An index: a combination a(z) of known functions, such that the target follows a curve g(a(z))."""

import math

import numpy as np

from ..._data import make_variable
from ..._runtime import ANY_ORDER, coefficients_of, compiled, eliminate, lower_inner
from .curves import add_curve
from .jumps import add_jumps
from .search import CHANCE, Axis, Search
from .span import Span, bar

_INTERVALS = 16  # of the broken line that stands for g
_ROWS_AN_INTERVAL = 20
_ITERATIONS = 8
_SETTLED = 0.15  # the bias of T that a step must remove for another to follow
_DIRECTIONS = 32  # of a step, the steepest
_MOST_FUNCTIONS = 200  # that an index may combine
_CHANCE = 0.2  # that noise starts the iteration


def add_index(search: Search) -> None:
    """Try the functions that were taken since the last index and, the first time, the columns' lines."""
    span, first = search.span, search.indexed
    if not search.can_derive or search.sought == span.size:
        return
    found = []
    if 1 < span.size - first <= _MOST_FUNCTIONS:
        start = (span.coefficients[first : span.size].astype(span.rows.dtype) @ span.rows[first:]).astype(
            float
        )
        found += _improve(span, span.rows[first:], start, start + span.residual)
    if not search.sought and search.columns[0].tiers:
        lines = np.array([axis.line for axis in search.columns]) / math.sqrt(span.length)
        found += _improve(span, lines, _least_squares(lines, span.target, 1e-6) @ lines, span.target)
    search.sought = span.size
    if found:
        axis = Axis.of(make_variable(min(found, key=lambda each: each[0])[1]))
        add_curve(search, axis, CHANCE)
        if axis.tiers:
            search.axes.append(axis)
            add_jumps(search)
            search.indexed = search.sought = span.size


def _improve(
    span: Span, rows: np.ndarray, index: np.ndarray, target: np.ndarray
) -> list[tuple[float, np.ndarray]]:
    """Levenberg-Marquardt steps along `rows`: the AIC and the index, unless no curve of the start helps."""
    intervals = min(_INTERVALS, span.length // _ROWS_AN_INTERVAL + 2)
    _, left = _fit_curve(index, span.residual, intervals)
    if span.left - left @ left < bar(intervals, _CHANCE) * span.noise():
        return []
    slope, left = _fit_curve(index, target, intervals)
    loss, damping = left @ left, 0.01
    for _ in range(_ITERATIONS):
        gradient = rows @ (slope * left).astype(rows.dtype)
        steepest = rows[np.argsort(-np.abs(gradient), kind="stable")[:_DIRECTIONS]]
        trial = index + _least_squares(steepest * slope.astype(rows.dtype), left, damping) @ steepest
        curve = _fit_curve(trial, target, intervals)
        if (gain := loss - curve[1] @ curve[1]) > 0:
            index, (slope, left), loss = trial, curve, loss - gain
        damping *= 1 / 3 if gain > 0 else 20
        if 0 < gain < _SETTLED * loss / math.sqrt(span.length) or damping > 10:
            break
    return [(loss + 2 * len(rows) * span.noise(), index)]


def _least_squares(rows: np.ndarray, target: np.ndarray, damping: float) -> np.ndarray:
    count, factor = len(rows), np.empty((len(rows) + 1, len(rows)))
    lower_inner(rows, rows, 0, factor)
    factor[-1] = rows @ target.astype(rows.dtype, copy=False)
    eliminate(factor, factor, 0, count, damping * float(factor.trace()) / count, 0.0)
    return coefficients_of(factor, factor[-1]).astype(rows.dtype, copy=False)


def _fit_curve(index: np.ndarray, target: np.ndarray, intervals: int) -> np.ndarray:
    """Regress on a broken line in the squashed index. Returns its slope at each row, and the residual."""
    out = np.empty((2, len(index)))
    _broken_line(index, target, np.zeros((3, intervals + 1)), out)
    return out


@compiled(fastmath=ANY_ORDER)
def _broken_line(index: np.ndarray, target: np.ndarray, system: np.ndarray, out: np.ndarray) -> None:
    """`system` gets the diagonal, the next diagonal and the right side of the heights' normal equations."""
    n, intervals, sizes = len(index), system.shape[1] - 1, 1e-50
    for i in range(n):
        sizes += abs(index[i])
    knee = 2 * (sizes / n) * (sizes / n)
    for i in range(n):  # each row's place among the knots, short of the last, and that place's slope
        scale = 1 / math.sqrt(index[i] * index[i] + knee)
        out[0, i] = 0.499 * intervals * knee * scale * scale * scale
        place = intervals * (0.5 + 0.499 * index[i] * scale)
        out[1, i] = place if 0 < place < intervals else 0.0  # NaN must not become a position
    for i in range(n):
        k = np.uintp(out[1, i])
        share = out[1, i] - k
        system[0, k] += (1 - share) * (1 - share)
        system[0, np.intp(k) + 1] += share * share
        system[1, k] += share * (1 - share)
        system[2, k] += (1 - share) * target[i]
        system[2, np.intp(k) + 1] += share * target[i]
    for j in range(intervals):
        # A slight penalty on each slope bridges the intervals that hold no rows.
        system[0, j] += 0.01
        system[1, j] -= 0.01
        ratio = system[1, j] / system[0, j]
        system[0, j + 1] += 0.01 - ratio * system[1, j]
        system[2, j + 1] -= ratio * system[2, j]
    height = 0.0
    for j in range(intervals, -1, -1):
        system[2, j] = height = (system[2, j] - system[1, j] * height) / system[0, j]
    for i in range(n):
        k = np.uintp(out[1, i])
        rise = system[2, np.intp(k) + 1] - system[2, k]
        out[0, i] *= rise
        out[1, i] = target[i] - system[2, k] - (out[1, i] - k) * rise

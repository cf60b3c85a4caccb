"""Finding an index: a combination a(z) of known functions such that the target follows a curve g(a(z))."""

import numpy as np

from .span import Span

_HINGES = 10
_ITERATIONS = 8
_DIRECTIONS = 32  # of a step, the steepest; 16 leave a third more bias on the 10D.NonAdd of "levels paper"
_CHANCE = 0.002


def find_index(span: Span, rows: np.ndarray, start: np.ndarray) -> tuple[np.ndarray, float] | None:
    """Improve the index `start` within the span of `rows`, by damped Gauss-Newton steps.

    Returns the index and the sum of squares that it leaves, or None if no curve of `start` helps.
    """
    if start.std() < 1e-9:
        return None
    index = start / start.std()
    hinges, slope, left = _fit_curve(span, index)
    loss = left @ left
    if not span.is_worth(span.left - loss, len(hinges), _CHANCE):
        return None
    damping = 0.01
    for _ in range(_ITERATIONS):
        steepest = rows[np.argsort(-np.abs(rows @ (slope * left)))[:_DIRECTIONS]]
        step = span.solve(np.concatenate([steepest * slope, hinges]), left, damping)
        trial = index + step[: len(steepest)] @ steepest
        trial /= trial.std()
        curve = _fit_curve(span, trial)
        gain = loss - curve[2] @ curve[2]
        if gain <= 0:
            damping *= 20
        else:
            index, (hinges, slope, left), loss, damping = trial, curve, loss - gain, damping / 3
        if 0 < gain < max(2, 0.15 * np.sqrt(len(left))) * loss / len(left) or damping > 10:
            break
    return index, loss


def _fit_curve(span: Span, index: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A broken line in the index, beside the span: its basis, its slope at each row, and the residual."""
    count = min(_HINGES, len(index) // 20 + 1)
    knots = np.sort(index)[(np.arange(count) * 2 + 1) * len(index) // (2 * count)]
    hinges = np.maximum(index - knots[:, None], 0)
    coefficients = span.solve(hinges, span.residual, 1e-8)
    slope = coefficients @ np.sign(hinges)
    # The span holds the line, so the slope is known only up to a constant.
    slope -= np.sort(slope)[len(slope) // 2]
    return hinges, slope, span.residual - span.outside((coefficients @ hinges)[None])[0]

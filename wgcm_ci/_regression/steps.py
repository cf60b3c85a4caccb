"""Finding a jump along one column, which splines can only ring around."""

from __future__ import annotations

import numpy as np

from .._variable import Variable
from .span import Span

_WINDOWS = (3, 12, 48)


def jump_scores(orders: np.ndarray, residual: np.ndarray) -> np.ndarray:
    """For each order of the rows, the largest standardised contrast between two adjacent windows."""
    sums = np.cumsum(residual[orders], axis=1)
    scores = np.zeros(len(orders))
    for width in _WINDOWS:
        if 4 * width <= len(residual):
            windows = sums[:, width:] - sums[:, :-width]
            contrasts = np.abs(windows[:, width:] - windows[:, :-width]).max(axis=1)
            scores = np.maximum(scores, contrasts / np.sqrt(2 * width))
    return scores / np.sqrt(residual @ residual / len(residual) + 1e-300)


def best_step(span: Span, variable: Variable, carrier: np.ndarray) -> np.ndarray:
    """The indicator s of the rows below a cut for which carrier * s would improve the fit most.

    With f = carrier * s, the gain is (f'r)^2 / (f'f - |Q f|^2) for residual r and span Q. Each inner
    product is a cumulative sum along the column.
    """
    order = variable.order
    weights = carrier[order]
    length = np.cumsum(weights * weights)
    outside = length - np.cumsum(weights) ** 2 / len(order)
    for start in range(0, span.size, 32):
        sums = np.cumsum(span.rows[start : start + 32].take(order, axis=1) * weights, axis=1)
        outside -= np.einsum("ij,ij->j", sums, sums)
    gains = np.cumsum(span.residual[order] * weights) ** 2 / np.maximum(outside, 1e-6 * length[-1])
    ordered = variable.values[order]
    cut = (gains[:-1] * (ordered[1:] > ordered[:-1])).argmax()
    return (variable.values <= ordered[cut]).astype(float)

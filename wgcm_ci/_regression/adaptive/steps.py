"""Finding a jump along one column, which splines can only ring around."""

from collections.abc import Iterator

import numpy as np

from ..._data import Variable
from .span import Span

_WINDOWS = (3, 12, 48)
_CUTS = 128  # that are tried, around the largest contrast


def jump_scores(orders: np.ndarray, residual: np.ndarray) -> np.ndarray:
    """For each order of the rows, the largest standardised contrast between two adjacent windows."""
    scores = np.zeros(len(orders))
    for width, contrasts in _contrasts(orders, residual):
        scores = np.maximum(scores, contrasts.max(axis=1) / np.sqrt(2 * width))
    return scores / np.sqrt(residual @ residual / len(residual) + 1e-300)


def _contrasts(orders: np.ndarray, residual: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    sums = np.cumsum(residual[orders], axis=1)
    for width in _WINDOWS:
        if 4 * width <= len(residual):
            windows = sums[:, width:] - sums[:, :-width]
            yield width, np.abs(windows[:, width:] - windows[:, :-width])


def best_step(span: Span, variable: Variable, carrier: np.ndarray) -> np.ndarray:
    """The indicator s of the rows below a cut for which carrier * s would improve the fit most.

    With f = carrier * s, the gain is (f'r)^2 / (f'f - |Q f|^2) for residual r and span Q. Each inner
    product is a cumulative sum along the column.
    """
    carrier = carrier.astype(span.residual.dtype)
    start = _first_cut(variable.order, span.residual * carrier)
    below, near = np.zeros_like(span.residual), variable.order[start : start + _CUTS]
    below[variable.order[:start]] = carrier[variable.order[:start]]

    def sums(rows: np.ndarray) -> np.ndarray:
        return (rows @ below)[..., None] + np.cumsum(rows.take(near, axis=-1) * carrier[near], axis=-1)

    inside = sums(span.rows)
    outside = sums(carrier) - sums(np.ones(span.length)) ** 2 / span.length
    outside -= np.einsum("ij,ij->j", inside, inside)
    gains = sums(span.residual) ** 2 / np.maximum(outside, 1e-6 * (carrier @ carrier))
    ordered = variable.values[near]
    cut = (gains[:-1] * (ordered[1:] > ordered[:-1])).argmax()
    return (variable.values <= ordered[cut]).astype(float)


def _first_cut(order: np.ndarray, residual: np.ndarray) -> int:
    if len(order) <= _CUTS:
        return 0
    peaks = [(c.max() / np.sqrt(width), c.argmax() + width) for width, c in _contrasts(order[None], residual)]
    return int(np.clip(max(peaks)[1] - _CUTS // 2, 0, len(order) - _CUTS))

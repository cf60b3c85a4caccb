"""Gaussian bumps in a few columns at once, for a law that has no simpler form."""

import numpy as np

from ..._data import Variable, joint_order
from .search import CHANCE, ROUND_GAIN, Search

_FEWEST = 32
_ROWS_A_BUMP = 5
_COLUMNS = 5
_FEW = 3  # columns; among more, bumps are tried only once some have been seen to interact


def add_bumps(search: Search) -> None:
    """Twice as many each time, for as long as that gains as much as a round must."""
    span, is_narrow = search.span, len(search.columns) <= _FEW
    axes = [search.columns[j] for j in search.leading_columns()[:_COLUMNS]]
    variables = [a.variable for a in axes if (is_narrow or a.worth) and a.variable.kind != "categorical"]
    interact = any(search.products.values()) or len(search.axes) > len(search.columns) + 1
    if len(variables) < 2 or not (interact or is_narrow):
        return
    while (count := max(2 * search.bumps, _FEWEST)) <= min(span.room, span.length / _ROWS_A_BUMP):
        search.bumps, aim = count, span.aim(ROUND_GAIN)
        span.offer(_bumps(variables, count), CHANCE / 5)
        if span.noise() > aim:
            return


def _bumps(variables: list[Variable], count: int) -> np.ndarray:
    """At rows spread through the data, each as wide as the gaps around it."""
    points = np.array([variable.axis for variable in variables])
    chosen = joint_order(variables)[(np.arange(count) * 2 + 1) * points.shape[1] // (2 * count)]
    centres = np.array(list(dict.fromkeys(map(tuple, points.T[chosen].tolist()))))
    gaps = np.sort(np.square(centres[:, None] - centres).sum(axis=2), axis=1)
    widths = gaps[:, min(2 * len(variables) + 2, len(centres) - 1), None] + 1e-6
    # Minus the squared distance, 2 c.z - c.c - z.z, as one matrix product.
    left = np.column_stack([2 * centres, -np.square(centres).sum(axis=1), -np.ones(len(centres))]) / widths
    bumps = (left @ np.vstack([points, np.ones(points.shape[1]), np.square(points).sum(axis=0)])).astype(
        np.float32
    )
    return np.exp(np.maximum(bumps, -15, out=bumps), out=bumps)

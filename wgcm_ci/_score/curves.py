"""A column as a few functions of it, in tiers from coarse to fine, and as a target."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from .._runtime import orthonormalise, unit_rows

MOST_LEVELS = 16  # rarer categories count as one
_KNOTS = np.array([[-0.5], [0], [0.5]]), np.array([[-0.8], [-0.25], [0.25], [0.8]])  # of ranks in (-1, 1)


class Terms(NamedTuple):
    rows: np.ndarray
    """Centred and orthonormal, and zero where the column is missing."""
    tiers: np.ndarray
    scores: np.ndarray | None
    """The normal scores of an ordered column: no outlier or change of scale moves them."""
    codes: np.ndarray | None
    """The level of a discrete column."""
    levels: int
    present: np.ndarray | None
    """Whether each row has a value, unless all do."""


def make_terms(values: np.ndarray, kind: str) -> Terms:
    is_present = ~np.isnan(values)
    x = values[is_present]
    _, position, counts = np.unique(x, return_inverse=True, return_counts=True)
    if len(counts) < 2:
        return Terms(np.empty((0, len(values))), np.empty(0, dtype=int), None, None, 1, None)
    ranks = (np.cumsum(counts) - counts / 2) / len(x)
    normal, t = ndtri(ranks)[position], (2 * ranks - 1)[position]
    normal = (normal - normal.mean()) / normal.std()
    codes, levels = None, 0
    if kind == "continuous":
        tiers = [x[None], (t * t)[None], np.array([t, normal]), *(np.maximum(t - k, 0) ** 2 for k in _KNOTS)]
    else:
        level = np.minimum(np.argsort(np.argsort(-counts, kind="stable")), MOST_LEVELS - 1)[position]
        indicators = (level == np.arange(1, level.max() + 1)[:, None]) * 1.0
        tiers = [x[None], indicators] if kind == "ordinal" else [indicators]
        levels, codes = int(level.max()) + 1, np.zeros(len(values), dtype=np.intp)
        codes[is_present] = level
    stacked = np.concatenate(tiers)
    basis, kept = orthonormalise(unit_rows(stacked - stacked.mean(axis=1, keepdims=True)))
    rows, scores = np.zeros((len(basis), len(values))), np.zeros(len(values))
    rows[:, is_present], scores[is_present] = basis, normal
    return Terms(
        rows,
        np.repeat(np.arange(len(tiers)), [len(tier) for tier in tiers])[kept],
        scores if kind in ("continuous", "ordinal") else None,
        codes,
        levels,
        None if len(x) == len(values) else is_present,
    )

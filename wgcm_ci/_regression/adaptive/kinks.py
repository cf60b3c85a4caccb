"""Finding a kink that runs across columns: the largest, or the smallest, of a few planes.

Given which plane is on top at each row, the planes are a least-squares fit; given the planes, so is the top.
Taking turns is Gauss-Newton (Breiman, "Hinging hyperplanes", 1993, for two planes).
"""

from itertools import combinations

import numpy as np

from ..._runtime import unit_rows
from .span import Span

_ITERATIONS = 8
_SETTLED = 0.01  # share of the rows that change planes
_CHANCE = 0.002  # that noise starts the iteration


def find_kink(span: Span, lines: np.ndarray) -> np.ndarray | None:
    """The kink, followed by the functions that shift its planes; None if no start stands out.

    `lines` are standardised columns, the most telling first.
    """
    lines = lines.astype(span.target.dtype)
    starts = _starts(lines * np.copysign(1, lines @ span.target)[:, None])
    # A kink must beat the products of two columns, which it resembles.
    rivals = [a * b for a, b in combinations(lines, 2)]
    candidates = span.outside(np.array([planes.max(axis=0) for planes in starts] + rivals))
    sums = candidates @ span.residual
    gains = sums * sums / (np.einsum("ij,ij->i", candidates, candidates) + 1e-6)
    best = int(gains.argmax())
    if best >= len(starts) or not span.is_worth(gains[best], 1, _CHANCE / len(starts)):
        return None
    # Only differences between planes show beside the span, so the first plane stays zero.
    factors = np.concatenate([np.ones_like(lines[:1]), lines])
    top, others = starts[best].argmax(axis=0), np.arange(1, len(starts[best]))
    planes = np.zeros_like(starts[best])
    for _ in range(_ITERATIONS):
        shifts = ((top == others[:, None])[:, None] * factors).reshape(-1, span.length)
        slopes = span.solve(shifts, span.residual, 1e-6) * np.sign(sums[best])
        planes[1:] = slopes.reshape(len(others), -1) @ factors
        top, before = planes.argmax(axis=0), top
        if np.mean(top != before) < _SETTLED:
            break
    return unit_rows(np.concatenate([planes.max(axis=0)[None], shifts]))


def _starts(rising: np.ndarray) -> list[np.ndarray]:
    """First planes: any two columns with either sign, or the leading ones as the target follows them."""
    pairs = [np.array([a, sign * b]) for a, b in combinations(rising, 2) for sign in (1, -1)]
    return pairs + [sign * rising[:count] for count in range(3, len(rising) + 1) for sign in (1, -1)]

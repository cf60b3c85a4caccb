"""A kink that runs across columns: the largest, or the smallest, of a few planes.

Given which plane is on top at each row, the planes are a least-squares fit; given the planes, so is the top.
Taking turns is Gauss-Newton (Breiman, "Hinging hyperplanes", 1993, for two planes).
"""

from itertools import combinations

import numpy as np

from .search import Search
from .span import bar

_COLUMNS = 4
_CHANCE = 0.002  # that noise gives a kink; its planes are fitted, so it must clear a high bar
_GAIN = 0.5  # the least bias of T that is worth the search; it takes a level of 0.05 to 0.08
_ITERATIONS = 4
_SETTLED = 0.01  # share of the rows that change planes


def add_kink(search: Search) -> None:
    span, columns = search.span, [search.columns[j] for j in search.leading_columns()]
    axes = [axis for axis in columns if not axis.variable.is_nominal][:_COLUMNS]
    if len(axes) < 2 or all(axis.tiers <= 1 for axis in axes):  # a kink would have bent some column's curve
        return
    lines = np.array([np.copysign(1, axis.line @ span.target) * axis.line for axis in axes])
    # First planes: any two columns with either sign, or the leading ones as the target follows them.
    starts = [np.array([a, sign * b]) for a, b in combinations(lines, 2) for sign in (1, -1)]
    starts += [sign * lines[:count] for count in range(3, len(lines) + 1) for sign in (1, -1)]
    # A kink must beat the products of two columns, which it resembles.
    rivals = [a * b for a, b in combinations(lines, 2)]
    gains = span.gains(np.array([planes.max(axis=0) for planes in starts] + rivals))
    best = int(np.abs(gains).argmax())
    gain = abs(float(gains[best]))
    is_plain = gain >= bar(1, _CHANCE / len(starts)) * span.noise() and span.noise(gain) <= span.aim(_GAIN)
    if best >= len(starts) or not is_plain:
        return
    # Only differences between planes show beside the span, so the first plane stays zero.
    factors = np.concatenate([np.ones_like(lines[:1]), lines])
    top, others = starts[best].argmax(axis=0), np.arange(1, len(starts[best]))
    planes = np.zeros_like(starts[best])
    for _ in range(_ITERATIONS):
        shifts = ((top == others[:, None])[:, None] * factors).reshape(-1, span.length)
        planes[1:] = np.sign(gains[best]) * span.solve(shifts).reshape(len(others), -1) @ factors
        top, before = planes.argmax(axis=0), top
        if np.mean(top != before) < _SETTLED:
            break
    search.offer(axes, np.concatenate([planes.max(axis=0)[None], shifts]), _CHANCE, (1, 1 + len(shifts)))

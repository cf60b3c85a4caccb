"""Functions of one axis: its line, its spline, and finer splines where those fall short."""

from itertools import accumulate

import numpy as np

from ..._data import indicators
from ..bases import COARSE, make_knots, splines
from .search import CHANCE, Axis, Search, leaders
from .span import PRICE, bar

_ROWS_A_LINE = 8  # with fewer, lines must stand out as curves do
_ROWS_AN_INTERVAL = 4
_FINEST = 256  # intervals
_PLAIN = 0.002  # the chance below which a line shows that its column matters
_UNCALLED_FOR = 0.015  # the chance that noise refines a curve that left coarser tiers untaken
_FEW = 6  # columns; among more, only a curve that took all its tiers is refined


def add_lines(search: Search) -> None:
    """Many weak effects add up to a bias although none stands out, so take all lines if rows allow."""
    span = search.span
    lines = [axis.main.rows[: axis.main.ends[0]] for axis in search.columns]
    if _ROWS_A_LINE * sum(map(len, lines)) <= span.length:
        span.offer(np.concatenate(lines), 1.0)
        for axis, rows in zip(search.columns, lines, strict=True):
            score = float(np.square(rows @ span.target).sum())
            axis.tiers, axis.worth = 1, score * (score > bar(len(rows), _PLAIN) * span.noise())


def add_curves(search: Search) -> None:
    span, noise = search.span, search.span.noise()
    chances = [CHANCE if axis.worth else CHANCE / len(search.axes) for axis in search.axes]
    excess = []
    for axis, chance in zip(search.axes, chances, strict=True):
        rows, ends = axis.untaken()
        energy = np.square(rows @ span.residual).cumsum().tolist()
        # The bar is lower than an offer's, because this overlooks what the basis shares with the span.
        excess.append(max([energy[end - 1] / noise - bar(end, 2 * chance) for end in ends], default=0.0))
    for j in leaders(excess):
        add_curve(search, search.axes[j], chances[j])


def add_curve(search: Search, axis: Axis, chance: float) -> None:
    rows, ends = axis.untaken()
    axis.tiers += search.offer([axis], rows, chance, ends)


def add_weak_curves(search: Search) -> None:
    """The same tier of every column, for effects that are faint in each and plain in all together."""
    span = search.span
    for tier in range(3):
        parts = [
            axis.main.rows[(0, *axis.main.ends)[tier] : axis.main.ends[tier]]
            for axis in search.columns
            if axis.tiers <= tier < len(axis.main.ends)
        ]
        if len(parts) > 3:
            rows = np.concatenate(parts)
            if tier == 0 or np.square(rows @ span.residual).sum() > bar(len(rows), 2 * CHANCE) * span.noise():
                span.offer(rows, 3 * CHANCE if tier == 0 else CHANCE / 2)


def refine_curves(search: Search) -> None:
    """Double a spline's knots once or twice. A fast wave needs that, and shows in no coarser tier."""
    span = search.span
    for j, axis in enumerate(search.axes):
        is_used_up = axis.tiers == len(axis.main.ends)
        finest = min(_FINEST, span.length / _ROWS_AN_INTERVAL, span.room + axis.intervals)
        finer = [count for count in (2 * axis.intervals, 4 * axis.intervals) if count <= finest]
        if not finer or axis.variable.levels <= COARSE or not (is_used_up or j < len(search.columns) <= _FEW):
            continue
        knots = make_knots(axis.variable, finer[-1])
        # The means between the knots are a cheap look at what the splines would find.
        starts = np.unique(np.searchsorted(axis.variable.axis[axis.variable.order], knots[:-1]))
        sums = np.add.reduceat(span.residual[axis.variable.order], starts)
        new = max(len(starts) - is_used_up * axis.intervals, 1)
        needed = max(bar(new, 3 * CHANCE if is_used_up else _UNCALLED_FOR), PRICE * new)
        if sums @ (sums / np.diff(starts, append=span.length)) > needed * span.noise():
            _refine(search, axis, knots, finer)


def _refine(search: Search, axis: Axis, knots: np.ndarray, finer: list[int]) -> None:
    variable, coarse = axis.variable, axis.untaken().rows
    if variable.is_nominal:
        tiers = [indicators(variable, 2 * count)[count:] for count in finer]
    else:
        tiers = [splines(variable, knots[:: finer[-1] // count]) for count in finer]
    ends = tuple(len(coarse) + end for end in accumulate(map(len, tiers)))
    if taken := search.offer([axis], np.concatenate([coarse, *tiers]), CHANCE, ends):
        axis.tiers, axis.intervals = len(axis.main.ends), finer[taken - 1]

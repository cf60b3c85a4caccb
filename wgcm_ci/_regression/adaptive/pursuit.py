"""Adaptive splines: for each target, a greedy search for the functions of Z that it needs.

Each kind of function has a module. Its cheap scores say where to look, and `Span.offer` decides. Jumps and
indices that are found become axes like Z's own columns, so that later rounds can build on them.
"""

import numpy as np

from ..._data import Given, make_variable, precision_of, row_keys, share_of_ties
from ..bases import COARSE, low_basis, main_basis
from ..fit import Fit
from .bumps import add_bumps
from .curves import add_curves, add_lines, add_weak_curves, refine_curves
from .index import add_index
from .jumps import add_jumps
from .kinks import add_kink
from .products import add_pairs, add_product
from .search import ROUND_GAIN, Axis, Search, leaders
from .span import Span

_STEPS = (add_jumps, refine_curves, add_kink, add_index, add_pairs, add_curves)
_LAST_RESORTS = (add_weak_curves, add_product, add_bumps)  # for a round in which the others gain too little
_ROUNDS = 8
_AGAIN = 3.0  # the bias of T that must have been removed since a step last began, for it to be repeated
_RELEVANT = 6  # columns that a fit names
_CHANCE_TIE = 0.05  # that two rows have the same target


class Pursuit:
    def __init__(self, given: Given) -> None:
        sample = given.sample
        self._columns = [
            Axis(sample.variable(j), main_basis(sample, j), low_basis(sample, j)) for j in given.zs
        ]
        largest = max(given.variables, key=lambda variable: variable.is_nominal * variable.levels)
        is_large = largest.is_nominal and largest.levels > min(2 * COARSE, sample.size / 16)
        self._cells = largest.codes if is_large else None
        self._keys = row_keys(given.variables) if all(each.ties for each in given.variables) else None
        self._precision = precision_of(sample)

    def fit(self, targets: np.ndarray, guide: np.ndarray | None = None) -> Fit:
        """A variable's leading target, or a lone one, is searched in full. The rest get curves alone."""
        guides = [] if guide is None or len(self._columns) == 1 else [make_variable(guide)]
        derived = [Axis.of(variable) for variable in guides if variable.levels > 2]
        residuals, leverage = np.empty_like(targets), np.empty(len(targets))
        worth = np.zeros(len(self._columns))
        for row, target in enumerate(targets):
            for precision in dict.fromkeys([self._precision, np.float64]):
                span = Span(
                    target.astype(float), precision, self._cells, self._copies(target), len(self._columns)
                )
                search = Search(span, self._columns, derived)
                add_lines(search)
                add_curves(search)
                if row == 0 and (guide is None or len(targets) == 1):
                    _grow(search)
                if not span.is_exact():
                    break
            residuals[row], leverage[row] = span.residual, (span.size + span.absorbed - 1) / span.length
            worth += [axis.worth for axis in search.columns]
        return Fit(residuals, leverage, relevant=tuple(leaders(worth.tolist(), _RELEVANT)))

    def _copies(self, target: np.ndarray) -> float:
        """How often the average row is there, unless the target has so few values that chance repeats it."""
        if self._keys is None or share_of_ties(target) > _CHANCE_TIE:
            return 1.0
        return share_of_ties(self._keys + target) * len(target)


def _grow(search: Search) -> None:
    """Take the steps in rounds, for as long as a round gains enough."""
    span = search.span
    due: dict[object, float] = {}
    for _ in range(_ROUNDS):
        aim = span.aim(ROUND_GAIN)
        for step in _STEPS + _LAST_RESORTS:
            if span.is_exact() or not span.room:
                return
            if span.noise() < due.get(step, np.inf) and (step in _STEPS or span.noise() > aim):
                due[step] = span.aim(_AGAIN)
                step(search)
        if span.noise() > aim:
            return

"""Adaptive splines: for each target, a greedy search for the functions of Z that it needs.

Cheap scores say where to look, and `Span.offer` decides. Jumps and indices that are found become axes like
Z's own columns, so that later rounds can build on them.
"""

from collections.abc import Callable, Hashable
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from ..._data import Given, Variable, make_variable, precision_of, row_keys, share_of_ties, squash
from .. import bases
from ..bases import COARSE, Basis
from ..fit import Fit
from .index import find_index
from .interactions import best_product, pair_scores, radial_functions
from .kinks import find_kink
from .span import PRICE, Span
from .steps import best_step, jump_scores

_ROUNDS = 8
_ROUND_GAIN = 1.5  # in units of T, for another round to follow; it would gain less, as a rule
_FEW = 6  # columns; up to here, the richer functions are tried without a sign that they are needed
_MOST_DERIVED = 6  # axes
_KINK_COLUMNS = 5
_CHANCE_TIE = 0.05  # that two rows have the same target
_FINEST = 256  # intervals
_INDEX_EFFORT = 2e8  # multiplications in a step of the search for an index
_INDEX_FUNCTIONS = 70  # that an index may combine, whatever the effort
_RETRY = 0.9  # a costly search that failed is repeated once the noise has shrunk to this share
_CHANCE = 0.1  # that a kind of function is taken in a round although the residual is noise


class _Axis(NamedTuple):
    variable: Variable
    main: Basis
    low: Basis
    finer: Callable[[int], Basis]


def _derived_axis(variable: Variable) -> _Axis:
    finer = partial(bases.make_main_basis, variable)
    return _Axis(variable, finer(COARSE), bases.make_low_basis(variable), finer)


class Pursuit:
    def __init__(self, given: Given) -> None:
        sample = given.sample
        self._axes = []
        for j, variable in zip(given.zs, given.variables, strict=True):
            finer = partial(bases.main_basis, sample, j)
            self._axes.append(_Axis(variable, finer(COARSE), bases.low_basis(sample, j), finer))
        largest = max(given.variables, key=lambda variable: variable.is_nominal * variable.levels)
        is_large = largest.is_nominal and largest.levels > min(2 * COARSE, sample.size / 16)
        self._cells = largest.codes if is_large else None
        self._keys = row_keys(given.variables)
        self._precision = precision_of(sample)

    def fit(self, targets: np.ndarray, guide: np.ndarray | None = None) -> Fit:
        """A variable's leading target, or a lone one, is searched in full. The rest get curves alone."""
        guides = [] if guide is None or len(self._axes) == 1 else [make_variable(guide)]
        axes = self._axes + [_derived_axis(variable) for variable in guides if variable.levels > 2]
        residuals, leverage = np.empty_like(targets), np.empty(len(targets))
        worth = np.zeros(len(self._axes))
        for row, target in enumerate(targets):
            for precision in dict.fromkeys([self._precision, np.float64]):
                span = Span(target.astype(precision), self._cells, self._copies(target))
                search = _Search(span, axes, len(self._axes))
                search.run(is_thorough=row == 0 and (guide is None or len(targets) == 1))
                if not span.is_exact():
                    break
            residuals[row], leverage[row] = span.residual, (span.size + span.absorbed - 1) / span.length
            worth += search.worth[: len(worth)]
        return Fit(residuals, leverage, relevant=tuple(_leaders(worth, _FEW)))

    def _copies(self, target: np.ndarray) -> float:
        """How often the average row is there, unless the target has so few values that chance repeats it."""
        if share_of_ties(target) > _CHANCE_TIE:
            return 1.0
        return share_of_ties(self._keys + target) * len(target)


def _leaders(worth: np.ndarray | list[float], count: int) -> list[int]:
    return [j for j in np.argsort(-np.asarray(worth), kind="stable")[:count].tolist() if worth[j] > 0]


class _Search:
    def __init__(self, span: Span, axes: list[_Axis], columns: int) -> None:
        self.span = span
        self.axes = list(axes)
        self.columns = columns
        """The first axes are the columns of Z."""
        self.worth = [0.0] * len(axes)
        """How much of the target each axis has helped to explain."""
        self.tiers = [0] * len(axes)
        self.intervals = [COARSE] * len(axes)
        self.pairs: dict[tuple[int, int], bool] = {}
        """The pairs tried, and whether each was taken."""
        self.products: set[tuple[int, ...]] = set()
        self.lines = 0
        """The functions in the span that are the columns' lines."""
        self.bumps = 16
        self.failures: dict[Hashable, float] = {}
        """The noise at which each costly search last failed."""
        self.indexed = (0, 0)
        """The span's size when an index was last sought, and when one was last found."""

    def run(self, *, is_thorough: bool) -> None:
        span = self.span
        self._add_lines()
        self._add_curves()
        if not is_thorough:
            return
        cheap = (
            self._add_steps,
            self._refine_curves,
            self._add_kinks,
            self._add_index,
            self._add_pairs,
            self._add_curves,
        )
        costly = (self._add_dense_terms, self._add_product, self._add_bumps)
        for _ in range(_ROUNDS):
            aim = span.aim(_ROUND_GAIN)
            for grow in (*cheap, *costly):
                if span.is_exact() or not span.room:
                    return
                if grow in cheap or span.noise() > aim:
                    grow()
            if span.noise() > aim:
                return

    def _has_failed(self, search: Hashable) -> bool:
        return self.span.noise() > _RETRY * self.failures.get(search, np.inf)

    def _offer(
        self, axes: tuple[int, ...], rows: np.ndarray, chance: float, ends: tuple[int, ...] | None = None
    ) -> int:
        before = self.span.left
        if taken := self.span.offer(rows, chance, ends):
            for j in axes:
                self.worth[j] += before - self.span.left
        return taken

    def _add_axis(self, variable: Variable) -> None:
        self.axes.append(_derived_axis(variable))
        self.worth.append(1e-12)
        self.tiers.append(0)
        self.intervals.append(COARSE)

    def _tier_of_all(self, tier: int) -> np.ndarray:
        mains = [axis.main for axis in self.axes[: self.columns] if tier < len(axis.main.ends)]
        rows = [main.rows[main.ends[tier - 1] if tier else 0 : main.ends[tier]] for main in mains]
        return np.concatenate([np.empty((0, self.span.length)), *rows])

    def _add_lines(self) -> None:
        """Many weak effects add up to a bias although none stands out, so take all lines if rows allow."""
        span, lines = self.span, self._tier_of_all(0)
        if len(lines) <= span.length / 8:
            scores = [
                np.sum((axis.main.rows[: axis.main.ends[0]] @ span.residual) ** 2) for axis in self.axes
            ]
            span.offer(lines, 1.0)
            for j in range(self.columns):
                self.tiers[j] = 1
                self.worth[j] = scores[j] if scores[j] > 10 * span.noise() else 0.0
        self.lines = span.size

    def _add_curve(self, j: int, basis: Basis, chance: float) -> None:
        done = self.tiers[j]
        if done < len(basis.ends):
            start = basis.ends[done - 1] if done else 0
            ends = tuple(end - start for end in basis.ends[done:])
            self.tiers[j] += self._offer((j,), basis.rows[start:], chance, ends)

    def _excess(self, j: int, basis: Basis, chance: float, noise: float) -> float:
        """By how much the untaken tiers' projections exceed what noise would give."""
        done = self.tiers[j]
        if done >= len(basis.ends):
            return 0.0
        start = basis.ends[done - 1] if done else 0
        sizes = np.array(basis.ends[done:]) - start
        energy = np.cumsum((basis.rows[start:] @ self.span.residual) ** 2)[sizes - 1]
        return float((energy / noise - chdtri(sizes, chance)).max())

    def _add_curves(self) -> None:
        noise = self.span.noise()
        chances = [_CHANCE if worth else _CHANCE / len(self.axes) for worth in self.worth]
        # Scores are looser than offers, because they overlook what a basis shares with the span.
        excess = [self._excess(j, axis.main, 2 * chances[j], noise) for j, axis in enumerate(self.axes)]
        for j in _leaders(excess, len(excess)):
            self._add_curve(j, self.axes[j].main, chances[j])

    def _refine_curves(self) -> None:
        for j, axis in enumerate(self.axes):
            finest = min(_FINEST, self.span.length / 4, 2 * self.span.room + COARSE)
            if axis.variable.levels <= COARSE or 2 * self.intervals[j] > finest:
                continue
            used_up = self.tiers[j] >= len(axis.main.ends)
            if used_up or (j < self.columns <= _FEW and self.intervals[j] == COARSE):
                intervals = self.intervals[j] * (4 if 4 * self.intervals[j] <= finest else 2)
                self._refine_curve(j, intervals, _CHANCE if used_up else _CHANCE / 20)

    def _refine_curve(self, j: int, intervals: int, chance: float) -> None:
        axis, noise = self.axes[j], self.span.noise()
        energy, bins = bases.binned_energy(axis.variable, intervals, self.span.residual)
        taken = axis.main.ends[self.tiers[j] - 1] if self.tiers[j] else 0
        new = max(bins - 0.8 * taken, 1)
        if energy > noise * max(chdtri(new, 3 * chance), PRICE * new):
            basis = axis.finer(intervals)
            if self._excess(j, basis, chance, noise) > 0:
                self.axes[j], self.intervals[j] = axis._replace(main=basis), intervals
                self._add_curve(j, basis, _CHANCE)

    def _add_steps(self) -> None:
        span = self.span
        ordered = [j for j, axis in enumerate(self.axes) if axis.variable.kind == "continuous"]
        if not ordered:
            return
        scores = jump_scores(np.array([self.axes[j].variable.order for j in ordered]), span.residual)
        high = np.sqrt(2 * np.log(span.length * len(ordered))) - 0.3
        scores -= [high - 0.7 * (self.tiers[j] > 2) for j in ordered]
        ones = np.ones(span.length)
        for position in _leaders(scores, 2):
            for _ in range(4):
                if not self._add_step((ordered[position],), ones):
                    break
        for pair in [pair for pair, taken in self.pairs.items() if taken][:4]:
            for j, k in (pair, pair[::-1]):
                carrier = self.axes[k].low.rows[0]
                order = self.axes[j].variable.order[None]
                if j in ordered and jump_scores(order, span.residual * carrier)[0] > high:
                    self._add_step((j, k), carrier)

    def _add_step(self, axes: tuple[int, ...], carrier: np.ndarray) -> bool:
        span = self.span
        if self._has_failed(axes):
            return False
        step = best_step(span, self.axes[axes[0]].variable, carrier)
        before = span.noise()
        if not self._offer(axes, (step * carrier)[None], _CHANCE / span.length):
            self.failures[axes] = before
            return False
        is_large = (before / span.noise() - 1) * span.length > 40
        if is_large and self.columns > 1 and len(self.axes) < self.columns + _MOST_DERIVED - 2:
            self._add_axis(make_variable(step, "binary"))
        return True

    def _add_kinks(self) -> None:
        if self.span.size == self.lines:  # a kink would have bent some column's curve
            return
        order = np.argsort(-np.array(self.worth[: self.columns]), kind="stable").tolist()
        chosen = tuple(j for j in order if not self.axes[j].variable.is_nominal)[:_KINK_COLUMNS]
        lines = np.array([self.axes[j].low.rows[0] for j in chosen])
        while len(chosen) > 1 and not self._has_failed("kink"):
            self.failures["kink"] = self.span.noise()
            if (rows := find_kink(self.span, lines)) is not None:
                self._offer(chosen, rows, _CHANCE / 100, (1, len(rows)))

    def _add_index(self) -> None:
        span, (sought, found) = self.span, self.indexed
        if self.columns < 2 or span.size == sought or len(self.axes) >= self.columns + _MOST_DERIVED:
            return
        if self._has_failed("index"):
            return
        self.indexed, self.failures["index"] = (span.size, found), span.noise()
        ranges = {(found, span.size), (0, 0 if sought else self.lines)}
        candidates = []
        widest = max(_INDEX_FUNCTIONS, np.sqrt(_INDEX_EFFORT / span.length))
        for rows in (span.rows[start:stop] for start, stop in sorted(ranges) if 1 < stop - start <= widest):
            coordinates = rows @ span.target
            if coordinates @ coordinates > chdtri(len(rows), 1e-4) * span.noise():
                index = find_index(span, rows, coordinates @ rows)
                if index is not None:
                    candidates.append((index[1] + 2 * len(rows) * span.noise(), index[0]))
        if candidates:
            self._add_axis(
                make_variable(min(candidates, key=lambda candidate: candidate[0])[1].astype(float))
            )
            self._add_curve(len(self.axes) - 1, self.axes[-1].main, _CHANCE)
            self._add_steps()
            self.indexed = span.size, span.size

    def _add_pairs(self) -> None:
        count = len(self.axes)
        if count < 2:
            return
        lows = np.concatenate([axis.low.rows[[0, min(1, len(axis.low.rows) - 1)]] for axis in self.axes])
        chance = _CHANCE / (count * (count - 1) / 2)
        excess = pair_scores(lows, self.span.residual).ravel() - chdtri(4, chance)
        stand_out = [divmod(flat, count) for flat in _leaders(excess, 12)]
        leaders = (
            range(self.columns) if self.columns <= 4 else sorted(_leaders(self.worth[: self.columns], 4))
        )
        likely = [pair for pair in combinations(leaders, 2) if pair not in self.pairs]
        for j, k in dict.fromkeys(stand_out + likely):
            if not self.pairs.get((j, k)):
                rows, ends = self._tensor(self.axes[j], self.axes[k])
                odds = _CHANCE / 6 if j in leaders and k in leaders else chance
                self.pairs[j, k] = self._offer((j, k), rows, odds, ends) > 0

    def _tensor(self, first: _Axis, second: _Axis) -> Basis:
        """Within categories a column may follow any curve, so those pairs get all that there is room for."""
        if first.variable.is_nominal or second.variable.is_nominal:
            for tiers in range(5, 0, -1):
                factors = [bases.first_tiers(axis.main, tiers) for axis in (first, second)]
                if len(factors[0].rows) * len(factors[1].rows) <= min(self.span.room, 200):
                    return bases.tensor_basis(*factors)
        return bases.tensor_basis(first.low, second.low)

    def _add_dense_terms(self) -> None:
        """Effects that are weak in each column or pair, and plain in all together."""
        span = self.span
        if self.columns <= 3 and self.lines:
            return
        for tier in range(bool(self.lines), 3):
            rows = self._tier_of_all(tier)
            if 0 < len(rows) <= span.room:
                score = np.sum((rows @ span.residual) ** 2) / span.noise()
                if tier == 0 or score > chdtri(len(rows), 2 * _CHANCE):
                    span.offer(rows, 3 * _CHANCE if tier == 0 else _CHANCE / 2)
        first, second = np.triu_indices(self.columns, 1)
        if 1 < len(first) <= span.room / 2:
            lines = np.array([axis.low.rows[0] for axis in self.axes[: self.columns]])
            scores = ((lines * span.residual) @ lines.T)[first, second]
            if scores @ scores > chdtri(len(first), _CHANCE) * span.noise() * span.length:
                span.offer(lines[first] * lines[second], _CHANCE / 2)

    def _add_product(self) -> None:
        if self.columns < 3:
            return
        order = np.argsort(-np.array(self.worth[: self.columns]), kind="stable")
        lines = np.array([self.axes[j].low.rows[0] for j in order])
        signs = squash(lines)
        signs -= signs.mean(axis=1, keepdims=True)
        signs /= signs.std(axis=1, keepdims=True)
        members, tried = best_product(signs, self.span.residual)
        axes = tuple(sorted(order[list(members)].tolist()))
        if axes not in self.products:
            self.products.add(axes)
            basis = bases.first_tiers(self.axes[axes[0]].low, 3 if len(axes) == 3 else 1)
            for j in axes[1:]:
                basis = bases.tensor_basis(
                    basis, bases.first_tiers(self.axes[j].low, 3 if len(axes) == 3 else 1)
                )
            both = np.array([signs[list(members)].prod(axis=0), lines[list(members)].prod(axis=0)])
            if self._offer(axes, both, _CHANCE / 2 / tried):
                self._offer(axes, basis.rows, _CHANCE, basis.ends)

    def _add_bumps(self) -> None:
        leaders = _leaders(self.worth[: self.columns], 5)
        chosen = range(self.columns) if self.columns <= 3 else leaders
        variables = [self.axes[j].variable for j in chosen if self.axes[j].variable.kind != "categorical"]
        interact = any(self.pairs.values()) or len(self.axes) > self.columns + 1
        if len(variables) < 2 or not (interact or self.columns <= 3):
            return
        while (count := 2 * self.bumps) <= min(self.span.room, self.span.length / 5):
            self.bumps, aim = count, self.span.aim(_ROUND_GAIN)
            self.span.offer(radial_functions(variables, count), _CHANCE / 5)
            if self.span.noise() > aim:
                return

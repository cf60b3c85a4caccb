"""Products of two axes, and of three to five columns."""

import math
from functools import lru_cache
from itertools import combinations

import numpy as np

from ..._data import squash
from ..._runtime import centred_rows, lower_inner
from ..bases import Basis, first_tiers, tensor_basis
from .search import CHANCE, Axis, Search, leaders
from .span import bar

_PAIRS = 12  # that stand out, and are offered in a round
_LEADERS = 4  # columns whose pairs are offered once, whether or not they stand out
_LARGEST_TENSOR = 200  # functions
_SCANNED_IN_FULL = 8  # columns, for products of four and five


def add_pairs(search: Search) -> None:
    axes, count = search.axes, len(search.axes)
    if count < 2:
        return
    chance = CHANCE / (count * (count - 1) / 2)
    excess = _pair_scores(axes, search.span.residual).ravel() - bar(4, chance)
    stand_out = [divmod(flat, count) for flat in leaders(excess.tolist(), _PAIRS)]
    leading = [
        j for j in search.leading_columns()[:_LEADERS] if axes[j].worth or len(search.columns) <= _LEADERS
    ]
    likely = list(combinations(sorted(leading), 2))
    for j, k in dict.fromkeys(stand_out + [pair for pair in likely if pair not in search.products]):
        if not search.products.get((j, k)):
            rows, ends = _tensor(axes[j], axes[k], search.span.room)
            odds = CHANCE / 6 if (j, k) in likely else chance
            search.products[j, k] = search.offer([axes[j], axes[k]], rows, odds, ends) > 0


def _pair_scores(axes: list[Axis], residual: np.ndarray) -> np.ndarray:
    """For each pair, a chi-square from the four products of their first two gentle functions."""
    lows = np.concatenate([axis.gentle for axis in axes], dtype=np.float32)
    weighted = lows * (residual / math.sqrt(residual @ residual / len(residual) + 1e-200)).astype(np.float32)
    sums, squares = np.zeros((2, len(lows), len(lows)))
    lower_inner(weighted, lows, 0, sums)
    lower_inner(np.square(weighted, out=weighted), np.square(lows, out=lows), 0, squares)
    scores = sums * sums / (squares + 1e-30)
    scores = scores[::2] + scores[1::2]
    return ((scores[:, ::2] + scores[:, 1::2]) * _below_diagonal(len(axes))).T


def _tensor(first: Axis, second: Axis, room: int) -> Basis:
    """Within categories a column may follow any curve, so those pairs get all that there is room for."""
    if first.variable.is_nominal or second.variable.is_nominal:
        for tiers in range(max(len(first.main.ends), len(second.main.ends)), 0, -1):
            left, right = first_tiers(first.main, tiers), first_tiers(second.main, tiers)
            if len(left.rows) * len(right.rows) <= min(room, _LARGEST_TENSOR):
                return tensor_basis(left, right)
    return tensor_basis(first.low, second.low)


def add_product(search: Search) -> None:
    """The product of three to five columns that is closest to the residual, which no pair need hint at."""
    if len(search.columns) < 3:
        return
    order = search.leading_columns()
    lines = np.array([search.axes[j].line for j in order])
    signs = centred_rows(squash(lines)).astype(np.float32) * search.span.length**0.5
    members, tried = _best_product(signs, search.span.residual.astype(np.float32))
    if (key := tuple(sorted(order[k] for k in members))) not in search.products:
        both = np.array([signs[members].prod(axis=0), lines[members].prod(axis=0)])
        axes = [search.axes[j] for j in key]
        search.products[key] = search.offer(axes, both, CHANCE / 2 / tried) > 0


def _best_product(signs: np.ndarray, residual: np.ndarray) -> tuple[list[int], int]:
    """Its rows, and how many sets were tried. One matrix product tries every last two after a given head."""
    count, few = len(signs), min(len(signs), _SCANNED_IN_FULL)
    heads = [(head, count) for head in combinations(range(count - 2), 1)]
    heads += [(head, few) for size in (2, 3) for head in combinations(range(few - 2), size)]
    weights: dict[tuple[int, ...], np.ndarray] = {(): residual}
    chosen, best, tried = [0, 1, 2], 0.0, 0
    for head, stop in heads:
        first = head[-1] + 1
        rest, weights[head] = signs[first:stop], weights[head[:-1]] * signs[head[-1]]
        scores = np.zeros((len(rest), len(rest)))
        lower_inner(rest[1:] * weights[head], rest[:-1], 0, scores[1:])
        scores *= _below_diagonal(len(rest))
        tried += len(rest) * (len(rest) - 1) // 2
        j, k = divmod(int(np.abs(scores, out=scores).argmax()), len(rest))
        if scores[j, k] > best:
            best, chosen = scores[j, k], [*head, first + k, first + j]
    return chosen, tried


@lru_cache(maxsize=64)
def _below_diagonal(size: int) -> np.ndarray:
    return np.tri(size, k=-1)

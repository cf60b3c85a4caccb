"""The best causal order by a score: BOSS (Andrews, Ramsey, Sanchez-Romero, Camchong and Kummerfeld, 2023).

Given an order, each node takes its parents from those before it, by growing and then shrinking a set. Each
node in turn moves to the place where the total score is highest, until none moves. Such a climb can end in a
local optimum, so it is repeated from many starts.

Each subsample of the rows gets a climb of its own, from a random order. What those agree on is the support
of an edge. The search on all the rows starts from each of their results, and then from shaken copies
of its best.
"""

from typing import NamedTuple

import networkx as nx
import numpy as np

from wgcm_ci._border import MOST_PARENTS, Progress, Score

from .climbing import TIE, UNKNOWN, Climb, Memo, climb

SUBSAMPLES = 16
_SHAKES = (0.15, 0.35, 0.15, 0.35)  # each moves every node by about this share of the order's length
_MOST_FAMILIES = 2**18  # in the memo, which takes 250 bytes for each
_MOST_PROMISING = 40
_EFFORT = 50_000  # new families, after which the search on all the rows tries no further start

Parents = dict[int, tuple[int, ...]]
"""Each node's parents, with the nodes in causal order."""


class _Result(NamedTuple):
    gain: float
    parents: Parents


class OrderSearch:
    """`precedence` has an arc for each pair whose order is known, and no cycle."""

    def __init__(self, score: Score, precedence: nx.DiGraph) -> None:
        self._score, self._precedence, count = score, precedence, len(precedence)
        arcs = nx.to_numpy_array(precedence, range(count), dtype=bool)
        self._fixed = np.ascontiguousarray(arcs | arcs.T)
        self._reserve = 4 * count * MOST_PARENTS  # the most families that one call of `climb` enters
        self._memo: Memo
        self._scored: int
        self._effort = 0
        self._forget()

    def run(self, progress: Progress) -> tuple[Parents, list[Parents]]:
        """The result on all the rows, and that on each subsample."""
        count, generator = len(self._precedence), np.random.default_rng(0)
        samples = progress.over("orders", range(1, SUBSAMPLES + 1), SUBSAMPLES)
        parts = [self._climb(generator.permutation(count), sample).parents for sample in samples]
        best, self._effort = _Result(-np.inf, {}), 0
        for parents in parts:
            if self._effort < _EFFORT:
                best = _better(best, self._climb(np.argsort(list(parents)), 0))
        for shake in _SHAKES:
            if self._effort < _EFFORT:
                places = np.argsort(list(best.parents)) + shake * count * generator.normal(size=count)
                best = _better(best, self._climb(places, 0))
        return best.parents, parts

    def _climb(self, places: np.ndarray, sample: int) -> _Result:
        count = len(places)
        order = np.array(list(nx.lexicographical_topological_sort(self._precedence, places.__getitem__)))
        consulted, progress = np.zeros((count + 2, count), bool), np.zeros(2, np.intp)
        state = Climb(self._fixed, order, np.argsort(order), np.full(count, -1), consulted, progress)
        if self._memo.counts[0] > _MOST_FAMILIES:
            self._forget()
        while not climb(self._memo, state, sample):
            self._fill()
        members = self._memo.members[state.families].tolist()
        parents = {y: tuple(members[y][2 : 2 + members[y][1]]) for y in order.tolist()}
        return _Result(self._memo.gains[state.families, sample].sum(), parents)

    def _fill(self) -> None:
        """Score the families that a climb has missed, and make room for the next ones."""
        memo, (size, wanted) = self._memo, self._memo.counts.tolist()
        self._score.gains(memo.members[self._scored : size], memo.gains[self._scored : size])
        self._effort += size - self._scored
        for number in set(memo.wanted[:wanted].tolist()):
            nodes = self._score.promising(memo.members[number])[: _MOST_PROMISING - 1]
            memo.promising[number, : len(nodes)], memo.promising[number, len(nodes)] = nodes, -1
        self._scored, memo.counts[1] = size, 0
        if size + self._reserve > len(memo.keys):
            self._memo = _enlarged(memo, 2 * (size + self._reserve))

    def _forget(self) -> None:
        count = len(self._precedence)
        codes, keys = np.random.default_rng(0).integers(2**62, size=(2, count))
        members = np.zeros((count, 2 + MOST_PARENTS), np.int16)
        members[:, 0] = range(count)
        gains, promising = (
            np.zeros((count, SUBSAMPLES + 1)),
            np.full((count, _MOST_PROMISING), UNKNOWN, np.int16),
        )
        memo = Memo(
            codes, keys, keys, members, gains, promising, np.zeros(4 * count, np.intp), np.array([count, 0])
        )
        self._memo, self._scored = _enlarged(memo, 4 * self._reserve), count


def _enlarged(memo: Memo, capacity: int) -> Memo:
    size, grown = memo.counts[0], {}
    for name in ("keys", "members", "gains", "promising"):
        old = getattr(memo, name)
        grown[name] = np.zeros((capacity, *old.shape[1:]), old.dtype)
        grown[name][:size] = old[:size]
    slots = [0] * 2 ** (2 * int(capacity)).bit_length()
    for number, key in enumerate(memo.keys[:size].tolist(), 1):
        while slots[key % len(slots)]:
            key += 1
        slots[key % len(slots)] = number
    return memo._replace(slots=np.array(slots), **grown)


def _better(best: _Result, other: _Result) -> _Result:
    return other if other.gain > best.gain + TIE else best

"""The best causal order by a score: BOSS (Andrews, Ramsey, Sanchez-Romero, Camchong and Kummerfeld, 2023).

Given an order, each node takes its parents from those before it, by growing and then shrinking a set. Each
node in turn moves to the place where the total score is highest, until none moves. A set of nodes is a bit
mask.
"""

from functools import cache
from itertools import cycle, islice
from typing import NamedTuple

import networkx as nx
import numpy as np

from wgcm_ci._border import Progress, Score

_FEWEST_STARTS, _MOST_STARTS = 4, 10  # small tables get more, since theirs cost little
_SHAKES = (0.15, 0.35)  # a later start moves each node of the best order by about this share of its length
_TRIES = 2  # promising parents that may disappoint before a set stops growing
_TIE = 1e-3  # in log-likelihood; far above rounding errors, which must break no tie


class _Choice(NamedTuple):
    gain: float
    parents: int
    consulted: int
    """The nodes that the choice could have taken. Moving any other past this node changes nothing."""


class OrderSearch:
    """`precedence` has an arc for each pair whose order is known, and no cycle."""

    def __init__(self, score: Score, precedence: nx.DiGraph) -> None:
        self._precedence = precedence
        self._fixed = {v: set(nx.all_neighbors(precedence, v)) for v in precedence}
        self._gain = cache(lambda y, parents: score.gain(y, _members(parents)))
        self._promising = cache(lambda y, parents: score.promising(y, _members(parents)))
        self._shrink = cache(self._shrink_afresh)

    def best(self, progress: Progress) -> dict[int, tuple[int, ...]]:
        """Each node's parents, with the nodes in their causal order."""
        generator, count = np.random.default_rng(0), len(self._precedence)
        places, top, best = generator.permutation(count) * 1.0, -np.inf, {}
        starts = min(max(100 // count, _FEWEST_STARTS), _MOST_STARTS)
        for shake in progress.over("orders", islice(cycle(_SHAKES), starts), starts):
            start = nx.lexicographical_topological_sort(self._precedence, places.__getitem__)
            choices = self._climb(list(start))
            if (total := sum(choice.gain for choice in choices.values())) > top + _TIE:
                top, best = total, choices
            places = np.argsort(list(best)) + shake * count * generator.normal(size=count)
        return {y: _members(choice.parents) for y, choice in best.items()}

    def _climb(self, order: list[int]) -> dict[int, _Choice]:
        before, choices, has_moved = {}, {}, True
        for position, v in enumerate(order):
            before[v] = sum(1 << u for u in order[:position])
            choices[v] = self._choose(v, before[v])
        while has_moved:
            has_moved = False
            for v in list(order):
                here = order.index(v)
                walks = (order[:here][::-1], order[here + 1 :])
                (left, back), (right, on) = (self._best_stop(v, walk, before, choices) for walk in walks)
                steps = on if right > left + _TIE else -back
                for w in walks[steps > 0][: abs(steps)]:
                    before[w] ^= 1 << v
                    before[v] ^= 1 << w
                    if choices[w].consulted >> v & 1:
                        choices[w] = self._choose(w, before[w])
                if steps:
                    order.insert(here + steps, order.pop(here))
                    choices[v], has_moved = self._choose(v, before[v]), True
        return {v: choices[v] for v in order}

    def _best_stop(
        self, v: int, walk: list[int], before: dict[int, int], choices: dict[int, _Choice]
    ) -> tuple[float, int]:
        """The most that v gains by passing the first few nodes of the walk, and how many."""
        best, others, own, earlier = (0.0, 0), 0.0, choices[v], before[v]
        for steps, w in enumerate(walk, 1):
            if w in self._fixed[v]:
                break
            earlier ^= 1 << w
            if own.consulted >> w & 1:
                own = self._choose(v, earlier)
            if choices[w].consulted >> v & 1:
                others += self._choose(w, before[w] ^ 1 << v).gain - choices[w].gain
            if (change := others + own.gain - choices[v].gain) > best[0] + _TIE:
                best = change, steps
        return best

    def _choose(self, y: int, earlier: int) -> _Choice:
        parents, consulted, has_grown = 0, 0, True
        while has_grown:
            has_grown, tries = False, 0
            for x in self._promising(y, parents):
                consulted |= 1 << x
                if earlier >> x & 1:
                    if has_grown := self._gain(y, parents | 1 << x) > self._gain(y, parents) + _TIE:
                        parents |= 1 << x
                    if has_grown or (tries := tries + 1) == _TRIES:
                        break
        parents = self._shrink(y, parents)
        return _Choice(self._gain(y, parents), parents, consulted)

    def _shrink_afresh(self, y: int, parents: int) -> int:
        fewer = max((parents ^ 1 << x for x in _members(parents)), key=lambda s: self._gain(y, s), default=0)
        is_no_worse = parents and self._gain(y, fewer) > self._gain(y, parents) - _TIE
        return self._shrink(y, fewer) if is_no_worse else parents


def _members(nodes: int) -> tuple[int, ...]:
    members = []
    while nodes:
        members.append((nodes & -nodes).bit_length() - 1)
        nodes &= nodes - 1
    return tuple(members)

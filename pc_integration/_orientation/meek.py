"""PC's arrows: known arrows, then colliders, then Meek's four rules (Meek, UAI 1995).

Tests err, so these can contradict each other. Every arrow has a strength, that of its weakest premise, and
the strongest are drawn first. One that would reverse an arrow or close a directed cycle is refused, and
equally strong ones that clash with each other are all refused.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from math import inf

import networkx as nx

from .._graph import Conflict, Mark, Marks, descendants, direct, is_directed
from .verdicts import KNOWN, Oriented, Verdicts

Arrow = tuple[int, int]
Claim = tuple[Arrow, ...]
"""Arrows that stand or fall together: the two of a collider, or one."""

_REFUSED = {
    2: "The tests suggest the collider {0} --> {1} <-- {2}, but it clashes with arrows at least as certain.",
    1: "Other arrows imply {0} --> {1}, but it clashes with arrows at least as certain.",
}
_UNWANTED = "The tests suggest no collider at {1} between {0} and {2}, but other arrows make it one."
_RULES = {  # for {0} --> {1}
    1: "The arrow points at {1} by Meek's rule 1: {2} --> {0}, and the reverse would make a collider at {0}, "
    "which the data speak against.",
    2: "The arrow points at {1} by Meek's rule 2: {0} --> {2} --> {1}, so the reverse would close a cycle.",
    3: "The arrow points at {1} by Meek's rule 3: {2} --> {1} <-- {3}, so the reverse would force a cycle or "
    "a collider at {0}.",
    4: "The arrow points at {1} by Meek's rule 4: {2} --> {3} --> {1}, so the reverse would force a cycle or "
    "a collider at {0}.",
}


def orient_cpdag(neighbours: Sequence[set[int]], verdicts: Verdicts, known: Iterable[Arrow] = ()) -> Oriented:
    """Orient a skeleton. The `known` arrows must lie on its edges and form no cycle."""
    pattern = _Pattern(neighbours, verdicts)
    pattern.draw([(arrow,) for arrow in known], inf)
    colliders: dict[Claim, float] = {((x, z), (y, z)): s for (x, z, y), s in verdicts.colliders.items()}
    while colliders:
        pattern.draw(*_pop_strongest(colliders))
    implied = pattern.implied_near(range(len(neighbours)))
    while implied:
        claims, strength = _pop_strongest(implied)
        pattern.draw([claim for claim in claims if pattern.is_open(*claim[0])], strength)
        implied |= pattern.implied_near({node for claim in claims for node in claim[0]})
    return Oriented(pattern.marks, pattern.conflicts(), pattern.reasons)


def _pop_strongest(claims: dict[Claim, float]) -> tuple[list[Claim], float]:
    top = max(claims.values())
    strongest = [claim for claim, strength in claims.items() if strength == top]
    for claim in strongest:
        del claims[claim]
    return strongest, top


class _Pattern:
    def __init__(self, neighbours: Sequence[set[int]], verdicts: Verdicts) -> None:
        self.marks: Marks = {u: dict.fromkeys(sorted(vs), Mark.TAIL) for u, vs in enumerate(neighbours)}
        self._verdicts = verdicts
        self._parents: list[dict[int, float]] = [{} for _ in neighbours]  # with the arrows' strengths
        self._refused: set[Claim] = set()
        self.reasons: dict[Arrow, Conflict] = {}

    def is_open(self, u: int, v: int) -> bool:
        return self.marks[u][v] is self.marks[v][u] and ((u, v),) not in self._refused

    def draw(self, claims: list[Claim], strength: float) -> None:
        possible = [claim for claim in claims if not any(u in descendants(self.marks, v) for u, v in claim)]
        new = {arrow for claim in possible for arrow in claim if not is_directed(self.marks, *arrow)}
        clashing = self._on_cycles(new) if len(possible) > 1 else set()
        accepted = [claim for claim in possible if clashing.isdisjoint(claim)]
        self._refused.update(set(claims) - set(accepted))
        for claim in accepted:
            for u, v in claim:
                if (u, v) not in self.reasons:
                    self.reasons[u, v] = self._reason(u, v, claim, strength)
                direct(self.marks, u, v)
                self._parents[v].setdefault(u, strength)

    def _reason(self, u: int, v: int, claim: Claim, strength: float) -> Conflict:
        if len(claim) == 2:
            return self._verdicts.reason(u, v, claim[claim[0][0] == u][0])
        if strength == inf:
            return Conflict(KNOWN, (u, v))
        _, rule, nodes = max(self._derivations(u, v), key=lambda each: (each[0], -each[1]))
        return Conflict(_RULES[rule], (u, v, *nodes))

    def _on_cycles(self, new: set[Arrow]) -> set[Arrow]:
        """Those of the arrows that would lie on a directed cycle, were they all drawn."""
        graph = nx.DiGraph([*new, *((u, v) for v, parents in enumerate(self._parents) for u in parents)])
        parts = {node: i for i, part in enumerate(nx.strongly_connected_components(graph)) for node in part}
        return {(u, v) for u, v in new if parts[u] == parts[v]}

    def implied_near(self, nodes: Iterable[int]) -> dict[Claim, float]:
        """The arrows that the rules imply on the edges that a change at `nodes` can reach."""
        near = {other for node in nodes for other in (node, *self.marks[node])}
        arrows = {arrow for u in near for v in self.marks[u] for arrow in ((u, v), (v, u))}
        strengths = {
            arrow: max(self._derivations(*arrow), default=(0,))[0] for arrow in arrows if self.is_open(*arrow)
        }
        return {(arrow,): strength for arrow, strength in strengths.items() if strength}

    def _derivations(self, u: int, v: int) -> Iterator[tuple[float, int, tuple[int, ...]]]:
        """The strength, rule and nodes of each derivation of u --> v. A failed premise has strength 0."""
        parents, passes = self._parents, self._verdicts.passes
        for a, strength in parents[u].items():  # rule 1: a --> u - v, no collider at u
            yield min(strength, passes(a, u, v)), 1, (a,)
        shared = {b: strength for b, strength in parents[v].items() if b in self.marks[u]}
        for b, strength in shared.items():
            yield min(strength, parents[b].get(u, 0)), 2, (b,)  # rule 2: u --> b --> v
            for a, earlier in parents[b].items():  # rule 4: a --> b --> v, no collider in a - u - v
                yield min(strength, earlier, passes(a, u, v)), 4, (a, b)
        for a, b in combinations(shared, 2):  # rule 3: a --> v <-- b, no collider in a - u - b
            yield min(shared[a], shared[b], passes(a, u, b)), 3, (a, b)

    def conflicts(self) -> list[Conflict]:
        refused = [
            Conflict(_REFUSED[len(claim)], (*claim[0], *(u for u, _ in claim[1:])))
            for claim in sorted(self._refused)
        ]
        return refused + unwanted_colliders(self.marks, self._verdicts)


def unwanted_colliders(marks: Marks, verdicts: Verdicts) -> list[Conflict]:
    return [
        Conflict(_UNWANTED, (x, z, y))
        for x, z, y in verdicts.noncolliders
        if marks[x].get(z) is marks[y].get(z) is Mark.ARROW
    ]

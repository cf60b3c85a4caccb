"""FCI's marks: Zhang's rules (Artificial Intelligence 172, 2008).

Rules 1 to 4 and 8 to 10 are complete when there are hidden confounders but no selection bias. In the
comments, * stands for any mark.

Tests err, so only a circle is ever changed, and never so that an arrowhead points at an ancestor.
"""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations

from .._graph import Conflict, Mark, Marks, descendants, direct, is_directed
from .meek import Arrow, unwanted_colliders
from .verdicts import KNOWN, Oriented, Verdicts

SeparatingSet = Callable[[int, int], Sequence[int] | None]
Collides = Callable[[int, int, int], bool | None]
"""Whether the middle node is a collider between two separated nodes; None if that is not known."""

_REFUSED_COLLIDER = "The tests suggest a collider at {1} between {0} and {2}, but knowledge rules it out."
_REFUSED_HEAD = "Other marks imply an arrowhead from {0} at {1}, but {1} is an ancestor of {0}."
_REFUSED_ARROW = "Other marks imply {0} --> {1}, but an arrowhead would then point at an ancestor."

# The reasons for an arrowhead from {0} at {1}, and for {0} --> {1}.
_RULE_1 = (
    "{0} causes {1} by Zhang's rule 1: {2} has an arrowhead at {0}, and a second one from {1} would make a "
    "collider, which the data speak against."
)
_RULES_2_3 = (
    "The arrow points at {1} by Zhang's rules 2 and 3: if {1} caused {0}, another arrowhead at {0} or {1} "
    "would point at its own cause, or make a collider that the data speak against."
)
_RULE_4 = (
    "The arrow points at {1} by Zhang's rule 4: on a discriminating path that ends in {2}, {3} and {4}, the "
    "set that separates the two ends settles whether {3} is a collider."
)
_RULES_8_9_10 = "{0} causes {1} by Zhang's rules 8 to 10: it is an ancestor however the circles are read."


def orient_pag(
    neighbours: Sequence[set[int]],
    verdicts: Verdicts,
    separating_set: SeparatingSet,
    required: Iterable[Arrow] = (),
    heads: Iterable[Arrow] = (),
    collides: Collides | None = None,
) -> Oriented:
    """Orient a skeleton. Each of `required` is an edge u --> v, and each of `heads` an edge u *-> v.

    `collides` settles the discriminating paths. By default a node collides if the separating set lacks it.
    """
    collides = collides or (lambda x, z, y: z not in (separating_set(x, y) or ()))
    pag = _Pag(neighbours, verdicts, separating_set, collides)
    for u, v in required:
        direct(pag.marks, u, v)
        pag.reasons[u, v] = Conflict(KNOWN, (u, v))
    for u, v in heads:
        pag.point(u, v, Conflict(KNOWN, (u, v)))
    for x, z, y in verdicts.colliders:
        if descendants(pag.marks, z) & {x, y}:
            pag.conflicts.add(Conflict(_REFUSED_COLLIDER, (x, z, y)))
        else:
            pag.point(x, z, verdicts.reason(x, z, y))
            pag.point(y, z, verdicts.reason(y, z, x))
    # Rules 8 to 10 only add tails, and are the dearest, so they wait until the others are spent.
    while pag.rule_1() or any(map(pag.sweep, [pag.rules_2_3, pag.rule_4, pag.rules_8_9_10])):
        pass
    return Oriented(pag.marks, sorted(pag.conflicts) + unwanted_colliders(pag.marks, verdicts), pag.reasons)


class _Pag:
    """Each rule returns whether it changed a mark."""

    def __init__(
        self,
        neighbours: Sequence[set[int]],
        verdicts: Verdicts,
        separating_set: SeparatingSet,
        collides: Collides,
    ):
        self.marks: Marks = {u: dict.fromkeys(sorted(vs), Mark.CIRCLE) for u, vs in enumerate(neighbours)}
        self.conflicts: set[Conflict] = set()
        self.reasons: dict[Arrow, Conflict] = {}
        self._passes = verdicts.passes
        self._separating_set, self._collides = separating_set, collides
        self._strongest_first = sorted(verdicts.noncolliders, key=lambda triple: -verdicts.passes(*triple))

    def point(self, u: int, v: int, reason: Conflict) -> bool:
        """Turn u *-o v into u *-> v."""
        if self.marks[u][v] is not Mark.CIRCLE:
            return False
        if u in descendants(self.marks, v):
            self.conflicts.add(Conflict(_REFUSED_HEAD, (u, v)))
            return False
        self.marks[u][v], self.reasons[u, v] = Mark.ARROW, reason
        return True

    def _direct(self, u: int, v: int, reason: Conflict) -> bool:
        """Turn u o-* v into u --> v."""
        marks = self.marks
        if marks[v][u] is not Mark.CIRCLE:
            return False
        below = descendants(marks, v)
        targets = {a for b in below for a, mark in marks[b].items() if mark is Mark.ARROW} - below
        if u in below or any(u in descendants(marks, a) for a in targets):
            self.conflicts.add(Conflict(_REFUSED_ARROW, (u, v)))
            return False
        direct(marks, u, v)
        self.reasons[u, v] = reason
        return True

    def sweep(self, rule: Callable[[int, int], bool]) -> bool:
        """Apply a rule to every circle: to each u, v with u *-o v."""
        marks = self.marks
        return sum(rule(u, v) for u in marks for v in marks[u] if marks[u][v] is Mark.CIRCLE) > 0

    def rule_1(self) -> bool:
        """a *-> b o-* c with no collider at b gives b --> c. Where two clash, the surer triple wins."""
        return any(
            self.marks[a][b] is Mark.ARROW and self._direct(b, c, Conflict(_RULE_1, (b, c, a)))
            for x, b, y in self._strongest_first
            for a, c in ((x, y), (y, x))
        )

    def rules_2_3(self, u: int, v: int) -> bool:
        marks = self.marks
        into_v = [b for b in marks[u] if marks[b].get(v) is Mark.ARROW]
        # Rule 2: u --> b *-> v, or u *-> b --> v.
        chain = any(marks[u][b] is Mark.ARROW and Mark.TAIL in (marks[b][u], marks[v][b]) for b in into_v)
        # Rule 3: a *-> v <-* b, with no collider in a *-* u *-* b.
        follows = chain or any(self._passes(a, u, b) for a, b in combinations(into_v, 2))
        return follows and self.point(u, v, Conflict(_RULES_2_3, (u, v)))

    def rule_4(self, c: int, b: int) -> bool:
        """On a discriminating path start, ..., a, b, c, the set that separates the ends settles b."""
        for a in self.marks[b]:
            if self.marks[b][a] is Mark.ARROW and is_directed(self.marks, a, c):
                start = self._discriminating_start(a, b, c)
                if start is not None and (collides := self._collides(start, b, c)) is not None:
                    if not collides:
                        return self._direct(b, c, Conflict(_RULE_4, (b, c, a, b, c)))
                    heads = (a, b), (c, b), (b, c)
                    return sum(self.point(u, v, Conflict(_RULE_4, (u, v, a, b, c))) for u, v in heads) > 0
        return False

    def _discriminating_start(self, a: int, b: int, c: int) -> int | None:
        """Walk back from a, over colliders that are parents of c, to a node separated from c."""
        marks = self.marks
        seen, frontier = {a, b, c}, deque([a])
        while frontier:
            collider = frontier.popleft()
            for node in marks[collider]:
                if node in seen or marks[node][collider] is not Mark.ARROW:
                    continue
                if self._separating_set(node, c) is not None:
                    return node
                if marks[collider][node] is Mark.ARROW and is_directed(marks, node, c):
                    seen.add(node)
                    frontier.append(node)
        return None

    def rules_8_9_10(self, c: int, a: int) -> bool:
        """a o-> c becomes a --> c if a is an ancestor of c whichever way the circles are read."""
        marks = self.marks
        if marks[a][c] is not Mark.ARROW:
            return False
        parents = {b for b in marks[c] if is_directed(marks, b, c)}
        reach = {b: self._uncovered_reach(a, b) for b in marks[a] if b != c and self._may_lead(a, b)}
        rule_8 = any(is_directed(marks, a, b) for b in parents)
        rule_9 = any(c in reached and self._passes(b, a, c) for b, reached in reach.items())
        toward_parents = [b for b, reached in reach.items() if reached & parents]
        rule_10 = any(self._passes(b, a, d) for b, d in combinations(toward_parents, 2))
        return (rule_8 or rule_9 or rule_10) and self._direct(a, c, Conflict(_RULES_8_9_10, (a, c)))

    def _may_lead(self, u: int, v: int) -> bool:
        return self.marks[v][u] is not Mark.ARROW

    def _uncovered_reach(self, a: int, b: int) -> set[int]:
        """The nodes on uncovered, potentially directed paths a, b, ...: a --> b would direct them all."""
        seen, frontier = {(a, b)}, [(a, b)]
        while frontier:
            u, v = frontier.pop()
            for w in self.marks[v]:
                if (v, w) not in seen and self._may_lead(v, w) and self._passes(u, v, w):
                    seen.add((v, w))
                    frontier.append((v, w))
        return {v for _, v in seen}

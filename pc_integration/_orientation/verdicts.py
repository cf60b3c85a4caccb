"""What is known of the unshielded triples x - z - y, and the marks that come of it."""

from typing import NamedTuple, Self

from .._graph import Conflict, Marks

Triple = tuple[int, int, int]

BY_SCORE = 2.0
"""The strength of a verdict of hybrid's score. A difference of p-values is at most 1."""

KNOWN = "The arrow points at {1} because of what is known."
_COLLIDER = (
    "The arrow points at {1} because of the collider {0} --> {1} <-- {2}: {0} and {2} have no edge, and "
)


class Verdicts(NamedTuple):
    """The strength of the evidence for each triple x, z, y with x < y. One in neither is undecided."""

    colliders: dict[Triple, float]
    noncolliders: dict[Triple, float]

    def passes(self, x: int, z: int, y: int) -> float:
        """The strength of the evidence that z is no collider between x and y, or 0."""
        return self.noncolliders.get((x, z, y) if x < y else (y, z, x), 0.0)

    def reason(self, u: int, z: int, other: int) -> Conflict:
        """For the arrowhead from u at the collider z."""
        if self.colliders[min(u, other), z, max(u, other)] == BY_SCORE:
            return Conflict(_COLLIDER + "the score fits best with both as parents of {1}.", (u, z, other))
        return Conflict(_COLLIDER + "the set that separates them best leaves {1} out.", (u, z, other))


class Oriented(NamedTuple):
    marks: Marks
    conflicts: list[Conflict]
    reasons: dict[tuple[int, int], Conflict]
    """For each u, v with an arrowhead at v, why it is there."""

    def after(self, conflicts: list[Conflict]) -> Self:
        return self._replace(conflicts=conflicts + self.conflicts)

"""What is known of the unshielded triples x - z - y."""

from typing import NamedTuple

Triple = tuple[int, int, int]


class Verdicts(NamedTuple):
    """The strength of the evidence for each triple x, z, y with x < y. One in neither is undecided."""

    colliders: dict[Triple, float]
    noncolliders: dict[Triple, float]

    def passes(self, x: int, z: int, y: int) -> float:
        """The strength of the evidence that z is no collider between x and y, or 0."""
        return self.noncolliders.get((x, z, y) if x < y else (y, z, x), 0.0)

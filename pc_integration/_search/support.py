"""How far hybrid's edges and arrows can be believed: the share of subsamples whose own search has them."""

from collections import Counter
from itertools import combinations

from .._asking import Pair
from .._graph import Conflict, Mark, is_directed
from .._orientation import Oriented, Verdicts, orient_cpdag
from .adjacency import Parents
from .constraints import Constraints

_OUTVOTED = "The search on all rows gives {0} --> {1}, but most resamples reverse it, so the edge stays open."


class Support:
    """Each subsample's DAG counts through its CPDAG, so an arrow that the score merely picked does not."""

    def __init__(self, dags: list[Parents], constraints: Constraints) -> None:
        self._total = len(dags)
        self._edges: Counter[Pair] = Counter()
        self._arrows: Counter[Pair] = Counter()
        # Subsamples often agree, and a CPDAG is slow to make.
        arcs = (frozenset((x, y) for y in dag for x in dag[y]) for dag in dags)
        for each, count in Counter(arcs).items():
            self._add({*each, *constraints.required}, len(dags[0]), constraints, count)

    def of(self, u: int, v: int) -> dict[str, float]:
        return {"adjacency": self._edges[u, v] / self._total, "direction": self._arrows[u, v] / self._total}

    def open_outvoted(self, oriented: Oriented) -> None:
        """Undo each arrow that most subsamples have the other way round, since it is an accident."""
        marks = oriented.marks
        for u, v in sorted(oriented.reasons):
            if is_directed(marks, u, v) and 2 * self._arrows[v, u] > self._total:
                marks[u][v] = Mark.TAIL
                del oriented.reasons[u, v]
                oriented.conflicts.append(Conflict(_OUTVOTED, (u, v)))

    def _add(self, arcs: set[Pair], nodes: int, constraints: Constraints, count: int) -> None:
        neighbours: list[set[int]] = [set() for _ in range(nodes)]
        for u, v in arcs:
            neighbours[u].add(v)
            neighbours[v].add(u)
        verdicts = Verdicts({}, {})
        for z, around in enumerate(neighbours):
            for x, y in combinations(sorted(around), 2):
                if y not in neighbours[x]:
                    (verdicts.colliders if {(x, z), (y, z)} <= arcs else verdicts.noncolliders)[x, z, y] = 1.0
        marks = orient_cpdag(
            neighbours, verdicts, [(u, v) for u, v in arcs if constraints.forbids(v, u)]
        ).marks
        for u, v in arcs:
            self._edges.update({(u, v): count, (v, u): count})
            self._arrows[u, v] += count * is_directed(marks, u, v)

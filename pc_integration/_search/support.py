"""How far hybrid's edges and arrows can be believed: the share of subsamples whose own search has them."""

from collections import Counter
from itertools import combinations

from .._asking import Pair
from .._graph import is_directed
from .._orientation import Verdicts, orient_cpdag
from .adjacency import Parents
from .constraints import Constraints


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

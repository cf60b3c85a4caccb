"""Knowledge, applied to the nodes and edges of one search.

A pair that may have no edge is tested like any other, and its edge is dropped only afterwards. Its triples
are thus judged by a real separating set or not at all, and no collider is invented.
"""

from collections.abc import Hashable
from itertools import permutations, product

import networkx as nx

from .._asking import Evidence, ordered
from .._graph import Conflict
from .._knowledge import Knowledge
from .._orientation import Arrow

_REQUIRED = "Knowledge requires {0} --> {1}, but a test separated them."
_FORBIDDEN = "Knowledge allows no edge between {0} and {1}, but no test separated them."
_CYCLE = "Knowledge allows only {0} --> {1}, which would close a cycle of surer edges, so it is left out."


class Constraints:
    """Knowledge by node number, where node i is the column `labels[i]`."""

    def __init__(self, knowledge: Knowledge, labels: list[Hashable], past: frozenset[int]) -> None:
        self._count, self._past = len(labels), past
        node = {label: i for i, label in enumerate(labels)}
        self.required = sorted((node[u], node[v]) for u, v in knowledge.required)
        self._tier = {node[label]: rank for rank, tier in enumerate(knowledge.tiers) for label in tier}
        self._forbidden = {(node[u], node[v]) for u, v in knowledge.forbidden}
        self._forbidden |= {(v, u) for u, v in nx.transitive_closure_dag(nx.DiGraph(self.required)).edges}

    def forbids(self, u: int, v: int) -> bool:
        backwards = u in self._tier and v in self._tier and self._tier[u] > self._tier[v]
        return backwards or v in self._past or (u, v) in self._forbidden

    def reason_for(self, u: int, v: int) -> Conflict | None:
        """Why an arrowhead at v is known, if it is."""
        if not self.forbids(v, u):
            return None
        if (u, v) in self.required:
            return Conflict("The arrow points at {1} because knowledge requires {0} --> {1}.", (u, v))
        if u in self._past:
            return Conflict("The arrow points at {1} because {0} was settled earlier in time.", (u, v))
        return Conflict("The arrow points at {1} because knowledge rules out that {1} causes {0}.", (u, v))

    def precedence(self) -> nx.DiGraph:
        """An arc for each pair that every causal order must have that way round."""
        graph = nx.DiGraph(self.required)
        graph.add_nodes_from(range(self._count))
        present = set(graph) - self._past
        tiered = permutations(sorted(present & self._tier.keys()), 2)
        graph.add_edges_from((u, v) for u, v in tiered if self._tier[u] < self._tier[v])
        graph.add_edges_from(product(sorted(self._past), sorted(present)))
        return graph

    def drop_forbidden(self, evidence: Evidence) -> list[Conflict]:
        """Remove the edges forbidden both ways, and say where the tests disagree with the knowledge."""
        conflicts = [
            Conflict(_REQUIRED, arrow)
            for arrow in self.required
            if (finding := evidence.findings.get(ordered(*arrow)))
            and evidence.level < finding.pvalue
            and "untested" not in finding.doubts
        ]
        for x, y in evidence.edges():
            if self.forbids(x, y) and self.forbids(y, x):
                evidence.remove(x, y)
                conflicts.append(Conflict(_FORBIDDEN, (x, y)))
        return conflicts

    def heads(self, evidence: Evidence) -> list[Arrow]:
        """The edges u, v where v may not cause u."""
        return [(u, v) for x, y in evidence.edges() for u, v in ((x, y), (y, x)) if self.forbids(v, u)]

    def drop_cycles(self, evidence: Evidence) -> list[Conflict]:
        """Remove the least certain edge of each directed cycle that the knowledge would force on PC."""
        forced, conflicts = nx.DiGraph(self.required), []
        forced.add_nodes_from(range(len(evidence.neighbours)))
        for u, v in sorted(self.heads(evidence), key=lambda arrow: evidence.findings[ordered(*arrow)].pvalue):
            if nx.has_path(forced, v, u):
                evidence.remove(u, v)
                conflicts.append(Conflict(_CYCLE, (u, v)))
            else:
                forced.add_edge(u, v)
        return conflicts

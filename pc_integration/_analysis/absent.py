"""The evidence on pairs, for a reader who wants all of it."""

from collections.abc import Hashable
from contextlib import suppress
from itertools import combinations

import networkx as nx

from .explanation import Explanation, explain


def explained(graph: nx.Graph, u: Hashable, v: Hashable) -> Explanation | None:
    """None for a pair that no search has tested, as in a graph that the user drew or changed."""
    with suppress(ValueError):
        return explain(graph, u, v)
    return None


def absences(graph: nx.Graph) -> list[Explanation]:
    """Of each tested pair that has no edge, in the order of the nodes."""
    pairs = [(u, v) for u, v in combinations(graph, 2) if not (graph.has_edge(u, v) or graph.has_edge(v, u))]
    return list(filter(None, (explained(graph, u, v) for u, v in pairs)))

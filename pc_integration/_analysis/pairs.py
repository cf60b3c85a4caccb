"""The evidence on pairs, for a reader who wants all of it."""

from collections.abc import Hashable, Iterator
from contextlib import suppress
from typing import Any

import networkx as nx

from .._graph import read_record
from .explanation import Explanation, explain

Pair = tuple[Hashable, Hashable]


def explained(graph: nx.Graph, u: Hashable, v: Hashable) -> Explanation | None:
    """None for a pair that no search has tested, as in a graph that the user drew or changed."""
    with suppress(ValueError):
        return explain(graph, u, v)
    return None


def absences(graph: nx.Graph) -> list[Explanation]:
    """Of each tested pair that has no edge."""
    return [explain(graph, *pair) for pair, _ in _recorded(graph, "pairs") if not _is_joined(graph, *pair)]


def doubts(graph: nx.Graph, *, of_edges: bool) -> dict[str, list[Pair]]:
    """The doubtful edges, or absences, by reason: one fault of the table often casts doubt on dozens."""
    grouped: dict[str, list[Pair]] = {}
    for pair, (_, reason) in _recorded(graph, "doubts"):
        if _is_joined(graph, *pair) == of_edges:
            grouped.setdefault(reason.rstrip("."), []).append(pair)
    return grouped


def _recorded(graph: nx.Graph, part: str) -> Iterator[tuple[Pair, Any]]:
    """The entries of the record, each with its pair in the order of the nodes."""
    if "evidence" in graph.graph:
        record, nodes = read_record(graph), list(graph)
        place = {str(node): i for i, node in enumerate(nodes)}
        for ends, entry in record[part].items():
            i, j = sorted(place.get(record["nodes"][end], -1) for end in ends)
            if i >= 0:  # else the user has removed a node
                yield (nodes[i], nodes[j]), entry


def _is_joined(graph: nx.Graph, u: Hashable, v: Hashable) -> bool:
    return graph.has_edge(u, v) or graph.has_edge(v, u)

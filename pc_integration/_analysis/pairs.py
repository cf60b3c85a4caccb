"""The evidence on pairs, for a reader who wants all of it."""

from collections.abc import Hashable
from contextlib import suppress

import networkx as nx

from wgcm_ci._border import Interface

from .._graph import is_joined, recorded
from .explanation import Explanation, explain_pair


def explained(
    graph: nx.Graph, u: Hashable, v: Hashable, interface: Interface = "python"
) -> Explanation | None:
    """None for a pair that no search has looked at, as in a graph that the user drew or changed."""
    with suppress(ValueError):
        return explain_pair(graph, u, v, interface)
    return None


def absences(graph: nx.Graph, interface: Interface = "python") -> list[Explanation]:
    """Of each pair that the search looked at and that has no edge."""
    pairs = [pair for pair, _ in recorded(graph, "pairs") if not is_joined(graph, *pair)]
    return [explain_pair(graph, *pair, interface) for pair in pairs]

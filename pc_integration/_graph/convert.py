"""Graphs from and to causal-learn."""

import os
from collections.abc import Hashable, Iterable
from typing import Any

import networkx as nx
import numpy as np
from causallearn.graph.Endpoint import Endpoint
from causallearn.graph.GeneralGraph import GeneralGraph
from causallearn.graph.GraphNode import GraphNode

from .marks import Mark, Marks, directed_part, kind_of, marks_of, to_networkx

# In causal-learn's matrix, entry i, j is the mark at i's end of the edge between i and j.
_CODES = {
    Mark.TAIL: Endpoint.TAIL.value,
    Mark.ARROW: Endpoint.ARROW.value,
    Mark.CIRCLE: Endpoint.CIRCLE.value,
}
_MARKS = {code: mark for mark, code in _CODES.items()}


def from_causallearn(graph: Any, names: Iterable[Hashable] | None = None) -> nx.DiGraph:
    """Convert a `GeneralGraph`, or the result of causal-learn's `pc`, `cdnod`, `fci` or `ges`, to networkx.

    The nodes keep their names, X1, X2, ... by default, unless `names` gives one for each in order.

    Examples
    --------
    >>> import numpy as np
    >>> from causallearn.search.ConstraintBased.PC import pc
    >>> from pc_integration import from_causallearn
    >>> rain, sun, noise = np.random.default_rng(0).normal(size=(3, 500))
    >>> result = pc(np.column_stack([rain, sun, rain + sun + noise]), 0.01, "wgcm", show_progress=False)
    >>> list(from_causallearn(result, names=["rain", "sun", "crop"]).edges)
    [('rain', 'crop'), ('sun', 'crop')]
    """
    if (general := _general_graph(graph)) is None:
        raise TypeError(f"Expected a graph of causal-learn, not {type(graph).__name__}.")
    # Not get_node_names, which in causal-learn's Dag returns methods.
    nodes = [node.get_name() for node in general.get_nodes()] if names is None else list(names)
    if not len(set(nodes)) == len(nodes) == general.get_num_nodes():
        raise ValueError(f"names must hold {general.get_num_nodes()} different names, not {nodes}.")
    marks: Marks = {node: {} for node in nodes}
    for i, j in np.argwhere(general.graph):
        if general.graph[j, i] not in _MARKS:
            raise ValueError(f"{nodes[i]!r} and {nodes[j]!r} are joined by more than one edge. Keep one.")
        marks[nodes[i]][nodes[j]] = _MARKS[general.graph[j, i]]
    if general.is_pag():
        return to_networkx(marks, "PAG")
    is_class = _is_causal_graph(graph) or isinstance(graph, dict) or general.is_pattern()
    return to_networkx(marks, "CPDAG" if is_class else kind_of(marks))


def as_networkx(graph: Any, argument: str) -> nx.Graph:
    """A networkx graph as it is, or one of causal-learn's converted."""
    if isinstance(graph, nx.Graph):
        return graph
    if _general_graph(graph) is None:
        if isinstance(graph, str | os.PathLike):
            raise TypeError(
                f"{argument} must be a graph, not a file's name. Pass read_graph({str(graph)!r})."
            )
        raise TypeError(
            f"{argument} must be a networkx graph or one of causal-learn's, not {type(graph).__name__}. "
            "networkx.DiGraph makes one from a list of (cause, effect) pairs, or from an adjacency matrix."
        )
    return from_causallearn(graph)


def has_default_names(graph: nx.Graph) -> bool:
    """Those that causal-learn gives: X1, X2, ..."""
    return list(graph) == [f"X{j + 1}" for j in range(len(graph))]


def _general_graph(result: Any) -> GeneralGraph | None:
    match result:
        case (GeneralGraph() as graph) | [GeneralGraph() as graph, *_] | {"G": GeneralGraph() as graph}:
            return graph
    return result.G if _is_causal_graph(result) else None


def _is_causal_graph(result: Any) -> bool:
    from causallearn.graph.GraphClass import CausalGraph  # slow to load

    return isinstance(result, CausalGraph)


def to_causallearn(graph: nx.Graph) -> GeneralGraph:
    """Convert a networkx graph to a `GeneralGraph` with the same nodes, in the same order, named as text.

    Examples
    --------
    >>> import networkx as nx
    >>> from pc_integration import to_causallearn
    >>> [str(edge) for edge in to_causallearn(nx.DiGraph([("rain", "crop")])).get_graph_edges()]
    ['rain --> crop']
    """
    marks = marks_of(graph)
    position = {node: i for i, node in enumerate(marks)}
    general = GeneralGraph([GraphNode(str(node)) for node in marks])
    for u in marks:
        for v, mark in marks[u].items():
            general.graph[position[v], position[u]] = _CODES[mark]
    for u, v in nx.transitive_closure(directed_part(marks)).edges:
        general.dpath[position[v], position[u]] = 1  # what its questions about ancestors read
    kind = graph.graph.get("kind") or kind_of(marks)
    general.set_pag(kind == "PAG")
    general.set_pattern(kind == "CPDAG")
    return general

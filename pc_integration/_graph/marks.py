"""Graphs as marks at the ends of edges, and their form in networkx."""

from collections.abc import Hashable
from enum import StrEnum
from typing import Any, NamedTuple

import networkx as nx


class Mark(StrEnum):
    TAIL = "-"
    ARROW = ">"
    CIRCLE = "o"


Marks = dict[Any, dict[Any, Mark]]
"""marks[u][v] is the mark at v's end of the edge between u and v."""

# The marks at u and at v of an arc u, v. An edge that reads the same both ways is two opposite arcs.
_ENDS = {
    "-->": (Mark.TAIL, Mark.ARROW),
    "o->": (Mark.CIRCLE, Mark.ARROW),
    "--o": (Mark.TAIL, Mark.CIRCLE),  # only in PAGs made elsewhere, under selection bias
    "---": (Mark.TAIL, Mark.TAIL),
    "<->": (Mark.ARROW, Mark.ARROW),
    "o-o": (Mark.CIRCLE, Mark.CIRCLE),
}
_KINDS = {ends: kind for kind, ends in _ENDS.items()}


class Conflict(NamedTuple):
    """Something to say about some nodes: two pieces of evidence that clash, or the reason for an arrow."""

    template: str
    """A sentence with a numbered field for each of the nodes."""
    nodes: tuple[int, ...]


def is_directed(marks: Marks, u: Hashable, v: Hashable) -> bool:
    return marks[u].get(v) is Mark.ARROW and marks[v][u] is Mark.TAIL


def direct(marks: Marks, u: Hashable, v: Hashable) -> None:
    marks[u][v], marks[v][u] = Mark.ARROW, Mark.TAIL


def descendants(marks: Marks, node: Hashable) -> set[Any]:
    """The node, and all that directed paths lead to from it."""
    reached, frontier = {node}, [node]
    while frontier:
        u = frontier.pop()
        new = [v for v in marks[u] if v not in reached and is_directed(marks, u, v)]
        reached.update(new)
        frontier += new
    return reached


def directed_part(marks: Marks) -> nx.DiGraph:
    graph = nx.DiGraph()
    graph.add_nodes_from(marks)
    graph.add_edges_from((u, v) for u in marks for v in marks[u] if is_directed(marks, u, v))
    return graph


def kind_of(marks: Marks) -> str:
    """What a graph that does not say so appears to be. "DAG" promises arrows only, not that none cycle."""
    ends = {(mark, marks[v][u]) for u in marks for v, mark in marks[u].items()}
    if any(Mark.CIRCLE in pair for pair in ends):
        return "PAG"
    if (Mark.TAIL, Mark.TAIL) in ends:
        return "CPDAG"
    return "PAG" if (Mark.ARROW, Mark.ARROW) in ends else "DAG"


def to_networkx(marks: Marks, kind: str) -> nx.DiGraph:
    graph = nx.DiGraph(kind=kind)
    graph.add_nodes_from(marks)
    for u in marks:
        for v, mark in marks[u].items():
            if arc := _KINDS.get((marks[v][u], mark)):
                graph.add_edge(u, v, kind=arc)
    return graph


def marks_of(graph: nx.Graph) -> Marks:
    """Read any networkx graph. Without a `kind`, one arc is an arrow and two opposite arcs are a line."""
    if not isinstance(graph, nx.Graph):
        raise TypeError(f"Expected a networkx graph, not {type(graph).__name__}.")
    if graph.graph.get("kind") == "bootstrap":
        raise ValueError("A bootstrap graph holds shares, not edges. Use the graph of pc or fci.")
    marks: Marks = {node: {} for node in graph}
    for u, v, kind in graph.edges(data="kind"):
        if u == v:
            raise ValueError(f"The graph has an edge from {u!r} to itself.")
        kind = kind or ("---" if graph.has_edge(v, u) else "-->")
        if kind not in _ENDS:
            raise ValueError(f"The edge from {u!r} to {v!r} has kind {kind!r}, not one of {[*_ENDS]}.")
        if v in marks[u] and (marks[v][u], marks[u][v]) != _ENDS[kind]:
            raise ValueError(f"The arcs between {u!r} and {v!r} contradict each other. Remove one.")
        marks[v][u], marks[u][v] = _ENDS[kind]
    return marks

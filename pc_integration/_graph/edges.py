"""A graph as people read it: one entry for each edge, where networkx may hold two arcs."""

from collections.abc import Hashable
from typing import Any, Literal, NamedTuple

import networkx as nx
import pandas as pd

from .marks import Mark, marks_of

SURE = 0.75
"""The support in direction from which an arrow is called sure."""


class Edge(NamedTuple):
    source: Hashable
    target: Hashable
    kind: str
    attributes: dict[str, Any]

    @property
    def marks(self) -> tuple[Mark, Mark]:
        """The marks at the source and at the target."""
        return Mark(self.kind[0].replace("<", ">")), Mark(self.kind[-1])

    @property
    def is_one_way(self) -> bool:
        return self.marks.count(Mark.ARROW) == 1

    @property
    def is_sure(self) -> bool | None:
        """None unless it is an arrow whose support is known."""
        direction = self.attributes.get("direction")
        return direction >= SURE if self.is_one_way and direction is not None else None

    @property
    def reliable(self) -> bool:
        """In a bootstrap graph: whether it was in at least half of the resamples that have it."""
        mostly = self.attributes.get("unreliable", 0) <= self.attributes.get("adjacency", 0) / 2
        return bool(self.attributes.get("reliable", mostly))

    def __str__(self) -> str:
        return f"{self.source} {self.kind} {self.target}"


def edges_of(graph: nx.Graph) -> list[Edge]:
    if not isinstance(graph, nx.Graph) or graph.is_multigraph():
        raise TypeError(
            f"graph must be a networkx Graph or DiGraph, not {type(graph).__name__}. "
            "from_causallearn converts causal-learn's graphs."
        )
    arcs = list(graph.edges(data=True))
    if is_bootstrap(graph):
        arcs.sort(key=lambda arc: (-arc[2]["adjacency"], -arc[2]["direction"]))
    else:
        marks_of(graph)  # refuses loops, unknown kinds and arcs that contradict each other
    edges: dict[frozenset[Hashable], Edge] = {}
    for u, v, attributes in arcs:
        if is_bootstrap(graph):
            kind = "-->" if attributes["direction"] > attributes["adjacency"] / 2 else "---"
        else:
            kind = attributes.get("kind") or ("---" if graph.has_edge(v, u) else "-->")
        edges.setdefault(frozenset((u, v)), Edge(u, v, kind, attributes))
    return list(edges.values())


def standing_of(graph: nx.Graph, edge: Edge) -> Literal["weak", "open", "sure", "unsure", "arrow"]:
    """An edge is weak if most subsamples lack it or chance could explain it.

    A plain "arrow" is one whose support was not measured.
    """
    facts = edge.attributes
    if facts.get("adjacency", 1) < 0.5 or facts.get("qvalue", 0) > graph.graph.get("alpha", 1):
        return "weak"
    if not edge.is_one_way:
        return "open"
    return "arrow" if edge.is_sure is None else "sure" if edge.is_sure else "unsure"


def is_bootstrap(graph: nx.Graph) -> bool:
    return graph.graph.get("kind") == "bootstrap"


def with_support(graph: nx.Graph, support: nx.DiGraph) -> nx.Graph:
    """A copy of `graph` whose arcs also have the `adjacency` and `direction` of a bootstrap."""
    if not isinstance(support, nx.DiGraph) or not is_bootstrap(support):
        raise TypeError("support must be a result of bootstrap.")
    if unknown := [node for node in graph if node not in support]:
        raise ValueError(f"support has no node {unknown[0]!r}. Run bootstrap on the same columns.")
    annotated = graph.copy()
    if "n_resamples" in support.graph:
        annotated.graph["n_resamples"] = support.graph["n_resamples"]
    for u, v, attributes in annotated.edges(data=True):
        forward, backward = support.get_edge_data(u, v, {}), support.get_edge_data(v, u, {})
        attributes["adjacency"] = (forward or backward).get("adjacency", 0.0)
        attributes["direction"] = forward.get("direction", 0.0)
    return annotated


def often_absent(graph: nx.Graph, support: nx.DiGraph | None) -> list[Edge]:
    """The edges that at least half of the resamples have, and `graph` lacks between its nodes."""
    edges = [] if support is None else edges_of(support)
    often = [e for e in edges if e.attributes["adjacency"] >= 0.5 and e.source in graph and e.target in graph]
    return [edge for edge in often if not (graph.has_edge(*edge[:2]) or graph.has_edge(*edge[1::-1]))]


def with_strengths(graph: nx.Graph, table: pd.DataFrame) -> nx.Graph:
    """A copy of `graph` whose arcs also have the `strength` and `trend` of their row, if they have one."""
    fields = ["source", "target", "strength", "trend"]
    if not isinstance(table, pd.DataFrame) or not set(fields).issubset(table.columns):
        raise TypeError("strengths must be a result of strengths(graph, data).")
    rows = {frozenset((u, v)): row for u, v, *row in table[fields].dropna().itertuples(index=False)}
    edges_of(graph)  # refuses what is no graph
    annotated = graph.copy()
    for u, v, attributes in annotated.edges(data=True):
        if row := rows.get(frozenset((u, v))):
            attributes.update(strength=float(row[0]), trend=row[1])
    return annotated

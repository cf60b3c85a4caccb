"""What the formats share: their version, the attributes that text formats keep, and a graph made of those."""

from collections.abc import Callable, Mapping
from typing import Any

import networkx as nx

from ..._graph import Edge, Marks, edges_of, kind_of, to_networkx

VERSION = 1
"""A further attribute needs no new version, since every reader skips those that it does not know."""

Fields = Mapping[str, Callable[[str], Any]]
"""The names of attributes, each with the function that reads it from text."""


def truth(text: object) -> bool:
    word = str(text).strip().lower()
    if word not in ("true", "yes", "1", "t", "y", "false", "no", "0", "f", "n", ""):
        raise ValueError(f"it has {text!r} where true or false belongs")
    return word.startswith(("t", "y", "1"))


def whole_numbers(text: str) -> list[int]:
    return [int(word) for word in text.split()]


EDGE_FIELDS: Fields = {
    "pvalue": float,
    "reliable": truth,
    "adjacency": float,
    "direction": float,
    "qvalue": float,
    "reverse_direction": float,  # the `direction` of the opposite arc, where one line stands for both
    "lags": whole_numbers,
}
NODE_FIELDS: Fields = {"latent": truth, "selected": truth, "column": str, "lag": int, "foreseen": truth}
GRAPH_FIELDS: Fields = {"lags": int, "step": str, "time": str, "groups": str, "summary": truth}

# As people and DAGitty type them; "@" is DAGitty's circle.
_SHORT = {"->": "-->", "<-": "<--", "--": "---", "\N{RIGHTWARDS ARROW}": "-->", "\N{LEFTWARDS ARROW}": "<--"}
_POINTING_BACK = {"<--": "-->", "<-o": "o->", "o--": "--o"}
_KINDS = {"-->", "---", "<->", "o->", "o-o", "--o"}


def check_version(version: object) -> None:
    if str(version) != str(VERSION):
        raise ValueError(f"it has version {version}, and this release reads {VERSION}; upgrade wgcm-ci")


def as_text(value: object) -> str:
    return " ".join(map(str, value)) if isinstance(value, list) else str(value)


def to_texts(attributes: Mapping[str, Any], fields: Fields) -> dict[str, str]:
    return {name: as_text(attributes[name]) for name in fields if attributes.get(name) is not None}


def from_texts(written: Mapping[str, str], fields: Fields, prefix: str = "") -> dict[str, Any]:
    return {name: read(text) for name, read in fields.items() if (text := written.get(prefix + name))}


def graph_texts(graph: nx.Graph) -> dict[str, str]:
    return to_texts({**graph.graph, "summary": _is_summary(graph) or None}, GRAPH_FIELDS)


def edges_to_write(graph: nx.Graph) -> list[Edge]:
    """Each edge once. A summary over the lags has loops and opposite arrows, so there each arc is an edge."""
    if _is_summary(graph):
        return [Edge(u, v, arc.get("kind", "-->"), arc) for u, v, arc in graph.edges(data=True)]
    edges = edges_of(graph)
    for i, edge in enumerate(edges if graph.is_directed() else []):
        back = graph.get_edge_data(edge.target, edge.source, {}).get("direction")
        edges[i] = edge._replace(attributes={**edge.attributes, "reverse_direction": back})
    return edges


def _is_summary(graph: nx.Graph) -> bool:
    return isinstance(graph, nx.DiGraph) and graph.graph.get("kind") == "summary"


def edge_from_text(source: str, arrow: str, target: str, written: Mapping[str, str]) -> Edge:
    kind = _SHORT.get(arrow, arrow.replace("@", "o"))
    if kind in _POINTING_BACK:
        source, kind, target = target, _POINTING_BACK[kind], source
    if kind not in _KINDS:
        raise ValueError(f"the edge between {source!r} and {target!r} is of the unknown kind {arrow!r}")
    return Edge(source, target, kind, from_texts(written, EDGE_FIELDS))


def graph_of(
    nodes: Mapping[str, Mapping[str, Any]], edges: list[Edge], about: Mapping[str, Any] | None = None
) -> nx.DiGraph:
    """`nodes` gives attributes, and need not name the nodes of the edges. `about` has the graph's own."""
    about = dict(about or {})
    if about.pop("summary", False):
        graph = nx.DiGraph(kind="summary")
        graph.add_nodes_from(nodes)
        graph.add_edges_from((u, v, {"kind": kind, **fields}) for u, v, kind, fields in edges)
    else:
        graph = _one_edge_a_pair({node: {} for node in nodes}, edges)
    graph.add_nodes_from(nodes.items())
    graph.graph.update(about)
    return graph


def _one_edge_a_pair(marks: Marks, edges: list[Edge]) -> nx.DiGraph:
    """Two opposite arrows make a line, as they do in networkx."""
    kept: dict[frozenset[object], Edge] = {}
    for edge in edges:
        if edge.source == edge.target:
            raise ValueError(f"it has an edge from {edge.source!r} to itself")
        earlier = kept.setdefault(pair := frozenset(edge[:2]), edge)
        if earlier.kind == edge.kind == "-->" and earlier.source != edge.source:
            kept[pair] = earlier._replace(kind="---")
        elif earlier.kind != edge.kind or (earlier.source != edge.source and len(set(edge.marks)) > 1):
            raise ValueError(f"it has both {earlier} and {edge}, and a pair can have one edge; remove one")
    for edge in kept.values():
        at_source, at_target = edge.marks
        marks.setdefault(edge.source, {})[edge.target] = at_target
        marks.setdefault(edge.target, {})[edge.source] = at_source
    graph = to_networkx(marks, kind_of(marks))
    for u, v, attributes in graph.edges(data=True):
        edge = kept[frozenset((u, v))]
        attributes |= edge.attributes
        back = attributes.pop("reverse_direction", None)
        if u != edge.source:
            attributes.pop("direction", None)
            attributes |= {} if back is None else {"direction": back}
    return graph

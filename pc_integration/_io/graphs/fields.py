"""What the formats share: their version, and a graph made from a list of edges with their fields."""

from collections.abc import Iterable, Mapping

import networkx as nx

from ..._graph import Edge, Marks, kind_of, to_networkx

VERSION = 1
FIELDS = ("pvalue", "reliable", "adjacency", "direction")

# As people and DAGitty type them; "@" is DAGitty's circle.
_SHORT = {"->": "-->", "<-": "<--", "--": "---", "\N{RIGHTWARDS ARROW}": "-->", "\N{LEFTWARDS ARROW}": "<--"}
_POINTING_BACK = {"<--": "-->", "<-o": "o->", "o--": "--o"}
_KINDS = {"-->", "---", "<->", "o->", "o-o", "--o"}


def check_version(version: object) -> None:
    if str(version) != str(VERSION):
        raise ValueError(f"it has version {version}, and this release reads {VERSION}; upgrade wgcm-ci")


def edge_from_text(source: str, arrow: str, target: str, written: Mapping[str, str]) -> Edge:
    kind = _SHORT.get(arrow, arrow.replace("@", "o"))
    if kind in _POINTING_BACK:
        source, kind, target = target, _POINTING_BACK[kind], source
    if kind not in _KINDS:
        raise ValueError(f"the edge between {source!r} and {target!r} is of the unknown kind {arrow!r}")
    fields = {
        name: text.lower() == "true" if name == "reliable" else float(text)
        for name in FIELDS
        if (text := written.get(name))
    }
    return Edge(source, target, kind, fields)


def graph_of(nodes: Iterable[str], edges: list[Edge]) -> nx.DiGraph:
    """Two opposite arrows make a line, as they do in networkx."""
    marks: Marks = {node: {} for node in nodes}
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
        # The support for a direction is that of the arc as it was written.
        attributes |= {k: x for k, x in edge.attributes.items() if u == edge.source or k != "direction"}
    return graph

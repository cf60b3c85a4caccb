"""Tetrad's graph as text: a list of nodes, and then edges such as "1. age --> blood pressure dd nl"."""

import re

import networkx as nx

from ..._graph import Edge
from .fields import edge_from_text, graph_of

SECTIONS = re.compile(
    r"(?ms)^[ \t]*Graph Nodes:(?P<nodes>.*?)^[ \t]*Graph Edges:(?P<edges>.*?)"
    r"(?:^[^\d\n][^\n]*:\s*$|\Z)"  # the next heading, such as "Graph Attributes:"
)
_ARROW = re.compile(r"\s+([-o<]-[-o>])\s+")


def from_tetrad(sections: re.Match[str]) -> nx.DiGraph:
    listed = sections["nodes"].strip()
    names: dict[str, str] = {}
    nodes = {}
    for written in filter(None, map(str.strip, re.split("[;\n]" if ";" in listed else "[,\n]", listed))):
        flag = {"()": "latent", "[]": "selected"}.get(written[0] + written[-1])
        name = written[1:-1] if flag else written
        names[written] = names[name] = name
        nodes[name] = {flag: True} if flag else {}
    lines = filter(None, map(str.strip, sections["edges"].splitlines()))
    return graph_of(nodes, [_edge(line, names) for line in lines])


def _edge(line: str, names: dict[str, str]) -> Edge:
    """Only the list of nodes tells where a name with blanks ends, and where the edge's properties begin."""
    text = re.sub(r"^\d+\.\s+", "", line)
    for arrow in _ARROW.finditer(text):
        source, rest = text[: arrow.start()], text[arrow.end() :]
        ends = [blank.start() for blank in re.finditer(r"\s|$", rest) if rest[: blank.start()] in names]
        if source in names and ends:
            return edge_from_text(names[source], arrow[1], names[rest[: ends[-1]]], {})
    raise ValueError(f"{line[:60]!r} is no edge between two of the nodes that it lists")

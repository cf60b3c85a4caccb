"""JSON, in networkx's node-link form."""

import json
import math
from typing import Any

import networkx as nx
import numpy as np

from .fields import VERSION, check_version

_FORMAT = "wgcm-graph"


def node_link(graph: nx.Graph) -> dict[str, Any]:
    """The JSON document, with a name and a version."""
    edges = [{"source": u, "target": v, **attributes} for u, v, attributes in graph.edges(data=True)]
    return {
        "format": _FORMAT,
        "version": VERSION,
        "directed": graph.is_directed(),
        "multigraph": False,
        "graph": graph.graph,
        "nodes": [{**attributes, "id": node} for node, attributes in graph.nodes(data=True)],
        "edges": edges,
        "links": edges,  # where networkx before 3.6 looks for them
    }


def as_json(document: Any, *, ascii_only: bool = False) -> str:
    return json.dumps(_plain(document), indent=1, ensure_ascii=ascii_only) + "\n"


def _plain(value: Any) -> Any:
    """Only what strict JSON has: no numpy scalars, NaN or infinity."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)


def from_json(content: bytes) -> nx.Graph:
    document = json.loads(content)
    if not isinstance(document, dict) or document.get("format") != _FORMAT:
        raise ValueError(f"its format is not {_FORMAT!r}")
    check_version(document["version"])
    graph = nx.DiGraph() if document["directed"] else nx.Graph()
    graph.graph.update(document["graph"])
    for node in document["nodes"]:
        node |= {"column": _hashable(node["column"])} if "column" in node else {}
    graph.add_nodes_from((_hashable(node.pop("id")), node) for node in document["nodes"])
    graph.add_edges_from(
        (_hashable(edge.pop("source")), _hashable(edge.pop("target")), edge) for edge in document["edges"]
    )
    return graph


def _hashable(name: Any) -> Any:
    return tuple(map(_hashable, name)) if isinstance(name, list) else name

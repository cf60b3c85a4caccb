"""Graphs in files. The extension chooses the format; docs/command.md describes each."""

import csv
import io
import json
import math
import os
import re
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import networkx as nx
import numpy as np

from wgcm_ci._border import write_atomically

from .._graph import Mark, edges_of

VERSION = 1
_JSON_FORMAT = "wgcm-graph"
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_DOT_MARKS = {Mark.TAIL: "none", Mark.ARROW: "normal", Mark.CIRCLE: "odot"}
_NUMBERS = ("pvalue", "reliable", "adjacency", "direction")


def write_graph(graph: nx.Graph, path: str | os.PathLike[str]) -> None:
    """Write a graph as .graphml, .json, .csv (its edges), .dot, .svg or .png, by the path's extension.

    GraphML and JSON keep everything, and `read_graph` reads them back. A file that is already there is
    replaced only once the new one is complete.
    """
    target = Path(path).expanduser()
    check_destination(target)
    edges_of(graph)  # whatever the format, a malformed graph is refused
    if len(set(map(str, graph))) < len(graph):
        raise ValueError("Two nodes have the same name as text, such as 1 and '1'. Rename one.")
    write_atomically(target, _WRITERS[target.suffix.lower()](graph))


def read_graph(path: str | os.PathLike[str]) -> nx.Graph:
    """Read a .graphml or .json file of `write_graph`. From GraphML, the nodes' names are always text."""
    source = Path(path).expanduser()
    reader = {".graphml": _from_graphml, ".json": _from_json}.get(source.suffix.lower())
    if reader is None:
        raise ValueError(f"Cannot read '{path}': only .graphml and .json files hold a whole graph.")
    content = source.read_bytes()
    try:
        return reader(content)
    except (ParseError, nx.NetworkXError, ValueError, KeyError, TypeError, AttributeError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise ValueError(f"Cannot read '{path}' as a graph: {cause}.") from None


def check_destination(path: Path) -> None:
    """Raise now what `write_graph` would raise after a long search."""
    if path.suffix.lower() not in _WRITERS:
        raise ValueError(f"Cannot write '{path}': its extension must be one of {', '.join(_WRITERS)}.")
    check_writable(path)


def check_writable(path: Path) -> None:
    folder = path.resolve().parent
    if not folder.is_dir():
        raise FileNotFoundError(f"Cannot write '{path}': there is no folder '{folder}'.")
    if path.exists() and not path.is_file():
        raise OSError(f"Cannot write '{path}': it is a folder or a device. Name a file.")
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(f"Cannot write '{path}': the file is read-only.")
    try:
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise type(error)(f"Cannot write '{path}': its folder takes no files ({error.strerror}).") from None


def node_link(graph: nx.Graph) -> dict[str, Any]:
    """The JSON document: networkx's node-link form, with a name and a version."""
    return {
        "format": _JSON_FORMAT,
        "version": VERSION,
        "directed": graph.is_directed(),
        "multigraph": False,
        "graph": graph.graph,
        "nodes": [{**attributes, "id": node} for node, attributes in graph.nodes(data=True)],
        "edges": [{"source": u, "target": v, **attributes} for u, v, attributes in graph.edges(data=True)],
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


def _from_json(content: bytes) -> nx.Graph:
    document = json.loads(content)
    if not isinstance(document, dict) or document.get("format") != _JSON_FORMAT:
        raise ValueError(f"its format is not {_JSON_FORMAT!r}")
    _check_version(document["version"])
    graph = nx.DiGraph() if document["directed"] else nx.Graph()
    graph.graph.update(document["graph"])
    graph.add_nodes_from((_hashable(node.pop("id")), node) for node in document["nodes"])
    graph.add_edges_from(
        (_hashable(edge.pop("source")), _hashable(edge.pop("target")), edge) for edge in document["edges"]
    )
    return graph


def _hashable(name: Any) -> Any:
    return tuple(map(_hashable, name)) if isinstance(name, list) else name


def _to_graphml(graph: nx.Graph) -> bytes:
    if names := [node for node in graph if _NOT_XML.search(str(node))]:
        raise ValueError(
            f"GraphML cannot hold the control character in {names[0]!r}. Rename it, or use JSON."
        )
    versioned = graph.copy()
    versioned.graph["format_version"] = VERSION
    content = io.BytesIO()
    nx.write_graphml_xml(versioned, content)
    return content.getvalue()


def _from_graphml(content: bytes) -> nx.Graph:
    graph = nx.read_graphml(io.BytesIO(content))
    _check_version(graph.graph.pop("format_version", VERSION))  # networkx's own writer gives none
    graph.graph = {name: value for name, value in graph.graph.items() if value != {}}  # its empty defaults
    return graph


def _check_version(version: object) -> None:
    if version != VERSION:
        raise ValueError(f"it has version {version!r}, and this release reads {VERSION}; upgrade wgcm-ci")


def _to_csv(graph: nx.Graph) -> bytes:
    content = io.StringIO()
    writer = csv.writer(content)
    writer.writerow(["source", "target", "kind", *_NUMBERS, "format_version"])
    for source, target, kind, attributes in edges_of(graph):
        writer.writerow([_cell(source), _cell(target), kind, *map(attributes.get, _NUMBERS), VERSION])
    text = content.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # Excel needs the mark to see UTF-8


def _cell(name: object) -> str:
    """An apostrophe keeps a spreadsheet from running a name as a formula."""
    text = str(name)
    return f"'{text}" if re.match(r"\s*[-=+@]|['\t\r]", text) else text


def _to_dot(graph: nx.Graph) -> bytes:
    lines = [f"format_version={VERSION}", "rankdir=LR", "node [shape=box, style=rounded]", "edge [dir=both]"]
    # Graphviz decodes entities such as &lt; even in a quoted label.
    lines += [f"{_quoted(node)} [label={_quoted(str(node).replace('&', '&amp;'))}]" for node in graph]
    for edge in edges_of(graph):
        tail, head = (_DOT_MARKS[mark] for mark in edge.marks)
        settings = {"arrowtail": tail, "arrowhead": head, "kind": edge.kind}
        settings |= {name: edge.attributes[name] for name in _NUMBERS if name in edge.attributes}
        if "adjacency" in edge.attributes:
            settings["label"] = f"{edge.attributes['adjacency']:.0%}"
        if not edge.reliable:
            settings["style"] = "dashed"
        listed = ", ".join(f"{name}={_quoted(value)}" for name, value in settings.items())
        lines.append(f"{_quoted(edge.source)} -> {_quoted(edge.target)} [{listed}]")
    return ("digraph {\n" + "".join(f"  {line};\n" for line in lines) + "}\n").encode()


def _quoted(value: object) -> str:
    return '"' + str(value).replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


def _to_picture(graph: nx.Graph, file_format: str) -> bytes:
    # Imported here, since the other formats need no matplotlib.
    from .._drawing import graph_picture, render, without_font

    if file_format == "png" and (names := without_font(graph)):
        warnings.warn(
            f"No installed font has the letters of {', '.join(map(repr, names[:5]))}, "
            "so the PNG shows boxes. Write an SVG, or install a font for them, such as Noto.",
            stacklevel=4,
        )
    picture = graph_picture(graph)
    return render(lambda figure: picture.paint(picture.axes_on(figure)), file_format)


_WRITERS: dict[str, Callable[[nx.Graph], bytes]] = {
    ".graphml": _to_graphml,
    ".json": lambda graph: as_json(node_link(graph)).encode(),
    ".csv": _to_csv,
    ".dot": _to_dot,
    ".svg": lambda graph: _to_picture(graph, "svg"),
    ".png": lambda graph: _to_picture(graph, "png"),
}

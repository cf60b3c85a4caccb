"""GraphML that its schema accepts, which networkx's own is not: it writes any name as an id, and "True"."""

import io
import re
from collections.abc import Hashable

import networkx as nx

from .fields import VERSION, as_text, check_version, truth, whole_numbers

_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# An id is an NMTOKEN. These are the main alphabets among the letters that every edition of XML allows there.
_NOT_IN_ID = re.compile(
    "[^-.:_0-9A-Za-z\xc0-\xd6\xd8-\xf6\xf8-\u0131\u0134-\u013e\u0141-\u0148\u014a-\u017e\u0391-\u03a1"
    "\u03a3-\u03ce\u0401-\u040c\u040e-\u044f\u0451-\u045c\u3041-\u3094\u30a1-\u30fa\u4e00-\u9fa5\uac00-\ud7a3]"
)
_NAME = "wgcm_name"  # of a node whose name cannot be its id
_SPELLINGS = {
    b"boolean": {b"True": b"true", b"False": b"false"},
    b"double": {b"nan": b"NaN", b"inf": b"Infinity", b"-inf": b"-Infinity"},
}


def to_graphml(graph: nx.Graph) -> bytes:
    if names := [node for node in graph if _NOT_XML.search(str(node))]:
        raise ValueError(
            f"GraphML cannot hold the control character in {names[0]!r}. Rename it, or use JSON."
        )
    ids = _new_ids(graph)
    written = nx.relabel_nodes(graph, ids)
    written.graph["format_version"] = VERSION
    for node, new in ids.items():
        written.nodes[new][_NAME] = str(node)
        written.nodes[new].setdefault("label", str(node))  # what viewers show
    for *_, fields in [(written.graph,), *written.nodes(data=True), *written.edges(data=True)]:
        for name, value in list(fields.items()):
            if value is None:
                del fields[name]
            elif isinstance(value, list) or name == "column":  # GraphML has no lists, and its names are text
                fields[name] = as_text(value)
    content = io.BytesIO()
    nx.write_graphml_xml(written, content)
    return _respelt(content.getvalue())


def from_graphml(content: bytes) -> nx.Graph:
    graph = nx.read_graphml(io.BytesIO(content))
    check_version(graph.graph.pop("format_version", VERSION))  # networkx's own writer gives none
    defaults = graph.graph.get("node_default", {})  # networkx leaves them to us
    for _, fields in graph.nodes(data=True):
        flags = defaults | fields  # other programs save truth values as text
        fields |= {name: truth(flags[name]) for name in ("latent", "selected") if name in flags}
    for *_, fields in graph.edges(data=True) if graph.graph.get("kind") == "summary" else ():
        fields["lags"] = whole_numbers(fields.get("lags", ""))
    graph.graph = {name: value for name, value in graph.graph.items() if value != {}}  # its empty defaults
    names = {node: fields.pop(_NAME) for node, fields in graph.nodes(data=True) if _NAME in fields}
    for node, name in names.items():
        if graph.nodes[node].get("label") == name:
            del graph.nodes[node]["label"]
    return nx.relabel_nodes(graph, names)


def _new_ids(graph: nx.Graph) -> dict[Hashable, str]:
    taken, ids = {"", *map(str, graph)}, {}
    for node in graph:
        new = _NOT_IN_ID.sub("_", str(node))
        if new != str(node) or not new:
            while new in taken:
                new += "_"
            taken.add(new)
            ids[node] = new
    return ids


def _respelt(xml: bytes) -> bytes:
    """Python's words for values, as XML has them. Users' text cannot match: its brackets are escaped."""
    types = dict(re.findall(rb'<key id="(\w+)"[^>]* attr\.type="(\w+)"', xml))

    def respell(data: re.Match[bytes]) -> bytes:
        return data[1] + _SPELLINGS.get(types[data[2]], {}).get(data[3], data[3])

    return re.sub(rb'(<data key="(\w+)">)([^<]*)', respell, xml).replace(b"\r", b"&#13;")

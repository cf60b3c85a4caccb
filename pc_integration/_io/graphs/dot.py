"""DOT, as Graphviz defines it and as DAGitty bends it.

DAGitty's "dag {", "a <- b", "a <-> b" and "x [exposure]" are not DOT, so the libraries for DOT refuse them.
"""

import html
import re
from collections.abc import Hashable, Iterable
from itertools import product
from typing import Any, NamedTuple

import networkx as nx

from ..._graph import Edge, Mark
from .fields import (
    EDGE_FIELDS,
    GRAPH_FIELDS,
    NODE_FIELDS,
    VERSION,
    check_version,
    edge_from_text,
    edges_to_write,
    from_texts,
    graph_of,
    graph_texts,
    to_texts,
    truth,
)

OPENING = re.compile(r'(?im)^\s*(?:strict\s+)?(digraph|graph|dag|pdag|mag|pag)\b\s*(?:"[^"]*"|[\w.]*)\s*\{')
_SHAPES = {Mark.TAIL: "none", Mark.ARROW: "normal", Mark.CIRCLE: "odot"}
_TOKEN = re.compile(
    r"""(?P<skip>\s+|//.*|\#.*|/\*(?s:.*?)\*/)
    |(?P<arrow>[<@]-[>@]|<--|-->|@--|--@|<-|->|--)
    |"(?P<quoted>(?:[^"\\]|\\(?s:.))*)"
    |<(?P<html>(?:[^<>]|<[^<>]*>)*)>
    |(?P<word>-[\d.]+|(?:[\w.]|[^\x00-\x7f\s])+)
    |(?P<sign>[][{};,=:+])
    |(?P<stray>.)""",
    re.VERBOSE,
)
_ESCAPES = {"\\": "\\", '"': '"', "n": "\n", "\n": ""}
_DEEPEST = 50
_SYNONYMS = {"unobserved": "latent", "u": "latent", "l": "latent", "s": "selected"}  # DAGitty's

_Defaults = dict[str, dict[str, str]]
"""The settings in force for each new "node" and "edge". Those of a subgraph end with it."""


def to_dot(graph: nx.Graph) -> bytes:
    lines = [f"format_version={VERSION}", "rankdir=LR", "node [shape=box, style=rounded]", "edge [dir=both]"]
    lines += [f"wgcm_{name}={_quoted(text)}" for name, text in graph_texts(graph).items()]
    for node, attributes in graph.nodes(data=True):
        label = str(node).replace("&", "&amp;")  # Graphviz decodes entities such as &lt; even in quotes
        lines.append(f"{_quoted(node)} {_listed({'label': label} | to_texts(attributes, NODE_FIELDS))}")
    for edge in edges_to_write(graph):
        tail, head = (_SHAPES[mark] for mark in edge.marks)
        settings = {"arrowtail": tail, "arrowhead": head, "kind": edge.kind}
        settings |= to_texts(edge.attributes, EDGE_FIELDS)
        if "adjacency" in settings:
            settings["label"] = f"{edge.attributes['adjacency']:.0%}"
        if not edge.reliable:
            settings["style"] = "dashed"
        lines.append(f"{_quoted(edge.source)} -> {_quoted(edge.target)} {_listed(settings)}")
    return ("digraph {\n" + "".join(f"  {line};\n" for line in lines) + "}\n").encode()


def _listed(settings: dict[str, str]) -> str:
    return "[" + ", ".join(f"{name}={_quoted(value)}" for name, value in settings.items()) + "]"


def _quoted(value: object) -> str:
    return '"' + str(value).replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


def from_dot(text: str) -> nx.DiGraph:
    parser = _Parser(text)
    nodes = {node: _attributes(node, settings) for node, settings in parser.nodes.items()}
    graph = graph_of(nodes, parser.edges, from_texts(parser.about, GRAPH_FIELDS, "wgcm_"))
    labels = dict(graph.nodes(data="label"))
    # Programs number their nodes, and keep the names in labels.
    if all(node.isdecimal() and labels[node] for node in graph) and len(set(labels.values())) == len(graph):
        return nx.relabel_nodes(graph, labels)
    return graph


def _attributes(node: str, settings: dict[str, str]) -> dict[str, Any]:
    """A flag that is off is left out."""
    if settings.get("observed"):  # as DoWhy has it
        settings = {"latent": str(not truth(settings["observed"]))} | settings
    attributes = {name: x for name, x in from_texts(settings, NODE_FIELDS).items() if x is not False}
    if (label := html.unescape(settings.get("label", node))) not in (node, "", "\\N"):
        attributes["label"] = label
    return attributes


def named_for(graph: nx.Graph, columns: Iterable[Hashable]) -> nx.Graph:
    """The graph, with a node named by its label where that is a column and the node's own name is not."""
    known = set(columns)
    names = {node: label for node, label in graph.nodes(data="label") if node not in known and label in known}
    renamed = nx.relabel_nodes(graph, names)
    return renamed if len(renamed) == len(graph) else graph


class _Token(NamedTuple):
    kind: str
    text: str
    position: int


class _Parser:
    """Recursive descent over the grammar at graphviz.org/doc/info/lang.html."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.nodes: dict[str, dict[str, str]] = {}
        self.edges: list[Edge] = []
        self.about: dict[str, str] = {}
        found = (_Token(kind, m[kind], m.start()) for m in _TOKEN.finditer(text) if (kind := m.lastgroup))
        # Reversed, so that the next one is popped.
        self.tokens = [*(token for token in found if token.kind != "skip"), _Token("end", "", len(text))][
            ::-1
        ]
        self._take("word", "strict")
        if self._take("word", "digraph", "graph", "dag", "pdag", "mag", "pag") and not self._at("sign", "{"):
            self._name()
        read = self._group if self._at("sign", "{") else self._statements  # DAGitty needs no braces
        read({"node": {}, "edge": {}}, 0)
        self._take("sign", ";")
        if not self._at("end"):
            raise self._unexpected("the end of the graph")

    def _statements(self, defaults: _Defaults, depth: int) -> list[str]:
        members: list[str] = []
        while not (self._at("end") or self._at("sign", "}")):
            if self._take("sign", ";", ","):
                continue
            if self.tokens[-2][:2] == ("sign", "[") and (
                keyword := self._take("word", "node", "edge", "graph")
            ):
                if (keyword := keyword.lower()) == "graph":
                    self.about |= self._settings()
                else:
                    defaults = defaults | {keyword: defaults[keyword] | self._settings()}
            elif self.tokens[-2][:2] == ("sign", "="):
                name, _, value = self._name(), self.tokens.pop(), self._name()
                self.about[name] = value
            else:
                members += self._chain(defaults, depth)
            check_version(self.about.get("format_version", VERSION))  # before a later version's fields fail
        return list(dict.fromkeys(members))

    def _chain(self, defaults: _Defaults, depth: int) -> list[str]:
        ends, arrows = [self._group(defaults, depth)], []
        while arrow := self._take("arrow"):
            arrows.append(arrow)
            ends.append(self._group(defaults, depth))
        settings = self._settings()
        for node in [] if arrows else ends[0]:
            self.nodes[node] |= settings
        settings = defaults["edge"] | settings
        if "invis" not in settings.get("style", ""):  # an invisible edge only arranges the picture
            fields = settings if "kind" in settings else {}
            for sources, arrow, targets in zip(ends, arrows, ends[1:], strict=False):
                kind = _as_drawn(arrow, settings)
                self.edges += [edge_from_text(u, kind, v, fields) for u, v in product(sources, targets)]
        return [node for end in ends for node in end]

    def _group(self, defaults: _Defaults, depth: int) -> list[str]:
        """The nodes of a subgraph, or of a list with commas."""
        if self._take("word", "subgraph") and not self._at("sign", "{"):
            self._name()
        if self._take("sign", "{"):
            if depth > _DEEPEST:
                raise ValueError(f"its braces are more than {_DEEPEST} deep")
            members = self._statements(defaults, depth + 1)
            if not self._take("sign", "}"):
                raise self._unexpected("'}'")
            return members
        members = []
        while not members or self._take("sign", ","):
            members.append(self._name())
            self.nodes.setdefault(members[-1], dict(defaults["node"]))
            while self._take("sign", ":"):  # a port
                self._name()
        return members

    def _settings(self) -> dict[str, str]:
        settings = {}
        while self._take("sign", "["):
            while not self._take("sign", "]"):
                name = self._name()
                if self._take("sign", "="):
                    settings["latent" if name == "unobserved" else name] = self._name()
                else:  # one of DAGitty's flags
                    settings[_SYNONYMS.get(name.lower(), name.lower())] = "true"
                self._take("sign", ",", ";")
        return settings

    def _name(self) -> str:
        kind, text, _ = self.tokens[-1]
        if kind not in ("word", "quoted", "html"):
            raise self._unexpected("a name")
        self.tokens.pop()
        if kind == "html":
            return re.sub("<[^>]*>", "", text).strip()
        while self._take("sign", "+"):
            if not self._at("quoted"):
                raise self._unexpected("a name in quotes")
            text += self.tokens.pop().text
        return re.sub(r"(?s)\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[0]), text)

    def _at(self, kind: str, *texts: str) -> bool:
        return self.tokens[-1].kind == kind and (not texts or self.tokens[-1].text.lower() in texts)

    def _take(self, kind: str, *texts: str) -> str:
        return self.tokens.pop().text if self._at(kind, *texts) else ""

    def _unexpected(self, expected: str) -> ValueError:
        kind, text, position = self.tokens[-1]
        line = self.text.count("\n", 0, position) + 1
        found = "the end" if kind == "end" else repr(text[:40])
        hint = "; put a name with such a sign in double quotes" if kind == "stray" else ""
        return ValueError(f"line {line} has {found} where DOT has {expected}{hint}")


def _as_drawn(arrow: str, settings: dict[str, Any]) -> str:
    """The kind of edge that Graphviz would show."""
    if arrow not in ("->", "--"):
        return arrow
    direction = settings.get("dir", "forward" if arrow == "->" else "none")

    def mark(end: str, shown_by: str, pointed: str) -> str:
        shape = settings.get(end, "normal") if direction in (shown_by, "both") else "none"
        return {"none": "-", "odot": "o"}.get(shape, pointed)

    return f"{mark('arrowtail', 'back', '<')}-{mark('arrowhead', 'forward', '>')}"

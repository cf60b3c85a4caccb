"""Lists of edges: our CSV, two plain columns, or lines such as "a -> b"."""

import csv
import io
import re

import networkx as nx

from ..._graph import Edge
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
)

# Any further columns follow these, which every file has.
_COLUMNS = ["source", "target", "kind", "pvalue", "reliable", "adjacency", "direction", "format_version"]
_HEADERS = re.findall(
    r"(\w+)>(\w+)",
    "source>target from>to cause>effect causes>effects parent>child parents>children tail>head src>dst "
    "src>dest source>destination origin>destination start>end node1>node2 fromnode>tonode "
    "sourcenode>targetnode",
)
_ARROW = re.compile(r"(?:\d+\. )?(.+?)(<-?->|<--?|--?>|[→←]|(?<=\s)(?:[-o<]-[-o>]|--)(?=\s))(.+)")


def to_csv(graph: nx.Graph) -> bytes:
    rows, about = [], graph_texts(graph)
    for source, target, kind, attributes in edges_to_write(graph):
        names = {"source": source, "target": target} | {f"graph_{name}": text for name, text in about.items()}
        for end, node in (("source", source), ("target", target)):
            names |= {
                f"{end}_{name}": text for name, text in to_texts(graph.nodes[node], NODE_FIELDS).items()
            }
        row = {"kind": kind, "format_version": VERSION} | to_texts(attributes, EDGE_FIELDS)
        rows.append(row | {column: _cell(name) for column, name in names.items()})
    content = io.StringIO()
    writer = csv.DictWriter(content, _COLUMNS + sorted(set().union(*rows).difference(_COLUMNS)))
    writer.writeheader()
    writer.writerows(rows)
    text = content.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # Excel needs the mark to see UTF-8


def _cell(name: object) -> str:
    """An apostrophe keeps a spreadsheet from running a name as a formula."""
    text = str(name)
    return f"'{text}" if re.match(r"\s*[-=+@]|['\t\r]", text) else text


def from_edge_list(text: str) -> nx.DiGraph:
    if re.match(r"source,target,kind,.*format_version", text):
        return _from_our_csv(text)
    numbered = enumerate(map(str.strip, text.splitlines()), 1)
    lines = {number: line for number, line in numbered if line.strip(",;") and not line.startswith("# ")}
    if not lines:
        raise ValueError("it is empty")
    arrows = [match for line in lines.values() if (match := _ARROW.fullmatch(line.rstrip(";")))]
    if len(arrows) < len(lines):
        return graph_of({}, _from_columns(lines))
    edges = [edge_from_text(m[1].strip(' \t",;'), m[2], m[3].strip(' \t",;'), {}) for m in arrows]
    if chained := [edge for edge in edges if _ARROW.fullmatch(str(edge.target))]:
        raise ValueError(f"it has the chain {chained[0]}; put each edge on a line of its own")
    return graph_of({}, edges)


def _from_our_csv(text: str) -> nx.DiGraph:
    nodes: dict[str, dict[str, object]] = {}
    edges, about = [], {}
    for cells in csv.DictReader(io.StringIO(text, newline=""), restval=""):
        row = {column: cell.removeprefix("'") for column, cell in cells.items() if column}
        check_version(row["format_version"])
        edges.append(edge_from_text(row["source"], row["kind"], row["target"], row))
        for end in ("source", "target"):
            nodes.setdefault(row[end], {}).update(from_texts(row, NODE_FIELDS, f"{end}_"))
        about.update(from_texts(row, GRAPH_FIELDS, "graph_"))
    return graph_of(nodes, edges, about)


def _from_columns(lines: dict[int, str]) -> list[Edge]:
    def split(separator: str) -> dict[int, list[str]]:
        spaced = (line.replace("\t", " ") if separator == " " else line for line in lines.values())
        rows = (next(csv.reader([line], delimiter=separator, skipinitialspace=True)) for line in spaced)
        return {number: [cell.strip() for cell in row] for number, row in zip(lines, rows, strict=True)}

    rows = max(map(split, "\t;,| "), key=lambda rows: sum(len(row) > 1 for row in rows.values()))
    first = min(rows)
    words = [re.sub(r"[\W_]", "", cell.lower()) for cell in rows[first]]
    named = next(([words.index(word) for word in pair] for pair in _HEADERS if set(pair) <= set(words)), None)
    if named:
        del rows[first]
    source, target = named or (0, 1)
    edges = []
    for number, row in rows.items():
        cells = dict(enumerate(row))
        if not (cells.get(source) and cells.get(target)) or any(row[len(words) if named else 2 :]):
            raise ValueError(
                f"line {number} is not a cause and an effect; give two names on each line, or name two "
                "columns 'source' and 'target'"
            )
        kind = cells.get(words.index("kind"), "") if named and "kind" in words else ""
        if named and "type" in words and cells.get(words.index("type"), "").lower() == "undirected":
            kind = "---"  # as Gephi has it
        edges.append(edge_from_text(row[source], kind or "-->", row[target], {}))
    return edges

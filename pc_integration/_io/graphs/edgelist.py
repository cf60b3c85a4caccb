"""Lists of edges: our CSV, two plain columns, or lines such as "a -> b"."""

import csv
import io
import re

import networkx as nx

from ..._graph import Edge, edges_of
from .fields import FIELDS, VERSION, check_version, edge_from_text, graph_of

_HEADERS = re.findall(
    r"(\w+)>(\w+)",
    "source>target from>to cause>effect causes>effects parent>child parents>children tail>head src>dst "
    "src>dest source>destination origin>destination start>end node1>node2 fromnode>tonode "
    "sourcenode>targetnode",
)
_ARROW = re.compile(r"(?:\d+\. )?(.+?)(<-?->|<--?|--?>|[→←]|(?<=\s)(?:[-o<]-[-o>]|--)(?=\s))(.+)")
_TETRAD_NODES = re.compile(r"\s*Graph Nodes:\s*\n(.*)\s*Graph Edges:((?:\s*\d+\. .*)*)")


def to_csv(graph: nx.Graph) -> bytes:
    content = io.StringIO()
    writer = csv.writer(content)
    writer.writerow(["source", "target", "kind", *FIELDS, "format_version"])
    for source, target, kind, attributes in edges_of(graph):
        writer.writerow([_cell(source), _cell(target), kind, *map(attributes.get, FIELDS), VERSION])
    text = content.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # Excel needs the mark to see UTF-8


def _cell(name: object) -> str:
    """An apostrophe keeps a spreadsheet from running a name as a formula."""
    text = str(name)
    return f"'{text}" if re.match(r"\s*[-=+@]|['\t\r]", text) else text


def from_edge_list(text: str) -> nx.DiGraph:
    if re.match(r"source,target,kind,.*format_version", text):
        return graph_of([], [_our_edge(row) for row in csv.DictReader(io.StringIO(text, newline=""))])
    nodes = []
    if tetrad := _TETRAD_NODES.match(text):
        nodes = re.split("[;,]", tetrad[1].strip())
        text = "\n".join(" ".join(line.split()[:4]) for line in tetrad[2].splitlines())
    numbered = enumerate(map(str.strip, text.splitlines()), 1)
    lines = {number: line for number, line in numbered if line.strip(",;") and not line.startswith("# ")}
    if not lines and not nodes:
        raise ValueError("it is empty")
    arrows = [match for line in lines.values() if (match := _ARROW.fullmatch(line.rstrip(";")))]
    if len(arrows) < len(lines):
        return graph_of([], _from_columns(lines))
    edges = [edge_from_text(m[1].strip(' \t",;'), m[2], m[3].strip(' \t",;'), {}) for m in arrows]
    if chained := [edge for edge in edges if _ARROW.fullmatch(str(edge.target))]:
        raise ValueError(f"it has the chain {chained[0]}; put each edge on a line of its own")
    return graph_of(nodes, edges)


def _our_edge(row: dict[str, str]) -> Edge:
    check_version(row["format_version"])
    return edge_from_text(row["source"].removeprefix("'"), row["kind"], row["target"].removeprefix("'"), row)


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

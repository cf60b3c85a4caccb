"""What the page says of each edge, each absent pair and each column. Nothing here is of a single row."""

import re
import warnings
from collections.abc import Hashable
from typing import Any, NamedTuple

import networkx as nx

from wgcm_ci._border import Engine

from .._analysis import Explanation, Measure, explained
from .._graph import Edge, read_record
from .chart import Chart, chart_of

_SENTENCES = {
    "increasing": "{y} rises with {x}",
    "decreasing": "{y} falls as {x} rises",
    "non-monotone": "{y} rises with {x} in places, and falls in others",
    "spread": "{x} changes how widely {y} varies, and hardly its average",
    "categories": "{y} differs with {x}",
}
_QUOTED = re.compile(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\"""")


class Card(NamedTuple):
    edge: Edge
    strength: float | None
    trend: str
    sentence: str
    given: tuple[Hashable, ...]
    along: Hashable
    chart: Chart | None
    explanation: Explanation | None


def card_of(graph: nx.Graph, edge: Edge, measure: Measure | None) -> Card:
    explanation = explained(graph, edge.source, edge.target)
    if measure is None or measure.relation is None:
        why = "One end is hidden" if measure is None else "Too few rows are complete"
        return Card(edge, None, "", f"{why}, so the strength is unknown", (), "", None, explanation)
    strength, trend, outline = measure.relation
    sentence = _SENTENCES[trend].format(x=measure.x, y=measure.y)
    if outline is None:
        sentence = "There is nothing to measure: an end is constant, or other columns determine it"
    return Card(edge, strength, trend, sentence, measure.given, measure.x, chart_of(outline), explanation)


def stand_ins(graph: nx.Graph) -> list[tuple[str, list[str]]]:
    """Each column whose edge could belong to any of a group, with the group."""
    record = read_record(graph) if "evidence" in graph.graph else {}
    named = ([record["nodes"][node] for node in nodes] for nodes in record.get("stand_ins", []))
    return [(partner, sorted(group)) for partner, *group in named]


def columns_of(engine: Engine) -> list[dict[str, Any]]:
    return [
        {
            "name": column.name,
            "kind": column.kind,
            "missing": column.missing,
            "distinct": column.source.nunique(),
        }
        for column in engine.columns
    ]


def table_warnings(engine: Engine) -> list[str]:
    """The page's reader has not seen them."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        engine.warn_of_table()
    return [str(warning.message) for warning in caught]


def reading_notes(attrs: dict[Hashable, Any]) -> list[str]:
    """The notes of `read_table`, without what they quote from the file's lines."""
    return [
        _QUOTED.sub("\N{HORIZONTAL ELLIPSIS}", note) if re.search(r"\b(line|row)s? \d", note) else note
        for note in attrs.get("notes", [])
    ]


def settings(engine: Engine) -> dict[str, object]:
    options = engine.options
    chosen = {"variant": options.variant, "regressor": options.regressor_name, "seed": options.random_state}
    given = engine.grouping._asdict().items() if engine.grouping else []
    return chosen | {name: "allowed for" for name, values in given if values is not None}

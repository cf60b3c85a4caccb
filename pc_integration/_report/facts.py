"""What the page says of each edge, each absent pair and each column. Nothing here is of a single row."""

import re
import warnings
from collections import defaultdict
from collections.abc import Hashable
from typing import Any, NamedTuple

import networkx as nx

from wgcm_ci._border import Engine, Interface, warn

from .._analysis import Explanation, Measure, absences, explained
from .._effects import Effect, find_effect, possible_causes
from .._graph import Edge, standing_of
from .chart import Chart, chart_of
from .rerun import Origin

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
    standing: str
    strength: float | None
    trend: str
    sentence: str
    given: tuple[Hashable, ...]
    along: Hashable
    chart: Chart | None
    explanation: Explanation | None


def card_of(graph: nx.Graph, edge: Edge, measure: Measure | None, interface: Interface) -> Card:
    explanation, standing = explained(graph, edge.source, edge.target, interface), standing_of(graph, edge)
    if measure is None or measure.relation is None:
        why = "One end is hidden" if measure is None else "Too few rows are complete"
        return Card(edge, standing, None, "", f"{why}, so the strength is unknown", (), "", None, explanation)
    strength, trend, outline = measure.relation
    sentence = _SENTENCES[trend].format(x=measure.x, y=measure.y)
    if outline is None:
        sentence = "There is nothing to measure: an end is constant, or other columns determine it"
    return Card(
        edge, standing, strength, trend, sentence, measure.given, measure.x, chart_of(outline), explanation
    )


def effects_on(graph: nx.Graph, data: Any, outcome: Hashable, **options: Any) -> dict[Hashable, Effect | str]:
    """The effect of each node that may cause the outcome, or why there is no answer."""
    effects: dict[Hashable, Effect | str] = {}
    for cause in possible_causes(graph, outcome):
        try:
            effects[cause] = find_effect(graph, data, cause, outcome, interface="command", **options)
        except ValueError as error:
            effects[cause] = str(error)
    for refusal in {effect for effect in effects.values() if isinstance(effect, str)}:
        warn(f"The report lacks an effect on {outcome!r}. {refusal}")
    return effects


def absent_pairs(graph: nx.Graph, number: dict[Hashable, int], interface: Interface) -> dict[str, str]:
    """The evidence on pairs with no edge, by their columns' numbers. With lags, two columns have several."""
    texts = defaultdict(list)
    for pair in absences(graph, interface):
        texts["{} {}".format(*sorted((number[pair.a], number[pair.b])))].append(str(pair))
    return {pair: "\n".join(lines) for pair, lines in texts.items()}


def columns_of(engine: Engine, lagged: set[Hashable]) -> list[dict[str, Any]]:
    return [
        {
            "name": column.name,
            "kind": column.kind,
            "missing": column.missing,
            "distinct": column.source.nunique(),
        }
        for column in engine.columns
        if column.name not in lagged
    ]


def table_warnings(engine: Engine, origin: Origin | None) -> list[str]:
    """The page's reader has not seen them."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        engine.warn_of_table()
    messages = [str(warning.message) for warning in caught]
    return (
        messages
        if origin is None
        else [*dict.fromkeys(map(origin.with_flags, [*messages, *origin.warnings]))]
    )


def reading_notes(attrs: dict[Hashable, Any]) -> list[str]:
    """The notes of `read_table`, without what they quote from the file's lines."""
    return [
        _QUOTED.sub("\N{HORIZONTAL ELLIPSIS}", note) if re.search(r"\b(line|row)s? \d", note) else note
        for note in attrs.get("notes", [])
    ]


def settings(engine: Engine) -> dict[str, object]:
    options = engine.options
    chosen = {"variant": options.variant, "regressor": options.regressor_name, "seed": options.random_state}
    chosen |= {"trend": "held fixed"} if options.trend else {}
    chosen |= {"seasons": ", ".join(f"{period:g}" for period in options.seasons)} if options.seasons else {}
    given = engine.grouping._asdict().items() if engine.grouping else []
    return chosen | {name: "allowed for" for name, values in given if values is not None}

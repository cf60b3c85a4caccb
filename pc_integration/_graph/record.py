"""The evidence behind a graph, kept in the graph as JSON text so that it survives GraphML.

Version 2 has `nodes`, the names as text, and refers to them by position. Its other entries:

- `pairs`: [x, y, p-value, set] for each pair's largest p-value;
- `level`: the p-value above which a test separates a pair. It is alpha, or less after a correction;
- `tried`: [x, y, count, largest size, first few sets] of the sets that failed to separate each edge;
- `doubts`: [x, y, set, cause, detail, argument] for each doubt about an edge or an absence, the most
  dependent pairs first. The set is that of the doubtful test, or null if the doubt is not about one test;
- `arrows`: [u, v, sentence] on why the edge of u and v has an arrowhead at v;
- `required`: the required arrows;
- `conflicts`: [nodes, sentence];
- `stand_ins`: [node, *group] for each group whose members hide each other's edges to that node.

Version 1 lacks `level`, `tried` and `arrows`, may lack `stand_ins`, and has doubts as [x, y, set, text].
"""

import json
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import networkx as nx

from wgcm_ci._border import CAUSES, Doubt, doubts_of_text

from .marks import Conflict
from .qvalues import qvalues

VERSION = 2
_NAMED_SETS = 4

Pair = tuple[int, int]
Given = tuple[int, ...]


@dataclass(slots=True)
class Finding:
    """What the tests of a pair found. `pvalue` and `given` are of the one closest to independence."""

    pvalue: float = 0.0
    given: Given = ()
    doubts: dict[str, tuple[Given | None, Doubt]] = field(default_factory=dict)
    """The first doubt of each cause, with the set of its test."""
    tried: list[Given] = field(default_factory=list)
    """The sets that failed to separate the pair."""

    def doubt(self, doubt: Doubt, given: Given | None = None) -> None:
        self.doubts.setdefault(doubt.cause, (given, doubt))


def attach_record(
    graph: nx.Graph,
    labels: list[Hashable],
    findings: Mapping[Pair, Finding],
    *,
    level: float,
    marginal: Mapping[Pair, float],
    required: list[Pair],
    arrows: Mapping[Pair, Conflict],
    conflicts: list[Conflict],
    stand_ins: list[Given],
) -> None:
    names = list(map(str, labels))

    def worded(statement: Conflict) -> str:
        return statement.template.format(*(names[node] for node in statement.nodes))

    doubted = sorted((pair for pair in findings if findings[pair].doubts), key=lambda p: marginal.get(p, 1))
    record = {
        "version": VERSION,
        "nodes": names,
        "level": level,
        "pairs": [(*pair, finding.pvalue, finding.given) for pair, finding in findings.items()],
        "tried": [
            (*pair, len(sets), max(map(len, sets)), sets[:_NAMED_SETS])
            for pair, finding in findings.items()
            if finding.pvalue <= level and (sets := list(dict.fromkeys(finding.tried)))
        ],
        "doubts": [
            (*pair, given, *doubt) for pair in doubted for given, doubt in findings[pair].doubts.values()
        ],
        "arrows": [(*arrow, worded(reason)) for arrow, reason in sorted(arrows.items())],
        "required": required,
        "conflicts": [(conflict.nodes, worded(conflict)) for conflict in conflicts],
        "stand_ins": stand_ins,
    }
    graph.graph["conflicts"] = "\n".join(map(worded, conflicts))
    graph.graph["evidence"] = json.dumps(record, separators=(",", ":"))


def read_record(graph: nx.Graph) -> dict[str, Any]:
    """The record in its latest version, with the entries about pairs as dicts from x, y to the rest.

    A pair's `doubts` are a list of (set, Doubt), the most serious first. `qvalues` is added.
    """
    if not isinstance(graph, nx.Graph) or "evidence" not in graph.graph:
        raise ValueError("graph holds no evidence. Pass the result of a search, or its GraphML.")
    return _parse(str(graph.graph["evidence"]))


@lru_cache(maxsize=1)  # a large graph is often explained edge by edge
def _parse(text: str) -> dict[str, Any]:
    try:
        record = json.loads(text)
        version = record["version"]
    except (ValueError, TypeError, KeyError):
        raise ValueError("The graph's 'evidence' attribute is damaged. Run the search again.") from None
    if version not in range(1, VERSION + 1):
        raise ValueError(
            f"The graph's evidence has version {version!r}, and this release reads up to {VERSION}."
        )
    if version == 1:
        typed = [(*row[:3], *doubt) for row in record["doubts"] for doubt in doubts_of_text(row[3])]
        record = {"level": None, "tried": [], "arrows": [], "stand_ins": []} | record | {"doubts": typed}
    doubts: dict[Pair, list[tuple[Given | None, Doubt]]] = {}
    for x, y, given, *doubt in record["doubts"]:
        doubts.setdefault((x, y), []).append((given, Doubt(*doubt)))
    for entries in doubts.values():
        entries.sort(key=lambda entry: [*CAUSES].index(entry[1].cause))
    record |= {key: {(x, y): rest for x, y, *rest in record[key]} for key in ("pairs", "tried", "arrows")}
    pvalues = {pair: pvalue for pair, (pvalue, _) in record["pairs"].items()}
    return record | {"doubts": doubts, "qvalues": qvalues(pvalues) if version > 1 else {}}

"""The evidence behind a graph, kept in the graph as JSON text so that it survives GraphML.

Version 1 has `nodes`, the names as text, and refers to them by position. `pairs` holds [x, y, p-value, set]
for each pair's largest p-value, `doubts` [x, y, set, reason] for each edge or absence that is doubtful, the
most dependent first, `required` the required arrows, and `conflicts` [nodes, sentence]. `stand_ins`, if there
are any, holds [node, *group] for each group whose members hide each other's edges to that node.
"""

import json
from collections.abc import Hashable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import networkx as nx

from .marks import Conflict

VERSION = 1


@dataclass(slots=True)
class Finding:
    """The test of a pair that came closest to independence."""

    pvalue: float = 0.0
    given: tuple[int, ...] = ()
    doubt: tuple[tuple[int, ...], str] | None = None
    """The set and reason of the first doubtful test that kept the edge, or of the one that removed it."""


def attach_record(
    graph: nx.Graph,
    labels: list[Hashable],
    findings: dict[tuple[int, int], Finding],
    marginal: dict[tuple[int, int], float],
    required: list[tuple[int, int]],
    conflicts: list[Conflict],
    stand_ins: list[tuple[int, ...]],
) -> None:
    names = list(map(str, labels))
    sentences = [template.format(*(names[node] for node in nodes)) for template, nodes in conflicts]
    doubts = {pair: finding.doubt for pair, finding in findings.items() if finding.doubt}
    record = {
        "version": VERSION,
        "nodes": names,
        "pairs": [(*pair, finding.pvalue, finding.given) for pair, finding in findings.items()],
        "doubts": [(*pair, *doubts[pair]) for pair in sorted(doubts, key=marginal.__getitem__)],
        "required": required,
        "conflicts": [(c.nodes, sentence) for c, sentence in zip(conflicts, sentences, strict=True)],
    }
    if stand_ins:
        record["stand_ins"] = stand_ins
    graph.graph["conflicts"] = "\n".join(sentences)
    graph.graph["evidence"] = json.dumps(record, separators=(",", ":"))


def read_record(graph: nx.Graph) -> dict[str, Any]:
    """The record, with `pairs` and `doubts` as dicts from x, y to the rest of their rows."""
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
    if version != VERSION:
        raise ValueError(f"The graph's evidence has version {version!r}, and this release reads {VERSION}.")
    return record | {key: {(x, y): rest for x, y, *rest in record[key]} for key in ("pairs", "doubts")}

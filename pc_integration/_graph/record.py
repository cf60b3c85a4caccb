"""The evidence behind a graph, kept in the graph as JSON text so that it survives GraphML.

Version 1 has `nodes`, the names as text, and refers to them by position. `pairs` holds [x, y, p-value, set]
for each pair's largest p-value, `doubts` [x, y, set, reason] for each edge's first unreliable test,
`required` the required arrows, and `conflicts` [nodes, sentence].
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
    """The set and the reason of the first unreliable test that rejected independence."""


def attach_record(
    graph: nx.Graph,
    labels: list[Hashable],
    findings: dict[tuple[int, int], Finding],
    edges: list[tuple[int, int]],
    required: list[tuple[int, int]],
    conflicts: list[Conflict],
) -> None:
    names = list(map(str, labels))
    sentences = [template.format(*(names[node] for node in nodes)) for template, nodes in conflicts]
    record = {
        "version": VERSION,
        "nodes": names,
        "pairs": [(*pair, finding.pvalue, finding.given) for pair, finding in findings.items()],
        "doubts": [(*pair, *doubt) for pair in edges if (doubt := findings[pair].doubt)],
        "required": required,
        "conflicts": [(c.nodes, sentence) for c, sentence in zip(conflicts, sentences, strict=True)],
    }
    graph.graph["conflicts"] = "\n".join(sentences)
    graph.graph["evidence"] = json.dumps(record, separators=(",", ":"))


def read_record(graph: nx.Graph) -> dict[str, Any]:
    """The record, with `pairs` as a dict from x, y to the p-value and the set."""
    if not isinstance(graph, nx.Graph) or "evidence" not in graph.graph:
        raise ValueError("graph holds no evidence. Pass a result of pc, fci or skeleton, or its GraphML.")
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
    return record | {"pairs": {(x, y): finding for x, y, *finding in record["pairs"]}}

"""A graph's doubts, grouped by their cause: one fault of a table often casts doubt on dozens of pairs."""

from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import networkx as nx

from wgcm_ci._border import CAUSES, Doubt, Interface

from .record import read_record

Pair = tuple[Hashable, Hashable]

_NAMING_COLUMNS = ("cluster", "gaps")  # the causes whose details say which columns are at fault


class DoubtGroup(NamedTuple):
    cause: str
    title: str
    remedy: str
    """A clause that starts with a verb, and has no full stop."""
    edges: list[Pair]
    absent: list[Pair]
    """The pairs with no edge that may have one."""
    details: list[str]
    """Sentences that name the columns at fault."""


def grouped_doubts(graph: nx.Graph, interface: Interface = "python") -> list[DoubtGroup]:
    """The most serious first. A pair with several doubts is counted once, under its most serious."""
    groups: dict[str, DoubtGroup] = {}

    def group(doubt: Doubt) -> DoubtGroup:
        new = DoubtGroup(doubt.cause, CAUSES[doubt.cause].title, doubt.remedy(interface), [], [], [])
        return groups.setdefault(doubt.cause, new)

    for pair, entries in recorded(graph, "doubts"):
        first = group(entries[0][1])
        (first.edges if is_joined(graph, *pair) else first.absent).append(pair)
        for _, doubt in entries:
            if doubt.cause in _NAMING_COLUMNS and sentence(doubt.detail) not in group(doubt).details:
                group(doubt).details.append(sentence(doubt.detail))
    for members, partners in _stand_ins(graph).items():
        group(Doubt("stand-ins", "")).details.append(
            f"{', '.join(members)} stand in for each other, so no test can tell which of them has an edge "
            f"to {', '.join(partners)}."
        )
    return [groups[cause] for cause in CAUSES if cause in groups]


def sentence(clause: str) -> str:
    return f"{clause[:1].upper()}{clause[1:].rstrip('.')}."


def recorded(graph: nx.Graph, part: str) -> Iterator[tuple[Pair, Any]]:
    """The entries of the record, each with its pair in the order of the nodes."""
    if "evidence" in graph.graph:
        record, nodes = read_record(graph), list(graph)
        place = {str(node): i for i, node in enumerate(nodes)}
        for ends, entry in record[part].items():
            i, j = sorted(place.get(record["nodes"][end], -1) for end in ends)
            if i >= 0:  # else the user has removed a node
                yield (nodes[i], nodes[j]), entry


def is_joined(graph: nx.Graph, u: Hashable, v: Hashable) -> bool:
    return graph.has_edge(u, v) or graph.has_edge(v, u)


def _stand_ins(graph: nx.Graph) -> dict[tuple[str, ...], list[str]]:
    """Each group of columns that hide each other's edges, with the columns at the other end."""
    record = read_record(graph) if "evidence" in graph.graph else {"stand_ins": []}
    groups: dict[tuple[str, ...], list[str]] = {}
    for nodes in record["stand_ins"]:
        partner, *members = (repr(record["nodes"][node]) for node in nodes)
        groups.setdefault(tuple(sorted(members)), []).append(partner)
    return groups

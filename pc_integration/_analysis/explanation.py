"""Why two nodes of a learned graph have an edge, or why they have none."""

from collections.abc import Hashable
from dataclasses import dataclass

import networkx as nx

from .._graph import Mark, marks_of, read_record


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """The evidence on one pair. It prints as a few sentences."""

    a: Hashable
    b: Hashable
    adjacent: bool
    kind: str | None
    """The edge read from a to b, such as "-->" or "<--"; None if there is none."""
    pvalue: float
    """The largest p-value seen for the pair."""
    given: tuple[Hashable, ...]
    """The conditioning set of that p-value."""
    alpha: float
    required: bool
    """Whether knowledge requires the edge."""
    reason: str
    """Why the edge, or its absence, is doubtful; empty if it is not."""
    conflicts: tuple[str, ...]
    """The contradictions that involve both nodes."""

    @property
    def reliable(self) -> bool:
        return not self.reason

    @property
    def separating_set(self) -> tuple[Hashable, ...] | None:
        """The set given which the pair tested as independent; None if there was none."""
        return self.given if self.pvalue > self.alpha else None

    def __str__(self) -> str:
        head = f"{self.a} {self.kind} {self.b}" if self.adjacent else f"No edge between {self.a} and {self.b}"
        test = f"{self.pvalue:.3g} given {_listed(self.given)}"
        if self.separating_set is None:
            finding = f"no set separated them at alpha = {self.alpha:g}. The largest p-value was {test}."
        else:
            finding = f"they were separated at alpha = {self.alpha:g}, with p = {test}."
        lines = [f"{head}{', required by knowledge' if self.required else ''}: {finding}"]
        return "\n".join([*lines, *([self.reason] if self.reason else []), *self.conflicts])

    __repr__ = __str__


def explain(graph: nx.Graph, a: Hashable, b: Hashable) -> Explanation:
    """Say why `a` and `b` are adjacent, or which set separated them, with the p-value.

    `graph` is the result of a search, or one read back from GraphML. No test is run.
    """
    record = read_record(graph)
    labels = {str(node): node for node in graph}
    for name in (a, b):
        if str(name) not in labels:
            raise ValueError(f"The graph has no node {name!r}.")
        if str(name) not in record["nodes"]:
            raise ValueError(f"The search had no column {name!r}. Was the node added or renamed since?")
    a, b = labels[str(a)], labels[str(b)]
    if a == b:
        raise ValueError(f"Both nodes are {a!r}. Name two different nodes.")
    nodes = [labels.get(name, name) for name in record["nodes"]]
    pair = sorted([nodes.index(a), nodes.index(b)])
    if tuple(pair) not in record["pairs"]:
        raise ValueError(
            f"The search looked only at its target's pairs, and {a!r} and {b!r} is none of them."
        )
    pvalue, given = record["pairs"][tuple(pair)]
    kind, reason = _kind(graph, a, b), ""
    if doubt := record["doubts"].get(tuple(pair)):
        test = f"test given {_listed(_names(nodes, doubt[0]))}"
        verdict = f"The {test} was unreliable" if kind else f"The edge may be real despite the {test}"
        reason = f"{verdict}: {doubt[1].rstrip('.')}."
    return Explanation(
        a=a,
        b=b,
        adjacent=kind is not None,
        kind=kind,
        pvalue=pvalue,
        given=_names(nodes, given),
        alpha=graph.graph["alpha"],
        required=pair in map(sorted, record["required"]),
        reason=reason,
        conflicts=tuple(text for involved, text in record["conflicts"] if set(pair) <= set(involved)),
    )


def _kind(graph: nx.Graph, a: Hashable, b: Hashable) -> str | None:
    marks = marks_of(graph.subgraph([a, b]))
    if b not in marks[a]:
        return None
    return f"{'<' if marks[b][a] is Mark.ARROW else marks[b][a]}-{marks[a][b]}"


def _names(nodes: list[Hashable], positions: list[int]) -> tuple[Hashable, ...]:
    return tuple(sorted((nodes[position] for position in positions), key=str))


def _listed(names: tuple[Hashable, ...]) -> str:
    return "{" + ", ".join(map(str, names)) + "}" if names else "nothing"

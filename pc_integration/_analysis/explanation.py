"""Why two nodes of a learned graph have an edge, or why they have none."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import networkx as nx

from wgcm_ci._border import Doubt, Interface, worded

from .._graph import SURE, Mark, marks_of, read_record, sentence


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """The evidence on one pair. It prints as a few sentences.

    Examples
    --------
    >>> from pc_integration import explain, hybrid, read_table
    >>> why = explain(hybrid(read_table("examples/greenhouse.csv")), "temperature", "growth")
    >>> why.adjacent, why.qvalue < 0.05, why.reliable
    (True, True, True)
    """

    a: Hashable
    b: Hashable
    adjacent: bool
    kind: str | None
    """The edge read from a to b, such as "-->" or "<--"; None if there is none."""
    pvalue: float
    """The largest p-value seen for the pair; 1 if it could not be tested."""
    given: tuple[Hashable, ...]
    """The conditioning set of that p-value."""
    alpha: float
    required: bool
    """Whether knowledge requires the edge."""
    reason: str
    """Why the edge, or its absence, is doubtful; empty if it is not."""
    conflicts: tuple[str, ...]
    """The contradictions that involve both nodes."""
    qvalue: float | None = None
    """`pvalue`, corrected for all the pairs; None in a graph that release 0.2 or earlier saved."""
    adjacency: float | None = None
    """The share of the resamples that have the edge; None without an edge, or without measured support."""
    direction: float | None = None
    """The share that have its arrow, whichever of a and b that points at; None if it has no one direction."""
    arrow: str = ""
    """Why the edge points as it does: which collider, rule or knowledge."""
    _finding: str = ""
    """What the tests found, in words, unless `pvalue` and `alpha` say it all."""
    _is_separated: bool | None = None

    @property
    def reliable(self) -> bool:
        return not self.reason

    @property
    def separating_set(self) -> tuple[Hashable, ...] | None:
        """The set given which the pair tested as independent; None if there was none."""
        is_separated = self.pvalue > self.alpha if self._is_separated is None else self._is_separated
        return self.given if is_separated else None

    def __str__(self) -> str:
        head = f"{self.a} {self.kind} {self.b}" if self.adjacent else f"No edge between {self.a} and {self.b}"
        test = f"{self.pvalue:.3g} given {_listed(self.given)}"
        if self._finding:
            finding = self._finding
        elif self.separating_set is None:
            finding = f"no set that was tried separated them. The largest p-value was {test}."
        else:
            finding = f"they were separated at alpha = {self.alpha:g}, with p = {test}."
        first = f"{head}{', required by knowledge' if self.required else ''}: {finding}"
        return "\n".join(filter(None, [first, self.arrow, self._support(), self.reason, *self.conflicts]))

    __repr__ = __str__

    def _support(self) -> str:
        if self.adjacency is None:
            return ""
        edge = f"The edge was found in {self.adjacency:.0%} of the resamples"
        if self.direction is None:
            return f"{edge}."
        verdict = "sure" if self.direction >= SURE else "not sure"
        return f"{edge}, and this direction in {self.direction:.0%}, so the arrow is {verdict}."


def explain(graph: nx.Graph, a: Hashable, b: Hashable) -> Explanation:
    """Say why `a` and `b` have an edge and why it points as it does, or which set separated them.

    `graph` is the result of a search, or one read back from GraphML. No test is run.

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> from pc_integration import explain, hybrid
    >>> rain, sun, noise = np.random.default_rng(0).normal(size=(3, 500))
    >>> graph = hybrid(pd.DataFrame({"rain": rain, "sun": sun, "crop": rain + sun + noise}))
    >>> print(explain(graph, "rain", "crop").arrow)
    The arrow points at crop because of the collider rain --> crop <-- sun: ...
    >>> explain(graph, "rain", "sun").separating_set
    ()
    """
    return explain_pair(graph, a, b, "python")


def explain_pair(graph: nx.Graph, a: Hashable, b: Hashable, interface: Interface) -> Explanation:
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
    x, y = pair = tuple(sorted([nodes.index(a), nodes.index(b)]))
    if pair not in record["pairs"]:
        scope = "its target's pairs" if "target" in graph.graph else "pairs with an end in the present"
        raise ValueError(f"The search did not test {a!r} against {b!r}. It looked only at {scope}.")
    pvalue, given = record["pairs"][pair]
    kind, doubts = _kind(graph, a, b), record["doubts"].get(pair, [])
    arc = graph.get_edge_data(a, b) or graph.get_edge_data(b, a) or {}
    heads = [record["arrows"][arrow][0] for arrow in ((x, y), (y, x)) if arrow in record["arrows"]]
    finding, is_separated = _finding(record, nodes, pair, graph.graph["alpha"])
    if kind and not heads and graph.is_directed() and record["level"] is not None and ">" not in arc["kind"]:
        heads = ["No collider, rule or knowledge gives this edge a direction."]
    return Explanation(
        a=a,
        b=b,
        adjacent=kind is not None,
        kind=kind,
        pvalue=pvalue,
        given=_names(nodes, given),
        alpha=graph.graph["alpha"],
        required=[x, y] in map(sorted, record["required"]),
        reason=" ".join(_reason(nodes, at, doubt, bool(kind), interface) for at, doubt in doubts),
        conflicts=tuple(text for involved, text in record["conflicts"] if {x, y} <= set(involved)),
        qvalue=record["qvalues"].get(pair),
        adjacency=arc.get("adjacency"),
        direction=arc.get("direction") if kind and kind.count("<") + kind.count(">") == 1 else None,
        arrow=" ".join(heads) if kind else "",
        _finding=finding,
        _is_separated=is_separated,
    )


def _finding(
    record: dict[str, Any], nodes: list[Hashable], pair: tuple, alpha: float
) -> tuple[str, bool | None]:
    """A sentence on the tests, and whether they separated the pair, if the p-value omits that."""
    pvalue, given = record["pairs"][pair]
    if any(doubt.cause == "untested" for _, doubt in record["doubts"].get(pair, [])) and pvalue == 1:
        return "the pair was not tested.", False
    if record["level"] is None or pvalue > alpha:
        return "", None
    test, qvalue = f"{pvalue:.3g} given {_listed(_names(nodes, given))}", record["qvalues"][pair]
    if pvalue > record["level"]:
        return (
            f"the p-value was {test}, which chance could explain among {len(record['pairs']):,} pairs "
            f"(q = {qvalue:.3g}).",
            True,
        )
    count, largest, sets = record["tried"].get(pair, (0, 0, []))
    if not count:
        return "", None
    tried = f"any of the {count:,} sets that were tried, of up to {largest} columns"
    if count == 1:
        return f"one test was run, and it found them dependent, with p = {test} (q = {qvalue:.3g}).", False
    if count == len(sets):
        tried = "any set that was tried: " + "; ".join(_listed(_names(nodes, each)) for each in sets)
    return f"they were not separated by {tried}. The largest p-value was {test} (q = {qvalue:.3g}).", False


def _reason(
    nodes: list[Hashable], given: list[int] | None, doubt: Doubt, is_edge: bool, interface: Interface
) -> str:
    text = worded([doubt], interface)
    if given is None:
        return sentence(text)
    test = f"test given {_listed(_names(nodes, given))}"
    return sentence(
        f"the {test} was unreliable: {text}"
        if is_edge
        else f"the edge may be real despite the {test}: {text}"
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

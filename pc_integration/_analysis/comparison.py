"""How far a learned graph is from the true one."""

from collections.abc import Hashable
from dataclasses import dataclass
from itertools import combinations
from numbers import Integral
from typing import Any

import networkx as nx

from .._graph import (
    Mark,
    Marks,
    as_networkx,
    directed_part,
    from_causallearn,
    has_default_names,
    kind_of,
    marks_of,
)
from .._orientation import cpdag_of, pag_of
from .._time import collapse, is_lagged, is_past_label, past_of

Edge = tuple[Hashable, Hashable]


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """Scores and differing edges. An edge with one arrowhead is listed as (tail, head).

    Examples
    --------
    >>> import networkx as nx
    >>> from pc_integration import compare
    >>> print(compare(nx.DiGraph([("mud", "rain")]), nx.DiGraph([("rain", "mud")]), equivalence=False))
    SHD 1
    adjacency: precision 1.00, recall 1.00, F1 1.00
    arrowhead: precision 0.00, recall 0.00, F1 0.00
    reversed: (mud, rain)
    """

    shd: int
    """The structural Hamming distance: the number of pairs whose edges differ in any way."""
    adjacency_precision: float
    adjacency_recall: float
    adjacency_f1: float
    arrowhead_precision: float
    arrowhead_recall: float
    arrowhead_f1: float
    missing: tuple[Edge, ...]
    extra: tuple[Edge, ...]
    reversed: tuple[Edge, ...]
    """The edges found pointing against the true direction, as found."""
    misoriented: tuple[Edge, ...]
    """The edges whose marks differ in any other way, such as an arrow for an undirected edge."""

    def __str__(self) -> str:
        lines = [f"SHD {self.shd}"]
        for part in ("adjacency", "arrowhead"):
            precision, recall, f1 = (getattr(self, f"{part}_{s}") for s in ("precision", "recall", "f1"))
            lines.append(f"{part}: precision {precision:.2f}, recall {recall:.2f}, F1 {f1:.2f}")
        for fault in ("missing", "extra", "reversed", "misoriented"):
            if edges := getattr(self, fault):
                lines.append(f"{fault}: " + ", ".join(f"({u}, {v})" for u, v in edges))
        return "\n".join(lines)


def compare(found: Any, truth: Any, *, equivalence: bool = True) -> Comparison:
    """Score `found` against `truth`. Each is a networkx graph or one of causal-learn's.

    No search can tell the DAGs of an equivalence class apart, so a true DAG is first turned into what a
    perfect search would return: its CPDAG if `found` is one, or its PAG, with the nodes that `found` lacks
    as hidden. `equivalence=False` keeps the DAG, which suits a search that had knowledge. If either graph is
    undirected, only adjacencies count.

    If `found` has lags, and `truth` has nodes such as "rain (t-2)", an edge must be at its exact lag. If
    `truth` has only the columns, an edge counts at any lag. Two opposite arcs are then feedback, with two
    arrowheads, and a column's dependence on its own past is ignored.

    Examples
    --------
    >>> import networkx as nx
    >>> from pc_integration import compare
    >>> truth = nx.DiGraph([("rain", "mud"), ("hose", "mud"), ("mud", "falls")])
    >>> found = nx.DiGraph([("rain", "mud"), ("hose", "mud"), ("rain", "falls")])
    >>> result = compare(found, truth, equivalence=False)
    >>> result.shd, result.missing, result.extra
    (2, (('mud', 'falls'),), (('rain', 'falls'),))
    """
    found, truth = named_like(found, truth, "found"), named_like(truth, found, "truth")
    past = _past(found) | _past(truth)
    by_lag = bool(_past(found) and _past(truth)) and (is_lagged(found) or is_lagged(truth))
    by_column = not by_lag and any(is_lagged(g) or g.graph.get("kind") == "summary" for g in (found, truth))
    read = _marks_of_columns if by_column else marks_of
    ours, true = read(found), _with_names_of(found, read(truth))
    if by_lag:  # an edge at a lag that the search did not reach is missing
        ours |= {node: {} for node in true if node in past and node not in ours}
    kind = _kind(found, ours) if equivalence and not by_column else "DAG"
    dag = _as_dag(truth, true)
    # A truth made from a list of edges lacks its isolated nodes. Strangers on both sides are misspellings.
    absent, unknown = [u for u in ours if u not in true], [u for u in true if u not in ours]
    if unknown and (absent or kind != "PAG" or dag is None):
        also = f", and found has {absent}, which truth lacks" if absent else ""
        raise ValueError(
            f"truth has the nodes {unknown}, which found lacks{also}. Give both the same names; "
            "from_causallearn(graph, names) renames causal-learn's."
        )
    if not found.is_directed() or not truth.is_directed():
        ours, true = ({u: dict.fromkeys(marks[u], Mark.TAIL) for u in marks} for marks in (ours, true))
    elif dag is not None and kind != "DAG":
        if by_lag:  # time directs the edges out of the past, and so would two unrelated causes of each node
            dag.add_edges_from(
                (object(), node) for node in 2 * [node for node in dag if node in past | past_of(found)]
            )
        true = pag_of(dag, ours) if kind == "PAG" else cpdag_of(dag)
    return _score(ours, {u: {v: mark for v, mark in true.get(u, {}).items() if v in ours} for u in ours})


def _past(graph: nx.Graph) -> set[Hashable]:
    """A truth that was typed in has only its nodes' names to tell by."""
    return {node for node, lag in graph.nodes(data="lag") if lag or is_past_label(node)}


def _marks_of_columns(graph: nx.Graph) -> Marks:
    summary = collapse(graph) if is_lagged(graph) else graph
    marks: Marks = {node: {} for node in summary}
    for u, v, kind in summary.edges(data="kind", default="-->"):
        if u != v:
            marks[u][v] = Mark.ARROW if kind.endswith(">") else Mark.TAIL
            marks[v].setdefault(u, Mark.TAIL)
    return marks


def named_like(graph: Any, other: Any, argument: str) -> nx.Graph:
    """causal-learn's default names X1, X2, ... stand for columns, where the other graph's order is sure."""
    if isinstance(graph, nx.Graph):
        return graph
    named = as_networkx(graph, argument)
    if has_default_names(named) and isinstance(other, nx.Graph) and set(other).isdisjoint(named):
        if all(isinstance(node, Integral) for node in other):
            return from_causallearn(graph, range(len(named)))
        if "evidence" in other.graph and len(other) == len(named):
            return from_causallearn(graph, other)
    return named


def _with_names_of(graph: nx.Graph, marks: Marks) -> Marks:
    """Files and causal-learn keep names as text, so 1 and "1" are the same node."""
    spelling = {str(node): node for node in graph}
    name = {node: spelling.get(str(node), node) for node in marks}
    return {name[u]: {name[v]: mark for v, mark in marks[u].items()} for u in marks}


def _kind(found: nx.Graph, marks: Marks) -> str:
    kind = found.graph.get("kind") or kind_of(marks)
    dag = _as_dag(found, marks)
    # A CPDAG whose every edge is directed looks like a DAG.
    return "CPDAG" if dag is not None and cpdag_of(dag) == marks else kind


def _as_dag(graph: nx.Graph, marks: Marks) -> nx.DiGraph | None:
    if graph.graph.get("kind") in ("CPDAG", "PAG") or kind_of(marks) != "DAG":
        return None
    arrows = directed_part(marks)
    return arrows if nx.is_directed_acyclic_graph(arrows) else None


def _score(ours: Marks, true: Marks) -> Comparison:
    our_edges, true_edges = _edges(ours), _edges(true)
    differing = [(u, v) for u, v in our_edges if v in true[u] and _ends(ours, u, v) != _ends(true, u, v)]
    backwards = [(u, v) for u, v in differing if _points(ours, u, v) and _points(true, v, u)]
    missing = [(u, v) for u, v in true_edges if v not in ours[u]]
    extra = [(u, v) for u, v in our_edges if v not in true[u]]
    adjacency = _rates({*map(frozenset, our_edges)}, {*map(frozenset, true_edges)})
    arrowhead = _rates(_arrowheads(ours), _arrowheads(true))
    return Comparison(
        shd=len(missing) + len(extra) + len(differing),
        adjacency_precision=adjacency[0],
        adjacency_recall=adjacency[1],
        adjacency_f1=adjacency[2],
        arrowhead_precision=arrowhead[0],
        arrowhead_recall=arrowhead[1],
        arrowhead_f1=arrowhead[2],
        missing=tuple(missing),
        extra=tuple(extra),
        reversed=tuple(backwards),
        misoriented=tuple(edge for edge in differing if edge not in backwards),
    )


def _ends(marks: Marks, u: Hashable, v: Hashable) -> tuple[Mark, Mark]:
    return marks[v][u], marks[u][v]


def _points(marks: Marks, u: Hashable, v: Hashable) -> bool:
    return marks[u][v] is Mark.ARROW and marks[v][u] is not Mark.ARROW


def _edges(marks: Marks) -> list[Edge]:
    pairs = [(u, v) for u, v in combinations(marks, 2) if v in marks[u]]
    return [(v, u) if _points(marks, v, u) else (u, v) for u, v in pairs]


def _arrowheads(marks: Marks) -> set[Edge]:
    return {(u, v) for u in marks for v, mark in marks[u].items() if mark is Mark.ARROW}


def _rates(found: set[Any], true: set[Any]) -> tuple[float, float, float]:
    """Precision, recall and F1. All are 1 if both sets are empty, and 0 if only one is."""
    if not found or not true:
        return (float(found == true),) * 3
    hits = len(found & true)
    return hits / len(found), hits / len(true), 2 * hits / (len(found) + len(true))

"""How strong each edge is, and which way it goes."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

from wgcm_ci import WGCM
from wgcm_ci._border import Engine, Relation, TooFewRowsError, listed, relate, warn

from .._graph import Edge, Mark, Marks, edges_of, marks_of
from .pairing import engine_for, graph_for


class Measure(NamedTuple):
    edge: Edge
    x: Hashable
    y: Hashable
    """The end that was regressed on the other."""
    given: tuple[Hashable, ...]
    relation: Relation | None
    """None if too few rows are complete."""


def strengths(
    graph: Any, data: np.ndarray | pd.DataFrame, *, test: str | WGCM = "wgcm", **options: Any
) -> pd.DataFrame:
    """Measure each edge, given the effect's other parents. This is an association, not a causal effect.

    An edge with no single arrowhead is measured both ways, given the parents of either end and the columns
    joined to both by such edges, and the stronger reading counts.

    Parameters
    ----------
    graph
        A DAG, a CPDAG, a PAG or a skeleton on columns of `data`: networkx's, or causal-learn's.
        For a graph with lags, `data` is the table that the search was given.
    test
        A `WGCM` made from `data`, whose caches are then reused.
    **options
        As for `WGCM`, such as `categorical`, `groups` and `time`.

    Returns
    -------
    pandas.DataFrame
        A row an edge: `source`, `target`, `kind`, `strength` and `trend`. The strength is between 0 and 1,
        and for a straight line it is the absolute partial correlation. The trend is "increasing",
        "decreasing", "non-monotone", "spread" (only the noise changes) or "categories" (an end has no order).
        ``attrs["given"][source, target]`` holds the columns that were adjusted for.

    Examples
    --------
    >>> import networkx as nx, numpy as np, pandas as pd
    >>> from pc_integration import strengths
    >>> dose, noise = np.random.default_rng(0).normal(size=(2, 2000))
    >>> table = pd.DataFrame({"dose": dose, "pain": noise - dose})
    >>> strengths(nx.DiGraph([("dose", "pain")]), table).round(1)
      source target kind  strength       trend
    0   dose   pain  -->       0.7  decreasing
    """
    graph = graph_for(graph, data, options)
    marks_of(graph)  # a malformed graph is refused before the table is read
    return as_table(measure_edges(graph, *engine_for(graph, data, test, options)))


def measure_edges(graph: nx.Graph, engine: Engine, position: dict[Hashable, int]) -> list[Measure]:
    """The edges between nodes that have a column."""
    graph = nx.restricted_view(graph, [node for node in graph if node not in position], [])
    marks = marks_of(graph)
    measures = [_measure(edge, _adjustment(marks, edge), engine, position) for edge in edges_of(graph)]
    if short := [str(measure.edge) for measure in measures if measure.relation is None]:
        warn(f"Too few rows are complete to measure {listed(short)}, so the strength is missing.")
    return measures


def as_table(measures: list[Measure]) -> pd.DataFrame:
    rows = [(*m.edge[:3], *(m.relation[:2] if m.relation else (np.nan, None))) for m in measures]
    table = pd.DataFrame(rows, columns=["source", "target", "kind", "strength", "trend"])
    table.attrs["given"] = {measure.edge[:2]: measure.given for measure in measures}
    return table


def _measure(
    edge: Edge, given: tuple[Hashable, ...], engine: Engine, position: dict[Hashable, int]
) -> Measure:
    u, v, zs = edge.source, edge.target, [position[z] for z in given]
    try:
        readings = {
            (x, y): relate(engine, position[x], position[y], zs)
            for x, y in ([(u, v)] if edge.is_one_way else [(u, v), (v, u)])
        }
    except TooFewRowsError:
        return Measure(edge, u, v, given, None)
    x, y = max(readings, key=lambda ends: round(readings[ends].strength, 9))
    return Measure(edge, x, y, given, readings[x, y])


def _adjustment(marks: Marks, edge: Edge) -> tuple[Hashable, ...]:
    def parents(node: Hashable) -> set[Hashable]:
        return {u for u in marks[node] if marks[u][node] is Mark.ARROW and marks[node][u] is not Mark.ARROW}

    def peers(node: Hashable) -> set[Hashable]:
        return {u for u in marks[node] if marks[u][node] is marks[node][u]}

    u, v = edge[:2]
    chosen = parents(v) if edge.is_one_way else parents(u) | parents(v) | (peers(u) & peers(v))
    return tuple(node for node in marks if node in chosen and node != u)

"""Graphs whose nodes are columns at a lag."""

from collections.abc import Hashable
from typing import Any

import networkx as nx

from wgcm_ci._border import as_frame, listed

from .._graph import edges_of
from .cautions import warn_of_random_walks, warn_of_the_largest_lag
from .lagging import Lagged, Origin, Series


def finish(graph: nx.Graph, lagged: Lagged) -> None:
    """Say in the graph what each node stands for, and warn of what the lags may have missed."""
    graph.graph.update(lagged.about)
    past = set(lagged.past)
    for label, (column, lag) in lagged.origins.items():
        graph.nodes[label].update(column=column, lag=lag)
        if label in past and not lag:
            graph.nodes[label]["foreseen"] = True
    warn_of_the_largest_lag(collapse(graph), lagged)
    warn_of_random_walks(lagged)


def is_lagged(graph: Any) -> bool:
    return isinstance(graph, nx.Graph) and any(lag for _, lag in _origins(graph).values())


def past_of(graph: nx.Graph) -> set[Hashable]:
    """The nodes that can only be causes. The graph does not say how they are related to each other."""
    return {node for node, (_, lag) in _origins(graph).items() if lag or graph.nodes[node].get("foreseen")}


def table_for(
    graph: nx.Graph, data: Any, options: dict[str, Any], test: Any = "wgcm"
) -> tuple[Any, dict[str, Any]]:
    """The table that has a column for each node of the graph, and the test's options for that table.

    For a graph without lags, they are `data` and `options`. `time` and `groups` default to the search's.
    """
    if not is_lagged(graph):
        return data, options
    origins = {
        node: origin for node, origin in _origins(graph).items() if not graph.nodes[node].get("latent")
    }
    frame = as_frame(data)
    names = {str(label): label for label in [*frame.index.names, *frame.columns]}
    if all(str(node) in names for node, (_, lag) in origins.items() if lag):  # it is lagged already
        return data, options
    remembered = {
        name: names.get(graph.graph[name], graph.graph[name])
        for name in ("time", "groups")
        if name in graph.graph
    }
    options = options | {name: value for name, value in remembered.items() if options.get(name) is None}
    series = Series(frame, max(lag for _, lag in origins.values()), options, test)
    columns = {str(label): label for label in series.frame.columns}
    if unknown := {
        repr(column): None for column, lag in origins.values() if lag and str(column) not in columns
    }:
        raise ValueError(f"The graph has lags of columns that the data lacks: {listed(unknown)}.")
    wanted = {node: (columns[str(c)], lag) for node, (c, lag) in origins.items() if str(c) in columns}
    return series.lagged(wanted, holds_past=False)


def collapse(graph: nx.Graph) -> nx.DiGraph:
    """Summarise a graph that was learned with `lags=`, so that each column is one node.

    Returns
    -------
    networkx.DiGraph
        It has the arc u, v if u acts on v at any lag, so it may have cycles. A column that depends on its
        own past has a loop. An arc's `lags` lists those lags, where 0 is within one step. An edge within a
        step whose direction is open gives an arc each way, and `kind` is "---" on an arc that has no other
        lag. `pvalue` and `qvalue` are the least over the lags, `adjacency` and `direction` the largest, and
        `reliable` is True if the edge is reliable at some lag.

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> from pc_integration import collapse, hybrid
    >>> rain, noise = np.random.default_rng(0).normal(size=(2, 400))
    >>> table = pd.DataFrame({"day": range(400), "rain": rain, "river": np.roll(rain, 2) + noise})
    >>> list(collapse(hybrid(table, 0.01, time="day", lags=3)).edges(data="lags"))
    [('rain', 'river', [2])]
    """
    if isinstance(graph, nx.DiGraph) and graph.graph.get("kind") == "summary":
        return graph.copy()
    edges, origins = edges_of(graph), _origins(graph)
    summary = nx.DiGraph(kind="summary")
    summary.graph.update(
        {
            name: graph.graph[name]
            for name in ("lags", "step", "test", "alpha", "algorithm")
            if name in graph.graph
        }
    )
    summary.add_nodes_from(column for column, _ in origins.values())
    for edge in edges:
        for source, target in [edge[:2]] if edge.is_one_way else [edge[:2], edge[1::-1]]:
            (u, early), (v, late) = origins[source], origins[target]
            if early < late:
                if edge.is_one_way:
                    raise ValueError(f"The edge {edge} points back in time. Remove or reverse it.")
                continue
            if not summary.has_edge(u, v):
                summary.add_edge(u, v, lags=[], kind=edge.kind)
            arc, own = summary.edges[u, v], graph.get_edge_data(source, target, {})
            arc["lags"] = sorted({*arc["lags"], early - late})
            if early > late or edge.kind == "-->":
                arc["kind"] = "-->"
            if "trend" in own and own.get("strength", 0) >= arc.get("strength", 0):
                arc["trend"] = own["trend"]
            for name, best in _BEST.items():
                if name in own:
                    arc[name] = best(arc.get(name, own[name]), own[name])
    return summary


_BEST = {"pvalue": min, "qvalue": min, "adjacency": max, "direction": max, "strength": max, "reliable": max}


def _origins(graph: nx.Graph) -> dict[Hashable, Origin]:
    """Files keep `column` as text, so it is matched to the present's node as text."""
    nodes = {str(node): node for node in graph}
    return {
        node: (nodes.get(str(about["column"]), about["column"]), int(about["lag"]))
        if "column" in about and "lag" in about
        else (node, 0)
        for node, about in graph.nodes(data=True)
    }

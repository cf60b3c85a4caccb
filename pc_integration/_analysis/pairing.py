"""The door for a question about a graph and a table: a test on the table, and each node's column."""

from collections.abc import Hashable, Iterable
from difflib import get_close_matches
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from wgcm_ci._border import Engine, as_frame, as_tuple, listed

from .._asking import Dataset, make_dataset
from .._graph import as_networkx, from_causallearn, has_default_names
from .._time import table_for
from .markov import hidden_nodes, selected_nodes


def graph_for(graph: Any, data: Any, options: dict[str, Any]) -> nx.Graph:
    """In networkx. causal-learn's default names stand for the columns in order, if there are as many."""
    named = as_networkx(graph, "graph")
    if named is not graph and has_default_names(named):
        columns = [label for label in as_frame(data).columns if label not in _set_aside(options)]
        if len(columns) == len(named) and set(columns).isdisjoint(named):
            return from_causallearn(graph, columns)
    return named


def dataset_for(
    graph: nx.Graph, data: Any, test: Any, options: dict[str, Any]
) -> tuple[Dataset, dict[Hashable, int]]:
    """Files keep names as text, so the node "1" is the column 1. `options` may hold `cache_path`."""
    data, options = table_for(graph, data, dict(options), test)
    hidden = hidden_nodes(graph)
    nodes = [node for node in graph if node not in hidden]
    if not isinstance(data, np.ndarray):
        data = data if isinstance(data, pd.DataFrame) else as_frame(data)
        names = set(map(str, data.columns))
        nodes += [node for node in graph if node in selected_nodes(graph) and str(node) in names]
        _positions(nodes, data.columns)
        if declared := as_tuple(options.get("categorical")):
            options["categorical"] = declared  # it may have been an iterator
        counts_columns = "true_dag" in options or any(label not in list(data) for label in declared)
        if isinstance(test, str) and nodes and not counts_columns:
            # A column that the graph leaves out may be one that no test takes, such as an identifier.
            used = set(map(str, [*nodes, *declared, *_set_aside(options)]))
            data = data.loc[:, [str(label) in used for label in data]]
    dataset = make_dataset(data, test, options.pop("cache_path", None), options)
    return dataset, _positions(nodes, dataset.labels)


def engine_for(
    graph: nx.Graph, data: Any, test: Any, options: dict[str, Any]
) -> tuple[Engine, dict[Hashable, int]]:
    dataset, position = dataset_for(graph, data, test, options)
    if not isinstance(dataset.test, Engine):
        raise TypeError("Strengths need the regressions of a WGCM test. Leave test= out, or pass a WGCM.")
    return dataset.test, position


def _set_aside(options: dict[str, Any]) -> list[Hashable]:
    """The columns that `groups` and `time` name."""
    values = [options.get("groups"), options.get("time")]
    return [value for value in values if value is not None and isinstance(value, Hashable)]


def _positions(nodes: list[Hashable], labels: Iterable[Hashable]) -> dict[Hashable, int]:
    position = {str(label): j for j, label in enumerate(labels)}
    if unknown := [node for node in nodes if str(node) not in position]:
        spelling = {name.casefold(): name for name in position}
        close = get_close_matches(str(unknown[0]).casefold(), spelling, n=1)
        raise ValueError(
            f"The graph has nodes that are not among the data's variables: {listed(map(repr, unknown))}. "
            + (f"Did you mean {spelling[close[0]]!r}?" if close else "Give both the same names.")
        )
    return {node: position[str(node)] for node in nodes}

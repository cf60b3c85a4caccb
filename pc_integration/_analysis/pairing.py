"""The door for a question about a graph and a table: a test on the table, and each node's column."""

from collections.abc import Hashable, Iterable
from difflib import get_close_matches
from typing import Any

import networkx as nx
import pandas as pd

from wgcm_ci._border import Engine, listed

from .._asking import Subject, make_subject
from .markov import hidden_nodes


def subject_for(
    graph: nx.Graph, data: Any, test: Any, options: dict[str, Any]
) -> tuple[Subject, dict[Hashable, int]]:
    """Files keep names as text, so the node "1" is the column 1. `options` may hold `cache_path`."""
    hidden, options = hidden_nodes(graph), dict(options)
    nodes = [node for node in graph if node not in hidden]
    if isinstance(data, pd.DataFrame):
        _positions(nodes, data.columns)
        if isinstance(test, str) and nodes and not options.keys() & {"categorical", "true_dag"}:
            # A column that the graph leaves out may be one that no test takes, such as an identifier.
            labels = [value for value in map(options.get, ("groups", "time")) if isinstance(value, Hashable)]
            data = data.loc[:, data.columns.map(str).isin([*map(str, nodes + labels)])]
    subject = make_subject(data, test, options.pop("cache_path", None), options)
    return subject, _positions(nodes, subject.labels)


def engine_for(
    graph: nx.Graph, data: Any, test: Any, options: dict[str, Any]
) -> tuple[Engine, dict[Hashable, int]]:
    subject, position = subject_for(graph, data, test, options)
    if not isinstance(subject.test, Engine):
        raise TypeError("Strengths need the regressions of a WGCM test. Leave test= out, or pass a WGCM.")
    return subject.test, position


def _positions(nodes: list[Hashable], labels: Iterable[Hashable]) -> dict[Hashable, int]:
    position = {str(label): j for j, label in enumerate(labels)}
    if unknown := [node for node in nodes if str(node) not in position]:
        close = get_close_matches(str(unknown[0]), position, n=1)
        raise ValueError(
            f"The graph has nodes that are not among the data's variables: {listed(map(repr, unknown))}. "
            + (f"Did you mean {close[0]!r}?" if close else "Give both the same names.")
        )
    return {node: position[str(node)] for node in nodes}

"""The independences that a graph implies: for each pair with no edge, a set that must separate it.

A DAG says that a node is independent of its non-descendants given its parents. In a CPDAG, the nodes that
open edges join form a block, and a node is independent of all that is not downstream of its block, given its
parents and its neighbours in the block (Lauritzen's local Markov property). That holds in every DAG of the
class, so no direction has to be chosen, and a pair is tested from each end that allows it.

A graph with lags says nothing of how its past nodes are related, so it speaks only for the present.
"""

from collections.abc import Hashable, Iterator
from itertools import combinations

import networkx as nx

from .._graph import Mark, Marks, directed_part, marks_of
from .._time import past_of

Implication = tuple[Hashable, Hashable, frozenset[Hashable]]


def hidden_nodes(graph: nx.Graph) -> set[Hashable]:
    """The nodes that need no column: latent ones, and those that decided which rows are in the table."""
    return {node for node, latent in graph.nodes(data="latent") if latent} | selected_nodes(graph)


def selected_nodes(graph: nx.Graph) -> set[Hashable]:
    return {node for node, selected in graph.nodes(data="selected") if selected}


def implications(graph: nx.Graph) -> list[Implication]:
    """Each set also holds the selected nodes, on which the choice of the rows has already conditioned."""
    if graph.graph.get("kind") == "summary":
        raise ValueError(
            "A collapsed graph has lost its order in time. Pass the graph that collapse was given."
        )
    marks, hidden, past = marks_of(graph), hidden_nodes(graph), past_of(graph)
    if not graph.is_directed():
        raise ValueError("A graph without directions implies no independence. Pass a DAG or a CPDAG.")
    ends = {(mark, marks[v][u]) for u in marks for v, mark in marks[u].items()}
    is_confounded = bool(hidden) or (Mark.ARROW, Mark.ARROW) in ends
    if any(Mark.CIRCLE in pair for pair in ends) or (is_confounded and (Mark.TAIL, Mark.TAIL) in ends):
        raise ValueError(
            "A graph with both hidden causes (or selection) and open marks, such as a PAG, cannot be "
            "checked. Pass a DAG or a CPDAG."
        )
    if not nx.is_directed_acyclic_graph(arrows := directed_part(marks)):
        cycle = [u for u, _ in nx.find_cycle(arrows)]
        raise ValueError(f"The arrows form a cycle through {cycle}. Remove or reverse one of them.")
    return list(
        _among_observed(marks, hidden, selected_nodes(graph), past) if is_confounded else _local(marks, past)
    )


def _local(marks: Marks, past: set[Hashable]) -> Iterator[Implication]:
    flow = nx.DiGraph({u: [v for v in marks[u] if marks[v][u] is Mark.TAIL] for u in marks})
    block = {node: nodes for nodes in nx.strongly_connected_components(flow) for node in nodes}
    downstream = {node: nx.descendants(flow, node) - block[node] for node in marks}
    boundary = {}
    for node in marks:
        # Only knowledge or a conflict leaves an arrow inside a block. Its head may be a collider.
        heads = [v for v in marks[node] if v in block[node] and marks[node][v] is Mark.ARROW]
        around = set(marks[node]).union(*(flow.pred[head] for head in heads))
        boundary[node] = frozenset(around - downstream[node] - {node})
    for u, v in combinations(marks, 2):
        sets = {
            boundary[y]: (x, y)
            for x, y in ((v, u), (u, v))
            if y not in past and x not in downstream[y] and x not in boundary[y]
        }
        for given, (x, y) in sets.items():
            # Within a block the smaller set serves as well, and a hub's would need slow regressions.
            if x not in block[y] or len(given) == min(map(len, sets)):
                yield x, y, given


def _among_observed(
    marks: Marks, hidden: set[Hashable], selected: set[Hashable], past: set[Hashable]
) -> Iterator[Implication]:
    """Parents may be hidden, so each pair gets a minimal separator of observed nodes, if it has one."""
    dag = directed_part(marks)
    for u, v in combinations(marks, 2):
        if marks[u].get(v) is Mark.ARROW and marks[v][u] is Mark.ARROW:
            cause = object()
            dag.add_edges_from([(cause, u), (cause, v)])
    history = object()
    dag.add_edges_from((history, node) for node in past)
    observed = [node for node in marks if node not in hidden]
    for x, y in combinations(observed, 2):
        given = nx.find_minimal_d_separator(
            dag, {x}, {y}, included=selected, restricted={*observed, *selected}
        )
        if given is not None:
            yield x, y, frozenset(given)

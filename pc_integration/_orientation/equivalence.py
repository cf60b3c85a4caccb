"""From a DAG to the graph of its equivalence class, and from a CPDAG back to one of its DAGs."""

from collections.abc import Callable, Collection, Hashable, Sequence
from functools import cache
from itertools import combinations
from typing import Any

import networkx as nx

from wgcm_ci._border import listed, warn

from .._graph import Mark, Marks, as_networkx, directed_part, is_directed, marks_of
from .meek import orient_cpdag
from .verdicts import Verdicts
from .zhang import orient_pag


def to_dag(graph: Any) -> nx.DiGraph:
    """Direct the undirected edges of a CPDAG, with no cycle and no new collider (Dor and Tarsi, 1992).

    The result is one of the DAGs that the data cannot tell apart, ready for DoWhy or pgmpy. Each arc has
    `chosen`, which is True where its direction is arbitrary. The choice goes by the nodes' names.

    Warns
    -----
    WGCMWarning
        If it had to pick a direction. An effect can depend on the pick, so `effect` tries each.

    Raises
    ------
    ValueError
        If `graph` is a PAG or a skeleton, or if no such DAG exists.

    Examples
    --------
    >>> import networkx as nx
    >>> from pc_integration import to_dag
    >>> cpdag = nx.DiGraph([("dose", "pain"), ("pain", "dose")])  # one open edge
    >>> list(to_dag(cpdag).edges(data="chosen"))
    [('dose', 'pain', True)]
    """
    graph = as_networkx(graph, "graph")
    marks = marks_of(graph)
    _check_extensible(graph, marks)
    dag = nx.DiGraph(kind="DAG")
    dag.add_nodes_from(graph)
    left = {u: dict(marks[u]) for u in sorted(marks, key=str, reverse=True)}
    while left:
        sink = next((node for node in left if _may_be_last(left, node)), None)
        if sink is None:
            raise ValueError(
                f"The edges among {_knot(left)} cannot be directed without a cycle or a new collider. "
                "A test erred or a cause is hidden: settle some of these edges with knowledge=, "
                "or try another alpha."
            )
        for u in left.pop(sink):
            chosen = left[u].pop(sink) is Mark.TAIL
            dag.add_edge(u, sink, **{**graph.edges[u, sink], "kind": "-->", "chosen": chosen})
    if picked := [f"{u} --> {v}" for u, v, chosen in dag.edges(data="chosen") if chosen]:
        warn(
            f"The graph leaves {len(picked)} direction(s) open, and to_dag picked them by name: "
            f"{listed(picked)}. An effect that is estimated from this DAG can depend on those picks. "
            "effect(graph, data, cause, outcome) gives every effect that the graph allows."
        )
    return dag


def _check_extensible(graph: nx.Graph, marks: Marks) -> None:
    if not graph.is_directed():
        raise ValueError("A skeleton has no directions to extend. Pass the result of pc.")
    if graph.graph.get("kind") == "PAG":
        raise ValueError("A PAG allows hidden confounders, which no DAG on its nodes shows. Use pc instead.")
    for u, v, kind in graph.edges(data="kind"):
        if kind not in (None, "-->", "---"):
            raise ValueError(f"The edge {u!r} {kind} {v!r} has no place in a DAG. Pass the result of pc.")
    if not nx.is_directed_acyclic_graph(arrows := directed_part(marks)):
        raise ValueError(f"The arrows form a cycle through {[u for u, _ in nx.find_cycle(arrows)]}.")


def _may_be_last(marks: Marks, node: Hashable) -> bool:
    """Whether all edges can point at the node without making a new collider there."""
    if any(is_directed(marks, node, other) for other in marks[node]):
        return False
    undirected = [other for other in marks[node] if marks[other][node] is Mark.TAIL]
    return all(u == v or v in marks[u] for u in undirected for v in marks[node])


def _knot(marks: Marks) -> list[Hashable]:
    return sorted((u for u in marks if any(marks[v][u] is mark for v, mark in marks[u].items())), key=str)


def cpdag_of(dag: nx.DiGraph) -> Marks:
    nodes = list(dag)
    numbered = nx.convert_node_labels_to_integers(dag)
    neighbours = [set(nx.all_neighbors(numbered, node)) for node in numbered]
    verdicts = _true_verdicts(neighbours, lambda x, z, y: z in numbered[x] and z in numbered[y])
    return _named(orient_cpdag(neighbours, verdicts)[0], nodes)


def pag_of(dag: nx.DiGraph, observed: Collection[Hashable]) -> Marks:
    """Two observed nodes can be separated if, and only if, their observed ancestors separate them."""
    nodes = [node for node in dag if node in observed]
    above = [
        {i for i, u in enumerate(nodes) if u in found} for found in (nx.ancestors(dag, v) for v in nodes)
    ]

    @cache
    def separating_set(x: int, y: int) -> list[int] | None:
        given = sorted((above[x] | above[y]) - {x, y})
        return given if nx.is_d_separator(dag, {nodes[x]}, {nodes[y]}, {nodes[z] for z in given}) else None

    neighbours: list[set[int]] = [set() for _ in nodes]
    for x, y in combinations(range(len(nodes)), 2):
        if separating_set(x, y) is None:
            neighbours[x].add(y)
            neighbours[y].add(x)
    verdicts = _true_verdicts(neighbours, lambda x, z, y: z not in above[x] and z not in above[y])
    return _named(orient_pag(neighbours, verdicts, separating_set)[0], nodes)


def _true_verdicts(neighbours: Sequence[set[int]], collides: Callable[[int, int, int], bool]) -> Verdicts:
    verdicts = Verdicts({}, {})
    for z, around in enumerate(neighbours):
        for x, y in combinations(sorted(around), 2):
            if y not in neighbours[x]:
                (verdicts.colliders if collides(x, z, y) else verdicts.noncolliders)[x, z, y] = 1.0
    return verdicts


def _named(marks: Marks, nodes: list[Hashable]) -> Marks:
    return {nodes[u]: {nodes[v]: mark for v, mark in marks[u].items()} for u in marks}

"""Ground truth by definition and by enumeration. Nothing here uses the package's orientation rules."""

from itertools import combinations, product

import networkx as nx
import numpy as np
from causallearn.utils.cit import CIT_Base

from benchmarks.scenarios import random_dag


class Scripted(CIT_Base):
    """A test whose p-values come from a function of x, y and the set. It notes each question."""

    def __init__(self, columns, pvalue):
        super().__init__(np.zeros((1, columns)))
        self.method = "scripted"
        self.asked = []
        self._pvalue = pvalue

    def __call__(self, X, Y, condition_set=None):
        question = min(X, Y), max(X, Y), frozenset(condition_set or ())
        self.asked.append(question)
        return self._pvalue(*question)


def oracle(dag, observed=None):
    """d-separation among the nodes 0..observed-1."""
    return Scripted(observed or len(dag), lambda x, y, given: float(nx.is_d_separator(dag, x, y, set(given))))


def ask(search, test, **options):
    return search(test.data, test=test, **options)


def dag_of(nodes, edges):
    dag = nx.empty_graph(nodes, nx.DiGraph)
    dag.add_edges_from(edges)
    return dag


def some_dag(seed, nodes, edges):
    return random_dag(nodes, edges, np.random.default_rng(seed))


def kinds(graph):
    return {(u, v): kind for u, v, kind in graph.edges(data="kind")}


def pairs(graph):
    return {frozenset(edge) for edge in graph.edges()}


def arrows(graph):
    return nx.DiGraph([arc for arc, kind in kinds(graph).items() if kind == "-->"])


def end_marks(graph):
    """The mark at v of each edge u, v."""
    marks = {}
    for (u, v), kind in kinds(graph).items():
        marks[v, u], marks[u, v] = kind[0].replace("<", ">"), kind[2]
    return marks


def v_structures(dag):
    return {
        (frozenset([x, y]), z)
        for z in dag
        for x, y in combinations(dag.predecessors(z), 2)
        if not dag.has_edge(x, y) and not dag.has_edge(y, x)
    }


def equivalent_dags(dag):
    edges, colliders = list(dag.edges), v_structures(dag)
    for flips in product([1, -1], repeat=len(edges)):
        other = dag_of(dag, [edge[::flip] for edge, flip in zip(edges, flips, strict=True)])
        if v_structures(other) == colliders and nx.is_directed_acyclic_graph(other):
            yield other


def common_kinds(dags):
    """The arcs of the graph that shows just what all the DAGs agree on."""
    arcs = {arc for dag in dags for arc in dag.edges}
    return {(u, v): "---" if (v, u) in arcs else "-->" for u, v in arcs}


def questions(nodes):
    for x, y in combinations(range(nodes), 2):
        others = [z for z in range(nodes) if z not in (x, y)]
        for size in range(nodes - 1):
            for given in combinations(others, size):
                yield x, y, set(given)


def true_pag_marks(dag, observed):
    """Try every ancestral graph on the true skeleton; keep the marks common to those with the same model."""
    model = [(question, nx.is_d_separator(dag, *question)) for question in questions(observed)]
    apart = {question[:2] for question, separated in model if separated}
    edges = [pair for pair in combinations(range(observed), 2) if pair not in apart]
    # Separations come first, as they reject a wrong graph soonest.
    model.sort(key=lambda item: not item[1])
    seen = {}
    for ends in product(["->", ">-", ">>"], repeat=len(edges)):
        marks = {}
        for (u, v), (at_u, at_v) in zip(edges, ends, strict=True):
            marks[v, u], marks[u, v] = at_u, at_v
        canonical = dag_of(observed, [(u, v) for v, u in marks if marks[v, u] == "-"])
        if not nx.is_directed_acyclic_graph(canonical):
            continue
        confounded = [(u, v) for u, v in marks if marks[u, v] == marks[v, u]]
        if any(nx.has_path(canonical, u, v) for u, v in confounded):
            continue
        canonical.add_edges_from((frozenset(pair), pair[0]) for pair in confounded)
        if all(nx.is_d_separator(canonical, *question) == answer for question, answer in model):
            for end, mark in marks.items():
                seen.setdefault(end, set()).add(mark)
    return {end: "o" if len(found) > 1 else found.pop() for end, found in seen.items()}

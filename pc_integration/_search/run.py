"""The steps of each search, from a test to a networkx graph."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Literal, get_args

import networkx as nx

from wgcm_ci._border import Pool, Progress, SearchTest, check_count, check_share, single_thread

from .._asking import Evidence, Subject, Tester, make_subject, ordered
from .._graph import Conflict, Mark, Marks, attach_record, to_networkx
from .._knowledge import Knowledge, as_knowledge
from .._orientation import orient_cpdag, orient_pag
from .adjacency import find_skeleton
from .colliders import Rule, judge_triples
from .constraints import Constraints
from .possible_dsep import prune_by_possible_dsep

Kind = Literal["skeleton", "CPDAG", "PAG"]
ALGORITHMS: dict[str, Kind] = {"pc": "CPDAG", "fci": "PAG"}


@dataclass(frozen=True)
class Plan:
    """All that decides a search's result."""

    kind: Kind
    subject: Subject
    alpha: float
    max_depth: int
    knowledge: Knowledge
    colliders: Rule


def make_plan(
    kind: Kind,
    data: Any,
    alpha: Any,
    test: Any,
    max_depth: Any,
    knowledge: Any,
    colliders: Any,
    options: dict[str, Any],
) -> Plan:
    """`options` are the test's, `cache_path` among them."""
    alpha = check_share("alpha", alpha)
    depth = None if max_depth is None else check_count("max_depth", max_depth, 0)
    if colliders not in get_args(Rule):
        raise ValueError(f"colliders must be one of {[*get_args(Rule)]}, not {colliders!r}.")
    subject = make_subject(data, test, options.pop("cache_path", None), options)
    depth = len(subject.labels) if depth is None else depth
    return Plan(kind, subject, alpha, depth, as_knowledge(knowledge, subject.labels), colliders)


def run(plan: Plan, pool: Pool[SearchTest], progress: Progress) -> nx.Graph:
    test, columns = plan.subject.test, plan.subject.columns
    labels = [plan.subject.labels[column] for column in columns]
    constraints = Constraints(plan.knowledge, labels)
    tester = Tester(test, columns, pool)
    evidence = Evidence(len(labels), plan.alpha, constraints.required, tester, progress)
    steps = {"skeleton": _skeleton, "CPDAG": _pc, "PAG": _fci}[plan.kind]
    try:
        with single_thread():
            find_skeleton(evidence, plan.max_depth)
            marks, conflicts = steps(plan, evidence, constraints)
    finally:
        test.store.save()  # also on Ctrl-C
    graph = _labelled_graph(plan, labels, marks, evidence)
    graph.graph.update(test=test.method, alpha=plan.alpha)
    attach_record(graph, labels, evidence.findings, evidence.edges(), constraints.required, conflicts)
    return graph


def _skeleton(plan: Plan, evidence: Evidence, constraints: Constraints) -> tuple[Marks, list[Conflict]]:
    conflicts = constraints.drop_forbidden(evidence)
    return {u: dict.fromkeys(vs, Mark.TAIL) for u, vs in enumerate(evidence.neighbours)}, conflicts


def _pc(plan: Plan, evidence: Evidence, constraints: Constraints) -> tuple[Marks, list[Conflict]]:
    dropped = constraints.drop_forbidden(evidence) + constraints.drop_cycles(evidence)
    verdicts = judge_triples(evidence, plan.colliders, plan.max_depth)
    marks, conflicts = orient_cpdag(evidence.neighbours, verdicts, constraints.heads(evidence))
    return marks, dropped + conflicts


def _fci(plan: Plan, evidence: Evidence, constraints: Constraints) -> tuple[Marks, list[Conflict]]:
    # Pruning needs arrowheads that hold although some edges will yet fall. "contrast" gives those: a node
    # that undoes a separation when added to the set is an ancestor of neither end.
    edges, verdicts = evidence.edges(), judge_triples(evidence, "contrast", plan.max_depth)
    prune_by_possible_dsep(evidence, verdicts, plan.max_depth)
    dropped = constraints.drop_forbidden(evidence)
    if plan.colliders != "contrast" or evidence.edges() != edges:
        verdicts = judge_triples(evidence, plan.colliders, plan.max_depth)
    marks, conflicts = orient_pag(
        evidence.neighbours,
        verdicts,
        evidence.separating_set,
        constraints.required,
        constraints.heads(evidence),
    )
    return marks, dropped + conflicts


def _labelled_graph(plan: Plan, labels: list[Hashable], marks: Marks, evidence: Evidence) -> nx.Graph:
    """Nodes and arcs come in the order of the table's columns."""
    nodes = sorted(marks, key=plan.subject.columns.__getitem__)
    graph = to_networkx({u: {v: marks[u][v] for v in nodes if v in marks[u]} for u in nodes}, plan.kind)
    for u, v, attributes in graph.edges(data=True):
        finding = evidence.findings[ordered(u, v)]
        attributes.update(pvalue=finding.pvalue, reliable=finding.doubt is None)
    graph = nx.relabel_nodes(graph, {node: labels[node] for node in nodes})
    return graph.to_undirected() if plan.kind == "skeleton" else graph

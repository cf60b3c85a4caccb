"""The steps of each search, from a test to a networkx graph."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, get_args

import networkx as nx

from wgcm_ci._border import Pool, Progress, SearchTest, check_count, check_share, single_thread

from .._asking import Evidence, Given, Sight, Subject, Tester, make_subject, ordered
from .._graph import Conflict, Mark, Marks, attach_record, to_networkx
from .._knowledge import Knowledge, as_knowledge
from .._orientation import orient_cpdag, orient_pag
from .adjacency import (
    Parents,
    find_neighbours,
    find_scored_skeleton,
    prune_by_possible_dsep,
    review_absences,
    separate_by_neighbours,
    separate_marginally,
    verdicts_of,
)
from .colliders import Rule, judge_triples
from .constraints import Constraints

Kind = Literal["skeleton", "pc", "fci", "hybrid", "neighbours"]
ALGORITHMS: dict[str, Kind] = {"pc": "pc", "fci": "fci", "hybrid": "hybrid"}


@dataclass(frozen=True)
class Plan:
    """All that decides a search's result."""

    kind: Kind
    subject: Subject
    alpha: float
    max_depth: int
    knowledge: Knowledge
    colliders: Rule
    target: int = 0
    """For `neighbours`, its node."""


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


class _Result(NamedTuple):
    kind: str
    marks: Marks
    conflicts: list[Conflict]
    stand_ins: list[Given]


def run(plan: Plan, pool: Pool[SearchTest], progress: Progress) -> nx.Graph:
    test, columns = plan.subject.test, plan.subject.columns
    labels = [plan.subject.labels[column] for column in columns]
    constraints = Constraints(plan.knowledge, labels)
    tester, sight = Tester(test, columns, pool), Sight(plan.subject.sketch, labels)
    evidence = Evidence(len(labels), plan.alpha, constraints.required, tester, sight, progress)
    try:
        with single_thread():
            result = _STEPS[plan.kind](plan, evidence, constraints)
    finally:
        test.store.save()  # also on Ctrl-C
    graph = _labelled_graph(plan, labels, result, evidence)
    graph.graph.update(test=test.method, alpha=plan.alpha)
    if plan.kind == "hybrid":
        graph.graph["algorithm"] = plan.kind
    if plan.kind == "neighbours":
        graph.graph["target"] = str(labels[plan.target])
    attach_record(
        graph,
        labels,
        evidence.findings,
        sight.marginal,
        constraints.required,
        result.conflicts,
        result.stand_ins,
    )
    return graph


def _adjacencies(plan: Plan, evidence: Evidence) -> None:
    separate_marginally(evidence, evidence.standing())
    separate_by_neighbours(evidence, evidence.standing, plan.max_depth)


def _review(plan: Plan, evidence: Evidence) -> list[Given]:
    return review_absences(evidence, plan.max_depth, range(len(evidence.neighbours)))


def _undirected(evidence: Evidence, constraints: Constraints, stand_ins: list[Given]) -> _Result:
    conflicts = constraints.drop_forbidden(evidence)
    marks = {u: dict.fromkeys(vs, Mark.TAIL) for u, vs in enumerate(evidence.neighbours)}
    return _Result("skeleton", marks, conflicts, stand_ins)


def _skeleton(plan: Plan, evidence: Evidence, constraints: Constraints) -> _Result:
    _adjacencies(plan, evidence)
    return _undirected(evidence, constraints, _review(plan, evidence))


def _neighbours(plan: Plan, evidence: Evidence, constraints: Constraints) -> _Result:
    find_neighbours(evidence, plan.target, plan.max_depth)
    stand_ins = review_absences(evidence, plan.max_depth, [plan.target])
    evidence.keep_only(plan.target)
    return _undirected(evidence, constraints, stand_ins)


def _pc(plan: Plan, evidence: Evidence, constraints: Constraints) -> _Result:
    _adjacencies(plan, evidence)
    return _cpdag(plan, evidence, constraints, {})


def _hybrid(plan: Plan, evidence: Evidence, constraints: Constraints) -> _Result:
    if plan.subject.sketch is None:
        return _pc(plan, evidence, constraints)
    separate_marginally(evidence, evidence.standing())
    sketch, precedence = plan.subject.sketch, constraints.precedence(range(len(evidence.neighbours)))
    parents = find_scored_skeleton(evidence, sketch, constraints.forbids, precedence, plan.max_depth)
    return _cpdag(plan, evidence, constraints, parents)


def _cpdag(plan: Plan, evidence: Evidence, constraints: Constraints, parents: Parents) -> _Result:
    stand_ins = _review(plan, evidence)
    dropped = constraints.drop_forbidden(evidence) + constraints.drop_cycles(evidence)
    verdicts = judge_triples(evidence, plan.colliders, plan.max_depth, verdicts_of(parents, evidence))
    marks, conflicts = orient_cpdag(evidence.neighbours, verdicts, constraints.heads(evidence))
    return _Result("CPDAG", marks, dropped + conflicts, stand_ins)


def _fci(plan: Plan, evidence: Evidence, constraints: Constraints) -> _Result:
    _adjacencies(plan, evidence)
    # Pruning needs arrowheads that hold although some edges will yet fall. "contrast" gives those: a node
    # that undoes a separation when added to the set is an ancestor of neither end.
    edges, verdicts = evidence.edges(), judge_triples(evidence, "contrast", plan.max_depth)
    prune_by_possible_dsep(evidence, verdicts, plan.max_depth)
    stand_ins = _review(plan, evidence)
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
    return _Result("PAG", marks, dropped + conflicts, stand_ins)


_STEPS = {"skeleton": _skeleton, "neighbours": _neighbours, "pc": _pc, "hybrid": _hybrid, "fci": _fci}


def _labelled_graph(plan: Plan, labels: list[Hashable], result: _Result, evidence: Evidence) -> nx.Graph:
    """Nodes and arcs come in the order of the table's columns."""
    marks = result.marks
    nodes = sorted(marks, key=plan.subject.columns.__getitem__)
    graph = to_networkx({u: {v: marks[u][v] for v in nodes if v in marks[u]} for u in nodes}, result.kind)
    for u, v, attributes in graph.edges(data=True):
        finding = evidence.findings[ordered(u, v)]
        attributes.update(pvalue=finding.pvalue, reliable=finding.doubt is None)
    graph = nx.relabel_nodes(graph, {node: labels[node] for node in nodes})
    return graph.to_undirected() if result.kind == "skeleton" else graph

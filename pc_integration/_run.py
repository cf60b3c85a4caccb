"""The steps of each search, from a test to a networkx graph."""

from __future__ import annotations

import numbers
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Literal, get_args

import networkx as nx

from wgcm_ci._parallel import Pool
from wgcm_ci._threads import single_thread

from ._colliders import Rule, judge_triples
from ._columns import Table, content_order, labels_of
from ._constraints import Constraints, as_knowledge
from ._evidence import Evidence, ordered
from ._graphs import Conflict, Mark, Marks, to_networkx
from ._knowledge import Knowledge
from ._meek import orient_cpdag
from ._possible_dsep import prune_by_possible_dsep
from ._progress import Progress
from ._record import attach_record
from ._skeleton import find_skeleton
from ._tester import Test, Tester
from ._zhang import orient_pag

Kind = Literal["skeleton", "CPDAG", "PAG"]


@dataclass(frozen=True)
class Plan:
    """All that decides a search's result, but for the test."""

    kind: Kind
    labels: list[Hashable]
    columns: list[int]
    """The position in the table of each node."""
    alpha: float
    max_depth: int
    knowledge: Knowledge
    colliders: Rule


def make_plan(kind: Kind, table: Table, alpha: Any, max_depth: Any, knowledge: Any, colliders: Any) -> Plan:
    if not isinstance(alpha, numbers.Real) or not 0 < float(alpha) < 1:
        raise ValueError(f"alpha must be a number between 0 and 1, such as 0.05, not {alpha!r}.")
    if max_depth is not None and not is_count(max_depth):
        raise ValueError(f"max_depth must be a whole number from 0, or None for no limit, not {max_depth!r}.")
    if colliders not in get_args(Rule):
        raise ValueError(f"colliders must be one of {[*get_args(Rule)]}, not {colliders!r}.")
    labels = labels_of(table)
    depth = len(labels) if max_depth is None else int(max_depth)
    return Plan(
        kind, labels, content_order(table), float(alpha), depth, as_knowledge(knowledge, labels), colliders
    )


def is_count(value: Any) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool) and int(value) >= 0


def run(plan: Plan, test: Test, pool: Pool[Test], progress: Progress) -> nx.Graph:
    labels = [plan.labels[column] for column in plan.columns]
    constraints = Constraints(plan.knowledge, labels)
    tester = Tester(test, plan.columns, pool)
    evidence = Evidence(len(labels), plan.alpha, constraints.required, tester, progress)
    steps = {"skeleton": _skeleton, "CPDAG": _pc, "PAG": _fci}[plan.kind]
    try:
        with single_thread():
            find_skeleton(evidence, plan.max_depth)
            marks, conflicts = steps(plan, evidence, constraints)
    finally:
        tester.save()  # also on Ctrl-C
    graph = _labelled_graph(plan, marks, evidence)
    graph.graph.update(test=test.method, alpha=plan.alpha)
    attach_record(graph, labels, evidence, constraints.required, conflicts)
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


def _labelled_graph(plan: Plan, marks: Marks, evidence: Evidence) -> nx.Graph:
    """Nodes and arcs come in the order of the table's columns."""
    nodes = sorted(marks, key=plan.columns.__getitem__)
    graph = to_networkx({u: {v: marks[u][v] for v in nodes if v in marks[u]} for u in nodes}, plan.kind)
    for u, v, attributes in graph.edges(data=True):
        finding = evidence.findings[ordered(u, v)]
        attributes.update(pvalue=finding.pvalue, reliable=finding.doubt is None)
    graph = nx.relabel_nodes(graph, {node: plan.labels[plan.columns[node]] for node in nodes})
    return graph.to_undirected() if plan.kind == "skeleton" else graph

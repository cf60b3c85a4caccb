"""From a plan to a networkx graph: set up the evidence, take the search's steps, and label the result."""

from collections.abc import Hashable

import networkx as nx

from wgcm_ci._border import Doubt, Pool, Progress, SearchTest, single_thread, warn

from .._asking import Dataset, Evidence, Pair, PowerCheck, Tester, ordered
from .._graph import attach_record, qvalues, to_networkx
from .clusters import cluster_doubts
from .constraints import Constraints
from .gaps import gap_doubts
from .plan import Plan
from .steps import STEPS, Result

_VERY_MANY = 20_000  # tests; on a few thousand rows they take about half a minute


def run(plan: Plan, pool: Pool[SearchTest], progress: Progress, *, is_repeat: bool = False) -> nx.Graph:
    """`is_repeat` is for a search on a subset of the rows, which gives no warnings."""
    dataset, test = plan.dataset, plan.dataset.test
    labels = [dataset.labels[column] for column in dataset.columns]
    past = frozenset(map(labels.index, plan.lagged.past if plan.lagged else ()))
    constraints = Constraints(plan.knowledge, labels, past)
    evidence = Evidence(
        len(labels),
        plan.alpha,
        Tester(test, dataset.columns, pool),
        PowerCheck(dataset.quick_fits, labels, dataset.grouping),
        progress,
        corrects=plan.correction is not None,
        required=constraints.required,
        past=past,
        always=dataset.group_nodes if plan.max_depth else (),
    )
    if plan.kind == "fci" and not is_repeat:
        evidence.before_stage = _warn_if_long
    try:
        with single_thread():
            result = STEPS[plan.kind](plan, evidence, constraints)
    finally:
        test.store.save()  # also on Ctrl-C
    corrected = qvalues(evidence.pvalues())
    _doubt_chance(evidence, corrected)
    _fit_remedy_to_groups(dataset, evidence)
    if not is_repeat:
        with single_thread():
            _doubt_the_table(plan, evidence)
    graph = _labelled_graph(plan, labels, result, evidence, corrected)
    graph.graph.update(test=test.method, alpha=plan.alpha)
    if plan.correction:
        graph.graph["correction"] = plan.correction
    if plan.kind == "hybrid":
        graph.graph["algorithm"] = plan.kind
    if plan.kind == "neighbours":
        graph.graph["target"] = str(labels[plan.target])
    attach_record(
        graph,
        labels,
        evidence.findings,
        level=evidence.level,
        marginal=evidence.power.marginal,
        required=constraints.required,
        arrows={
            arrow: constraints.reason_for(*arrow) or why for arrow, why in result.oriented.reasons.items()
        },
        conflicts=result.oriented.conflicts,
        stand_ins=result.stand_ins,
    )
    return graph


def _warn_if_long(stage: str, tests: int) -> None:
    if tests > _VERY_MANY:
        warn(
            f"fci's next stage ({stage}) has up to {tests:,} tests, and may take long. For fewer tests, pass "
            "max_depth=2 or 3, or use hybrid with hidden=True. n_jobs=-1 uses every core, and with "
            "cache_path= (--cache) an interrupted run resumes."
        )


def _doubt_the_table(plan: Plan, evidence: Evidence) -> None:
    """Edges that every test rightly keeps, but that a hidden quantity or the gaps could have made."""
    edges, findings = evidence.standing(), evidence.findings
    # Time is a hidden quantity too, but it has a better remedy.
    timeless = [
        pair
        for pair in edges
        if evidence.past.isdisjoint(pair) and not findings[pair].doubts.keys() & {"trend", "cycle", "drift"}
    ]
    clusters = cluster_doubts(plan.dataset.typed, timeless) if plan.dataset.typed else {}
    for pair, doubt in [*clusters.items(), *gap_doubts(plan.dataset, edges).items()]:
        findings[pair].doubt(doubt)


def _fit_remedy_to_groups(dataset: Dataset, evidence: Evidence) -> None:
    """A test knows neither the name of the groups' column, nor that the search holds it fixed already."""
    change = {"cause": "few groups held"} if dataset.group_nodes else {"argument": dataset.group_name}
    for finding in evidence.findings.values():
        if entry := finding.doubts.pop("few groups", None):
            finding.doubt(entry[1]._replace(**change), entry[0])


def _doubt_chance(evidence: Evidence, corrected: dict[Pair, float]) -> None:
    for pair in evidence.standing():
        if corrected[pair] > evidence.alpha:
            pairs, qvalue = len(corrected), corrected[pair]
            detail = f"among {pairs:,} pairs, chance could give a p-value as small (q = {qvalue:.2g})"
            evidence.findings[pair].doubt(Doubt("chance", detail))


def _labelled_graph(
    plan: Plan, labels: list[Hashable], result: Result, evidence: Evidence, corrected: dict[Pair, float]
) -> nx.Graph:
    """Nodes and arcs come in the order of the table's columns."""
    marks, place = result.oriented.marks, plan.dataset.columns.__getitem__
    nodes = sorted(marks, key=place)
    graph = to_networkx(
        {u: {v: marks[u][v] for v in sorted(marks[u], key=place)} for u in nodes}, result.kind
    )
    for u, v, attributes in graph.edges(data=True):
        finding = evidence.findings[pair := ordered(u, v)]
        attributes.update(pvalue=finding.pvalue, qvalue=corrected[pair], reliable=not finding.doubts)
        attributes.update(result.support.of(u, v) if result.support else {})
    graph = nx.relabel_nodes(graph, {node: labels[node] for node in nodes})
    return graph.to_undirected() if result.kind == "skeleton" else graph

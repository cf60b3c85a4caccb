"""The steps of each search, from a complete graph to marks."""

from typing import NamedTuple

from .._asking import Evidence, Given
from .._graph import Conflict, Mark, is_directed
from .._orientation import Oriented, Verdicts, orient_cpdag, orient_pag
from .adjacency import (
    Judge,
    Parents,
    decide_proposal,
    drop_needless_parents,
    find_neighbours,
    propose,
    prune_by_possible_dsep,
    review_absences,
    separate_by_neighbours,
    separate_confounded,
    separate_marginally,
    verdicts_of,
)
from .colliders import judge_triples
from .constraints import Constraints
from .plan import Plan
from .support import Support


class Result(NamedTuple):
    kind: str
    oriented: Oriented
    stand_ins: list[Given]
    support: Support | None = None


def _adjacencies(plan: Plan, evidence: Evidence) -> None:
    separate_marginally(evidence, evidence.standing())
    separate_by_neighbours(evidence, evidence.standing, plan.max_depth)


def _review(plan: Plan, evidence: Evidence, constraints: Constraints) -> tuple[list[Given], list[Conflict]]:
    """What follows every search for edges. Returns the stand-ins, and the conflicts with knowledge."""
    evidence.correct()
    stand_ins = review_absences(evidence, plan.max_depth, range(len(evidence.neighbours)))
    return stand_ins, constraints.drop_forbidden(evidence)


def _undirected(evidence: Evidence, stand_ins: list[Given], conflicts: list[Conflict]) -> Result:
    marks = {u: dict.fromkeys(vs, Mark.TAIL) for u, vs in enumerate(evidence.neighbours)}
    return Result("skeleton", Oriented(marks, conflicts, {}), stand_ins)


def _skeleton(plan: Plan, evidence: Evidence, constraints: Constraints) -> Result:
    _adjacencies(plan, evidence)
    return _undirected(evidence, *_review(plan, evidence, constraints))


def _neighbours(plan: Plan, evidence: Evidence, constraints: Constraints) -> Result:
    find_neighbours(evidence, plan.target, plan.max_depth)
    stand_ins = review_absences(evidence, plan.max_depth, [plan.target])
    evidence.keep_only(plan.target)
    evidence.correct()
    return _undirected(evidence, stand_ins, constraints.drop_forbidden(evidence))


def _pc(plan: Plan, evidence: Evidence, constraints: Constraints) -> Result:
    _adjacencies(plan, evidence)
    stand_ins, dropped = _review(plan, evidence, constraints)
    dropped += constraints.drop_cycles(evidence)
    return Result("CPDAG", _cpdag(plan, evidence, constraints, {}).after(dropped), stand_ins)


def _fci(plan: Plan, evidence: Evidence, constraints: Constraints) -> Result:
    _adjacencies(plan, evidence)
    evidence.correct()
    # Pruning needs arrowheads that hold although some edges will yet fall. "contrast" gives those: a node
    # that undoes a separation when added to the set is an ancestor of neither end.
    edges, verdicts = evidence.edges(), judge_triples(evidence, "contrast", plan.max_depth)
    prune_by_possible_dsep(evidence, verdicts, plan.max_depth)
    stand_ins, dropped = _review(plan, evidence, constraints)
    if plan.colliders != "contrast" or evidence.edges() != edges:
        verdicts = judge_triples(evidence, plan.colliders, plan.max_depth)
    return Result("PAG", _pag(evidence, constraints, verdicts).after(dropped), stand_ins)


def _hybrid(plan: Plan, evidence: Evidence, constraints: Constraints) -> Result:
    if plan.dataset.quick_fits is None:
        return (_fci if plan.hidden else _pc)(plan, evidence, constraints)
    if evidence.past:
        # A persistent series has few effective rows until its own past is held fixed, so none falls here.
        evidence.preview(dict.fromkeys(evidence.standing(), ()))
    else:
        separate_marginally(evidence, evidence.standing())
    proposal, subsamples = propose(
        evidence, plan.dataset.quick_fits, constraints.forbids, constraints.precedence()
    )
    return from_proposal(plan, evidence, constraints, proposal, subsamples)


def from_proposal(
    plan: Plan, evidence: Evidence, constraints: Constraints, proposal: Parents, subsamples: list[Parents]
) -> Result:
    """The steps of hybrid that follow the score."""
    parents, support = decide_proposal(evidence, proposal, plan.max_depth), Support(subsamples, constraints)
    if plan.hidden:
        separate_confounded(evidence, proposal, plan.max_depth)
    stand_ins, dropped = _review(plan, evidence, constraints)
    dropped += [] if plan.hidden else constraints.drop_cycles(evidence)
    while True:
        if plan.hidden:
            judge = Judge(evidence, proposal, subsamples, plan.max_depth)
            oriented = _pag(evidence, constraints, judge.verdicts(verdicts_of(parents, evidence)), judge)
        else:
            support.open_outvoted(oriented := _cpdag(plan, evidence, constraints, parents))
        # The arrows may differ from the score's order, and each must hold given its effect's other parents.
        marks = oriented.marks
        causes = {v: tuple(u for u in marks[v] if is_directed(marks, u, v)) for v in marks}
        if not drop_needless_parents(evidence, causes, plan.max_depth, set()):
            return Result("PAG" if plan.hidden else "CPDAG", oriented.after(dropped), stand_ins, support)


def _cpdag(plan: Plan, evidence: Evidence, constraints: Constraints, parents: Parents) -> Oriented:
    verdicts = judge_triples(evidence, plan.colliders, plan.max_depth, verdicts_of(parents, evidence))
    return orient_cpdag(evidence.neighbours, verdicts, constraints.heads(evidence))


def _pag(
    evidence: Evidence, constraints: Constraints, verdicts: Verdicts, judge: Judge | None = None
) -> Oriented:
    heads, collides = constraints.heads(evidence), judge.collides if judge else None
    return orient_pag(
        evidence.neighbours, verdicts, evidence.separating_set, constraints.required, heads, collides
    )


STEPS = {"skeleton": _skeleton, "neighbours": _neighbours, "pc": _pc, "hybrid": _hybrid, "fci": _fci}

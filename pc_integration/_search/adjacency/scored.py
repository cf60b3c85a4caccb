"""The edges of `hybrid`: a score proposes a causal order with parents, and tests decide each pair.

PC drops an edge if any of many sets hides it, and among closely related columns one usually does. An edge
that the score proposes faces only the set that its order calls for: the effect's other parents. Every other
pair faces that set too, and then PC's search, which so restores what the score cannot see.
"""

from collections.abc import Callable, Iterable
from itertools import combinations

import networkx as nx

from wgcm_ci._border import Score, Sketch

from ..._asking import Candidates, Evidence, Given, Pair, ordered
from ..._orientation import Verdicts
from .causal_order import OrderSearch
from .stable import separate_by_neighbours, separate_weak_edges

_DEEPEST = 3  # for PC's sets; the parents stand in for larger ones

Parents = dict[int, tuple[int, ...]]
"""Each node's parents, with the nodes in causal order."""


def find_scored_skeleton(
    evidence: Evidence,
    sketch: Sketch,
    forbids: Callable[[int, int], bool],
    precedence: nx.DiGraph,
    max_depth: int,
) -> Parents:
    """Thin out the pairs that are dependent given nothing. Returns the score's parents that are left."""
    nodes = range(len(sketch))
    # A pair that may have no edge stays a candidate, lest other edges be bent to explain its dependence.
    candidates = [
        sorted(x for x in evidence.neighbours[y] if not forbids(x, y) or forbids(y, x)) for y in nodes
    ]
    parents = OrderSearch(Score(sketch, candidates), precedence).best(evidence.progress)
    rank = {y: position for position, y in enumerate(parents)}
    # Where missing values would blind the test given the parents, PC's smaller sets must decide.
    proposed = {
        ordered(x, y) for y in nodes for x in parents[y] if not evidence.sight.lacks_rows((x, y), parents[y])
    }

    def others() -> list[Pair]:
        return [pair for pair in evidence.standing() if pair not in proposed]

    def other_parents(x: int, y: int) -> Given:
        return tuple(z for z in parents[y] if z != x)[:max_depth]

    _ask(
        evidence, ((pair, other_parents(*sorted(pair, key=rank.__getitem__))) for pair in others()), "parents"
    )
    separate_by_neighbours(evidence, others, min(max_depth, _DEEPEST))
    separate_weak_edges(evidence, others(), candidates, max_depth)
    _drop_needless_parents(evidence, rank, proposed, max_depth)
    return {y: tuple(x for x in parents[y] if x in evidence.neighbours[y]) for y in parents}


def _drop_needless_parents(
    evidence: Evidence, rank: dict[int, int], proposed: set[Pair], max_depth: int
) -> None:
    """A node loses one parent at a time, since two that stand in for each other each look needless."""
    unsettled = list(rank)
    while unsettled:
        tests: dict[int, dict[Pair, Given]] = {}
        for y in unsettled:
            earlier = sorted(x for x in evidence.neighbours[y] if rank[x] < rank[y])
            tests[y] = {ordered(x, y): tuple(z for z in earlier if z != x)[:max_depth] for x in earlier}
        pvalues = evidence.preview({pair: given for sets in tests.values() for pair, given in sets.items()})
        deciding: list[tuple[Pair, Given]] = []
        unsettled = []
        for y, sets in tests.items():
            if needless := [pair for pair in sets if pair in pvalues]:
                weakest = max(needless, key=lambda pair: (pair not in proposed, pvalues[pair]))
                deciding.append((weakest, sets[weakest]))
                unsettled.append(y)
            else:
                deciding += sets.items()
        _ask(evidence, deciding, "other parents")


def _ask(evidence: Evidence, tests: Iterable[tuple[Pair, Given]], stage: str) -> None:
    evidence.separate({pair: Candidates(iter([given]), 1) for pair, given in tests}, stage)


def verdicts_of(parents: Parents, evidence: Evidence) -> Verdicts:
    """The unshielded triples that the score's arrows settle. They outrank any difference of p-values."""
    verdicts = Verdicts({}, {})
    for z in parents:
        scored = sorted(x for x in evidence.neighbours[z] if x in parents[z] or z in parents[x])
        for x, y in combinations(scored, 2):
            if evidence.separating_set(x, y) is not None:
                collides = x in parents[z] and y in parents[z]
                (verdicts.colliders if collides else verdicts.noncolliders)[x, z, y] = 2.0
    return verdicts

"""The edges of `hybrid`: a score proposes a causal order with parents, and tests decide each pair.

PC drops an edge if any of many sets hides it, and among closely related columns one usually does. An edge
that the score proposes faces only the set that its order calls for: the effect's other parents. Every other
pair faces that set too, and then PC's search, which so restores what the score cannot see.
"""

from collections.abc import Callable
from itertools import combinations, product

import networkx as nx
import numpy as np

from wgcm_ci._border import QuickFits, Score

from ..._asking import Evidence, Given, Pair, ordered
from ..._orientation import BY_SCORE, Verdicts
from .causal_order import SUBSAMPLES, OrderSearch, Parents
from .stable import separate_by_neighbours, separate_weak_edges

_DEEPEST = 3  # for PC's sets; the parents stand in for larger ones
_FEWEST_CANDIDATES = 30  # for a node's parents; each two rows allow one
_MOST_SETS = 4  # of each size, the likeliest


def propose(
    evidence: Evidence, quick_fits: QuickFits, forbids: Callable[[int, int], bool], precedence: nx.DiGraph
) -> tuple[Parents, list[Parents]]:
    """The score's DAG among the standing pairs, on all the rows and on each subsample.

    The columns of `quick_fits` beyond the nodes are those that every test holds fixed, such as a trend. Any
    node may take them as parents, and they are left out of the result.
    """
    count = len(evidence.neighbours)
    candidates = np.zeros((len(quick_fits), len(quick_fits)), bool)
    related = _closest(evidence, max(quick_fits.complete_rows(()) // 2, _FEWEST_CANDIDATES))
    for y in set(range(count)) - evidence.past:
        # A pair that may have no edge stays a candidate, lest other edges be bent to explain its dependence.
        candidates[y, [x for x in related[y] if not forbids(x, y) or forbids(y, x)]] = True
        candidates[y, count:] = True
    precedence = nx.compose(precedence, nx.DiGraph(product(range(count, len(quick_fits)), range(count))))
    best, parts = OrderSearch(Score(quick_fits, candidates, SUBSAMPLES), precedence).run(evidence.progress)
    best, *parts = (
        {y: tuple(x for x in dag[y] if x < count) for y in dag if y < count} for dag in (best, *parts)
    )
    return best, parts


def _closest(evidence: Evidence, most: int) -> list[set[int]]:
    """Each node's `most` strongest neighbours, and those that count it among theirs.

    Few rows cannot choose among many more, so this is sure independence screening (Fan and Lv, 2008).
    """
    related: list[set[int]] = [set() for _ in evidence.neighbours]
    for y, others in enumerate(evidence.neighbours):
        for x in evidence.by_closeness((y, y), others)[:most]:
            related[y].add(x)
            related[x].add(y)
    return related


def decide_proposal(evidence: Evidence, parents: Parents, max_depth: int) -> Parents:
    """Thin out the standing pairs. Returns the score's parents that are left."""
    rank = {y: position for position, y in enumerate(parents)}
    related = [sorted(nodes) for nodes in evidence.neighbours]
    # Many missing values mislead the score, and can blind the test given the parents. PC's sets then decide.
    proposed = {
        ordered(x, y)
        for y in parents
        for x in parents[y]
        if not evidence.power.lacks_rows((x, y), parents[y])
        and not any(map(evidence.power.is_sparse, (y, *parents[y], *parents[x])))
    }

    def others() -> list[Pair]:
        return [pair for pair in evidence.standing() if pair not in proposed]

    def other_parents(x: int, y: int) -> Given:
        return tuple(z for z in parents[y] if z != x)[:max_depth]

    evidence.correct()
    evidence.try_once(
        {pair: other_parents(*sorted(pair, key=rank.__getitem__)) for pair in others()}, "parents"
    )
    evidence.correct()
    separate_by_neighbours(evidence, others, min(max_depth, _DEEPEST), most=_MOST_SETS)
    separate_weak_edges(evidence, others(), related, max_depth)

    def earlier() -> Parents:
        return {y: tuple(sorted(x for x in evidence.neighbours[y] if rank[x] < rank[y])) for y in parents}

    while drop_needless_parents(evidence, earlier(), max_depth, proposed):
        pass
    return {y: tuple(x for x in parents[y] if x in evidence.neighbours[y]) for y in parents}


def drop_needless_parents(evidence: Evidence, parents: Parents, max_depth: int, favoured: set[Pair]) -> bool:
    """Test each parent given the others, and say whether any edge fell.

    A node loses one parent at a time, since two that stand in for each other each look needless.
    """
    before, suspects = len(evidence.edges()), set(evidence.standing()) - evidence.restored
    while suspects:
        tests = {
            y: {
                pair: tuple(z for z in parents[y] if z != x and z in evidence.neighbours[y])[:max_depth]
                for x in parents[y]
                if (pair := ordered(x, y)) in suspects
            }
            for y in parents
        }
        pvalues = evidence.preview({pair: given for sets in tests.values() for pair, given in sets.items()})
        deciding: dict[Pair, Given] = {}
        for sets in tests.values():
            if needless := [pair for pair in sets if pair in pvalues]:
                weakest = max(needless, key=lambda pair: (pair not in favoured, pvalues[pair]))
                deciding[weakest] = sets[weakest]
            else:
                deciding |= sets
        evidence.try_once(deciding, "other parents")
        # The parents that were needed wait for the next call, since they seldom become needless.
        suspects = pvalues.keys() - deciding.keys()
    evidence.correct()
    return len(evidence.edges()) < before


def verdicts_of(parents: Parents, evidence: Evidence) -> Verdicts:
    """The unshielded triples that the score's arrows settle. They outrank any difference of p-values."""
    verdicts = Verdicts({}, {})
    for z in parents:
        scored = sorted(x for x in evidence.neighbours[z] if x in parents[z] or z in parents[x])
        for x, y in combinations(scored, 2):
            if evidence.separating_set(x, y) is not None:
                collides = x in parents[z] and y in parents[z]
                (verdicts.colliders if collides else verdicts.noncolliders)[x, z, y] = BY_SCORE
    return verdicts

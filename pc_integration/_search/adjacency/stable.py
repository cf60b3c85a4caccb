"""The adjacency search of PC-stable (Colombo and Maathuis, JMLR 15, 2014).

At depth k each edge is tested given the sets of k neighbours of either end. The neighbours are those at the
start of the depth, so the skeleton does not depend on the order of the tests.
"""

import heapq
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, groupby, islice
from math import comb

from ..._asking import Candidates, Evidence, Given, Pair

_WEAK = 1e-3  # a p-value that chance gives some pair in 45 columns; such an edge faces more sets


def separate_marginally(evidence: Evidence, pairs: list[Pair]) -> None:
    evidence.try_once(dict.fromkeys(pairs, ()), "depth 0")


def separate_by_neighbours(
    evidence: Evidence,
    pairs: Callable[[], list[Pair]],
    max_depth: int,
    side: int | None = None,
    most: int | None = None,
) -> None:
    """Test the standing `pairs` at each depth from 1.

    With a `side`, try only that node's neighbours. With `most`, try only so many sets at each depth.
    """
    past = evidence.past
    for depth in range(1, max_depth + 1):
        candidates = {}
        for x, y in pairs():
            # A node of the past has no parents here, so the other end's neighbours hold the separating set.
            ends = [side] * 2 if side is not None else [y if x in past else x, x if y in past else y]
            ours, theirs = (evidence.neighbours[end] - {x, y} for end in ends)
            total = comb(len(ours), depth) + comb(len(theirs), depth) - comb(len(ours & theirs), depth)
            if total:
                # First the members of the best set so far, then nodes tied closely to both ends.
                ranking = evidence.by_closeness((x, y), ours | theirs)
                if best := evidence.findings[x, y].given:
                    ranking.sort(key=lambda z: z not in best)
                sets = islice(subsets([ours, theirs], ranking, depth), most)
                candidates[x, y] = Candidates(sets, min(total, most or total))
        if not candidates:
            return
        evidence.separate(candidates, f"depth {depth}")


def separate_weak_edges(
    evidence: Evidence, pairs: list[Pair], related: Sequence[Sequence[int]], max_depth: int
) -> None:
    """Try each weak pair's best set so far, with one node that is `related` to an end put in or taken out."""
    candidates = {}
    for x, y in pairs:
        if (finding := evidence.findings[x, y]).pvalue > _WEAK:
            nodes = evidence.by_closeness((x, y), {*related[x], *related[y]} - {x, y})
            sets = [tuple(sorted(set(finding.given) ^ {z})) for z in nodes]
            sets = [given for given in sets if len(given) <= max_depth]
            candidates[x, y] = Candidates(iter(sets), len(sets))
    evidence.separate(candidates, "weak edges")


def subsets(pools: Sequence[set[int]], ranking: Sequence[int], size: int) -> Iterator[Given]:
    """Each set of `size` nodes from one of the pools, once; those of the best-ranked nodes come first."""
    ranks = [[rank for rank, node in enumerate(ranking) if node in pool] for pool in pools]
    merged = heapq.merge(*(combinations(pool, size) for pool in ranks))
    return (tuple(sorted(ranking[rank] for rank in chosen)) for chosen, _ in groupby(merged))

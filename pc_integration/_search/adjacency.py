"""The adjacency search of PC-stable (Colombo and Maathuis, JMLR 15, 2014).

At depth k each edge is tested given the sets of k neighbours of either end. The neighbours are those at the
start of the depth, so the skeleton does not depend on the order of the tests.
"""

import heapq
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, groupby
from math import comb

from .._asking import Candidates, Evidence, Given, Pair, ordered


def find_skeleton(evidence: Evidence, max_depth: int) -> None:
    evidence.separate({pair: Candidates(iter([()]), 1) for pair in evidence.standing()}, "depth 0")
    marginal = {pair: finding.pvalue for pair, finding in evidence.findings.items()}
    for depth in range(1, max_depth + 1):
        candidates = {}
        for x, y in evidence.standing():
            ours, theirs = evidence.neighbours[x] - {y}, evidence.neighbours[y] - {x}
            total = comb(len(ours), depth) + comb(len(theirs), depth) - comb(len(ours & theirs), depth)
            if total:
                ranking = sorted(ours | theirs, key=_promise(x, y, evidence.findings[x, y].given, marginal))
                candidates[x, y] = Candidates(subsets([ours, theirs], ranking, depth), total)
        if not candidates:
            return
        evidence.separate(candidates, f"depth {depth}")


def _promise(
    x: int, y: int, best: Given, marginal: dict[Pair, float]
) -> Callable[[int], tuple[bool, float, float, int]]:
    """A key that puts first the members of the best set so far, then nodes tied closely to both ends."""

    def key(z: int) -> tuple[bool, float, float, int]:
        to_x, to_y = marginal[ordered(x, z)], marginal[ordered(y, z)]
        return z not in best, max(to_x, to_y), min(to_x, to_y), z

    return key


def subsets(pools: Sequence[set[int]], ranking: Sequence[int], size: int) -> Iterator[Given]:
    """Each set of `size` nodes from one of the pools, once; those of the best-ranked nodes come first."""
    ranks = [[rank for rank, node in enumerate(ranking) if node in pool] for pool in pools]
    merged = heapq.merge(*(combinations(pool, size) for pool in ranks))
    return (tuple(sorted(ranking[rank] for rank in chosen)) for chosen, _ in groupby(merged))

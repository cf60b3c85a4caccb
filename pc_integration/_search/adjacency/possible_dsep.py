"""FCI's second adjacency search (Spirtes, Glymour and Scheines, Causation, Prediction, and Search, 6.7).

With hidden confounders, a pair x, y may be separated only by a set that reaches beyond their neighbours.
If any set separates them, so does D-SEP(x, y): the nodes that x reaches by paths of colliders, where every
node is an ancestor of x or y. So does D-SEP(y, x). The number of subsets to try is exponential in the number
of nodes that might belong, so every part of that definition is used to rule nodes out.
"""

from collections.abc import Iterator
from itertools import combinations
from math import comb

import networkx as nx

from ..._asking import Candidates, Evidence, Given, ordered
from ..._orientation import Verdicts


def prune_by_possible_dsep(evidence: Evidence, verdicts: Verdicts, max_depth: int) -> None:
    skeleton = nx.Graph(evidence.edges())
    possibly_directed = skeleton.to_directed()
    possibly_directed.remove_edges_from((z, end) for x, z, y in verdicts.colliders for end in (x, y))
    # A node on no path between x and y is never needed to separate them.
    blocks = {
        ordered(*edge): block
        for block in nx.biconnected_components(skeleton)
        for edge in skeleton.subgraph(block).edges
    }
    ancestors = {node: nx.ancestors(possibly_directed, node) for node in skeleton}
    candidates = {}
    for x, y in evidence.standing():
        allowed = (blocks[x, y] & (ancestors[x] | ancestors[y])) - {x, y}
        pools = [
            _possible_dsep(skeleton, verdicts, end, other, allowed, ancestors[other])
            for end, other in ((x, y), (y, x))
        ]
        tried = [evidence.neighbours[x] - {y}, evidence.neighbours[y] - {x}]
        # Either end's pool holds a separator if there is one, so the one with less to try will do.
        candidates[x, y] = min((_untried(pool, tried, max_depth) for pool in pools), key=lambda c: c.total)
    evidence.separate(candidates, "Possible-D-SEP")


def _possible_dsep(
    skeleton: nx.Graph, verdicts: Verdicts, x: int, y: int, allowed: set[int], above_y: set[int]
) -> set[int]:
    """The allowed nodes that x reaches through allowed nodes that might each be a collider.

    Were x an ancestor of y, the parents of y would have separated them. So a path that leads beyond the
    neighbours of x starts with x <-> v, where v is an ancestor of y, and x an ancestor of neither.
    """
    seen = {(x, v) for v in skeleton[x] if v in allowed}
    frontier = [(x, v) for _, v in seen if v in above_y and not verdicts.passes(v, x, y)]
    while frontier:
        u, v = frontier.pop()
        for w in skeleton[v]:
            if w != u and w in allowed and (v, w) not in seen and not verdicts.passes(u, v, w):
                seen.add((v, w))
                frontier.append((v, w))
    return {v for _, v in seen}


def _untried(pool: set[int], tried: list[set[int]], max_depth: int) -> Candidates:
    """The subsets of the pool, smallest first, but for those that the skeleton's search has tested."""
    sizes = range(1, min(len(pool), max_depth) + 1)
    first, second = (pool & neighbours for neighbours in tried)

    def count(nodes: set[int]) -> int:
        return sum(comb(len(nodes), size) for size in sizes)

    def sets() -> Iterator[Given]:
        for size in sizes:
            for given in combinations(sorted(pool), size):
                if not first.issuperset(given) and not second.issuperset(given):
                    yield given

    total = count(pool) - count(first) - count(second) + count(first & second)
    return Candidates(sets() if total else iter([]), total)

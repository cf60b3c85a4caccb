"""The edges that a DAG needs only because a cause is hidden, as in GFCI (Ogarrio, Spirtes and Ramsey, 2016).

A DAG cannot say x --> c <-> y. To fit it, the score makes both x and c parents of y, since holding the
collider c fixed joins x and y. So such an extra edge closes a triangle, and a subset of y's other parents
separates its ends. The reason is that, in a true causal order, those parents are y's Markov blanket among the
earlier nodes, which holds D-SEP.
"""

from itertools import chain, combinations, islice

from ..._asking import Evidence, Given, Pair, ordered
from .causal_order import Parents

_MOST_SETS = 64  # all the subsets of six other parents


def separate_confounded(evidence: Evidence, parents: Parents, max_depth: int) -> None:
    standing, wanted = set(evidence.standing()), {}
    for y in parents:
        for x in parents[y]:
            others = [z for z in parents[y] if z != x]
            tied = {z for z in others if z in parents[x] or x in parents[z]}
            if tied and ordered(x, y) in standing:
                others.sort(key=lambda z: z not in tied)
                left_out = chain.from_iterable(combinations(others, k) for k in range(1, len(others) + 1))
                sets = (tuple(sorted({*others} - {*out})) for out in left_out if tied.intersection(out))
                wanted[ordered(x, y)] = list(islice((s for s in sets if len(s) <= max_depth), _MOST_SETS))
    best: dict[Pair, Given] = {}
    for pair, found in evidence.separators(wanted, "hidden causes").items():
        if max(found.values(), default=0) > evidence.alpha:
            best[pair] = max(found, key=found.__getitem__)
    evidence.try_once(best, "hidden causes")

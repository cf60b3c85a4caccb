"""Is the middle node of an unshielded triple x - z - y a collider?

It is one if the sets that separate x and y leave it out. On real data the sets disagree, and a rule decides:

- "sepset" believes the set that removed the edge, as the original PC does;
- "contrast" tests that set again with z put in or taken out, and believes the larger p-value;
- "max_p" also tries subsets of the neighbours, and believes the largest (Ramsey, arXiv:1610.00378);
- "conservative" decides only if all separating sets agree (Ramsey, Zhang and Spirtes, UAI 2006).
"""

from itertools import chain, combinations, islice
from typing import Literal

from .._asking import Evidence, Given, Pair
from .._orientation import Verdicts
from .adjacency import subsets

Rule = Literal["contrast", "max_p", "conservative", "sepset"]

# The neighbours of a hub have too many subsets to try, so each pair gets this many, smallest first.
_MOST_SETS = {"contrast": 0, "max_p": 16, "conservative": 256}


def judge_triples(evidence: Evidence, rule: Rule, max_depth: int, known: Verdicts | None = None) -> Verdicts:
    """Add to the `known` verdicts those on all other triples."""
    verdicts = known or Verdicts({}, {})
    middles: dict[Pair, list[int]] = {}
    for z, neighbours in enumerate(evidence.neighbours):
        for x, y in combinations(sorted(neighbours), 2):
            is_known = any((x, z, y) in triples for triples in verdicts)
            if evidence.separating_set(x, y) is not None and not is_known:
                middles.setdefault((x, y), []).append(z)
    wanted = {pair: _sets_to_try(evidence, pair, zs, rule, max_depth) for pair, zs in middles.items()}
    for (x, y), separators in evidence.separators(wanted, "colliders").items():
        for z in middles[x, y]:
            inside = max((p for given, p in separators.items() if z in given), default=0.0)
            outside = max((p for given, p in separators.items() if z not in given), default=0.0)
            if rule == "conservative" and inside and outside:
                continue
            if outside > inside:
                verdicts.colliders[x, z, y] = outside - inside
            elif inside > outside:
                verdicts.noncolliders[x, z, y] = inside - outside
    return verdicts


def _sets_to_try(
    evidence: Evidence, pair: Pair, middles: list[int], rule: Rule, max_depth: int
) -> list[Given]:
    x, y = pair
    found = evidence.findings[pair].given
    if rule == "sepset":
        return [found]
    # The known separator with each middle node put in or taken out is the most telling comparison.
    toggled = [tuple(sorted(set(found) ^ {z})) for z in middles]
    pools = [evidence.neighbours[x], evidence.neighbours[y]]
    ranking = sorted(pools[0] | pools[1], key=lambda z: (z not in middles, z not in found, z))
    sizes = range(min(max_depth, max(map(len, pools))) + 1)
    others = islice(chain.from_iterable(subsets(pools, ranking, size) for size in sizes), _MOST_SETS[rule])
    return [given for given in dict.fromkeys([found, *toggled, *others]) if len(given) <= max_depth]

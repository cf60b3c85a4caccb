"""What a hidden cause changes in the score's DAG, as in GFCI (Ogarrio, Spirtes and Ramsey, 2016).

A DAG cannot say x --> c <-> y. To fit it, the score makes both x and c parents of y, since holding the
collider c fixed joins x and y. So such an extra edge closes a triangle, and a subset of y's other parents
separates its ends. The reason is that, in a true causal order, those parents are y's Markov blanket among the
earlier nodes, which holds D-SEP.
"""

from itertools import chain, combinations, islice

from scipy.special import ndtri

from ..._asking import Evidence, Given, Pair, ordered
from ..._orientation import Triple, Verdicts
from .causal_order import Parents

_MOST_SETS = 64  # all the subsets of six other parents

# An edge falls only to a test that could have seen it, were it a direct cause.
_SHORTFALL = 4.5  # of the test's z-score, from the one that such a cause would have had

# Among closely related columns effects often cancel, so a set must leave enough of either end's variance.
_LEFT = 0.5
_LEFT_A_PARENT = 0.09  # less will do where there are few other parents, and so few subsets that might cancel

_APART = 0.05  # a p-value that shows independence, whatever the corrected level
_JOINED = 0.01  # a p-value by which a collider shows that it joins its causes
_DEPENDENT = 0.001  # a p-value by which leaving out a node shows that it is no collider

# Shares of the subsamples, whose scores must agree before a mark is drawn.
_FOR_A_COLLIDER = 0.05
_FOR_A_TAIL = 0.9


def separate_confounded(evidence: Evidence, parents: Parents, max_depth: int) -> None:
    """Remove the edges in triangles that a smaller set separates, where that test could have seen them."""
    power, standing, full, smaller = evidence.power, set(evidence.standing()), {}, {}
    for y in parents:
        for x in parents[y]:
            others = [z for z in parents[y] if z != x]
            tied = {z for z in others if z in parents[x] or x in parents[z]}
            if tied and ordered(x, y) in standing:
                full[x, y] = tuple(others[:max_depth])
                others.sort(key=lambda z: z not in tied)
                left_out = chain.from_iterable(combinations(others, k) for k in range(1, len(others) + 1))
                sets = (tuple(sorted({*others} - {*out})) for out in left_out)
                smaller[x, y] = list(islice((s for s in sets if len(s) <= max_depth), _MOST_SETS))
    seen = evidence.measure({ordered(*arc): [given] for arc, given in full.items()}, "hidden causes")
    expected: dict[Pair, dict[Given, float]] = {}
    for arc, given in full.items():
        (pvalue,) = seen[ordered(*arc)].values()
        if power.least_left(arc, given) >= min(_LEFT, _LEFT_A_PARENT * len(given)):
            scores = {s: power.expected(arc, pvalue, given, s) for s in smaller[arc]}
            expected[ordered(*arc)] = {s: score for s, score in scores.items() if score > _SHORTFALL}
    best: dict[Pair, Given] = {}
    wanted = {pair: list(scores) for pair, scores in expected.items()}
    for pair, found in evidence.measure(wanted, "hidden causes").items():
        clear = [s for s, p in found.items() if p > _APART and expected[pair][s] + ndtri(p / 2) > _SHORTFALL]
        if clear:
            best[pair] = max(clear, key=found.__getitem__)
    evidence.try_once(best, "hidden causes")


class Judge:
    """Says whether a node is a collider between two separated nodes, where the evidence is clear.

    The score's colliders hold with hidden causes too. Its other verdicts may not, since a DAG must leave out
    one of the arrowheads of `<->`. So a test may overrule those.
    """

    def __init__(self, evidence: Evidence, proposal: Parents, subsamples: list[Parents], depth: int) -> None:
        self._evidence, self._proposal, self._subsamples, self._depth = evidence, proposal, subsamples, depth
        self._rank = {y: position for position, y in enumerate(proposal)}

    def verdicts(self, scored: Verdicts) -> Verdicts:
        evidence, verdicts = self._evidence, Verdicts({}, {})
        triples = [
            (x, z, y)
            for z, neighbours in enumerate(evidence.neighbours)
            for x, y in combinations(sorted(neighbours), 2)
            if evidence.separating_set(x, y) is not None
        ]
        for triple, lead in self._leads(triples).items():
            collides, passes = self._support(*triple)
            if triple in scored.colliders:
                if lead > 0 or collides >= _FOR_A_COLLIDER:
                    verdicts.colliders[triple] = scored.colliders[triple]
            elif lead > 0:
                verdicts.colliders[triple] = lead
            elif lead < 0 and passes >= _FOR_A_TAIL:
                verdicts.noncolliders[triple] = -lead
        return verdicts

    def collides(self, x: int, z: int, y: int) -> bool | None:
        (lead,) = self._leads([(min(x, y), z, max(x, y))]).values()
        return lead > 0 if lead else None

    def _support(self, x: int, z: int, y: int) -> tuple[float, float]:
        """The shares of the subsamples in which z is a collider between x and y, and in which it is none."""
        dags = [dag for dag in self._subsamples if all(v in dag[z] or z in dag[v] for v in (x, y))]
        colliders = sum(x in dag[z] and y in dag[z] for dag in dags)
        return colliders / len(self._subsamples), (len(dags) - colliders) / len(self._subsamples)

    def _leads(self, triples: list[Triple]) -> dict[Triple, float]:
        """The p-value of each pair's set without z, less that with z; 0 unless one clearly rejects.

        A collider must also join the pair given the later one's parents, since effects can cancel in one set.
        """
        evidence = self._evidence
        sets: dict[Triple, list[Given]] = {}
        wanted: dict[Pair, list[Given]] = {}
        for x, z, y in triples:
            later = max(x, y, key=self._rank.__getitem__)
            found, parents = (
                [v for v in each if v not in (x, y, z)]
                for each in (evidence.findings[x, y].given, self._proposal[later])
            )
            sets[x, z, y] = [tuple(sorted(s[: self._depth])) for s in (found, [z, *found], [z, *parents])]
            wanted.setdefault((x, y), []).extend(sets[x, z, y])
        pvalues = evidence.measure(
            {pair: [*dict.fromkeys(each)] for pair, each in wanted.items()}, "colliders"
        )
        leads = {}
        for (x, z, y), (without, within, other) in sets.items():
            outside, inside, second = (pvalues[x, y][each] for each in (without, within, other))
            # A proposed edge that fell has passed the bars against cancelling already.
            was_proposed = x in self._proposal[y] or y in self._proposal[x]
            is_loose = was_proposed or not without or evidence.power.least_left((x, y), within) >= _LEFT
            collides = outside > _APART and max(inside, second) < _JOINED and is_loose
            passes = inside > evidence.level and outside < _DEPENDENT
            leads[x, z, y] = outside - inside if collides or passes else 0.0
        return leads

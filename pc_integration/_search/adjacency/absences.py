"""An absent edge needs evidence too: restore those that stand-ins hid, and mark those that are doubtful.

If Z separates two dependent nodes x and y, some member of Z passes the dependence on, so it must be tied to
y: by an edge, or by such a set of its own. Where none is, the tests have explained the dependence away in a
circle.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import chain, islice

from wgcm_ci._border import Doubt

from ..._asking import Evidence, Given, Pair, ordered
from .stable import subsets

_STRONG = 1e-6  # a p-value given nothing that chance gives to one pair in a table of 1,400 columns
_MOST_SETS = 64  # that are considered in place of one that left nothing to test
_MOST_TESTED = 4  # of those


def review_absences(evidence: Evidence, max_depth: int, ends: Collection[int]) -> list[Given]:
    """Review the pairs at these nodes. Returns each group of stand-ins, after the node that it hides from."""
    power, findings = evidence.power, evidence.findings
    pairs = [pair for pair in findings if pair[0] in ends or pair[1] in ends]
    dependent = sorted(
        (pair for pair in pairs if power.marginal[pair] <= evidence.level), key=power.marginal.__getitem__
    )
    groups: dict[Given, None] = {}
    spoken_for: dict[int, set[int]] = defaultdict(set)  # for each node, the stand-ins that share an edge
    for pair in dependent:
        given = evidence.separating_set(*pair)
        if given and _hidden_ends(evidence, pair, given):
            evidence.replace_separator(pair, _informative_sets(evidence, pair, max_depth, ends))
    for pair in dependent:
        finding = findings[pair]
        if finding.pvalue < _STRONG or not (hidden := _hidden_ends(evidence, pair, finding.given)):
            continue
        x, y, stand_ins = hidden[0]
        groups[y, *sorted([x, *stand_ins])] = None
        if evidence.separating_set(x, y) is not None:
            why = f"{power.names(stand_ins)} left almost nothing of {power.names((x,))} to test"
            finding.doubt(Doubt("stand-ins", why), finding.given)
            if not any((_tied_to(evidence, y) | spoken_for[y]) & {*others} for _, y, others in hidden):
                evidence.restore(pair)
            spoken_for[y].update((x, *stand_ins))
    _doubt_the_rest(evidence, pairs, {y: _tied_to(evidence, y) for y in ends if y not in evidence.past})
    return list(groups)


def _doubt_the_rest(evidence: Evidence, pairs: list[Pair], tied: dict[int, set[int]]) -> None:
    for x, y in pairs:
        finding, marginal = evidence.findings[x, y], evidence.power.marginal[x, y]
        if finding.doubts or evidence.separating_set(x, y) is None:
            continue
        is_explained = x in tied.get(y, {x}) and y in tied.get(x, {y})
        if marginal < _STRONG and not is_explained:
            strength = f"p = {max(marginal, 1e-300):.0e} given nothing"
            why = f"the two are strongly dependent ({strength}), and nothing in the graph explains why"
            finding.doubt(Doubt("unexplained", why), finding.given)
        elif doubt := evidence.power.lacks_power((x, y), finding.given):
            finding.doubt(doubt, finding.given)


def _hidden_ends(evidence: Evidence, pair: Pair, given: Given) -> list[tuple[int, int, Given]]:
    """Each x that the set all but determines, with the other end and the members that do it."""
    found = [(x, y, evidence.power.stand_ins(x, y, given)) for x, y in (pair, pair[::-1])]
    # The user asked to hold the group fixed, so what it explains is no loss.
    return [entry for entry in found if {*entry[2]} - {*evidence.always} and entry[0] not in evidence.always]


def _informative_sets(
    evidence: Evidence, pair: Pair, max_depth: int, ends: Collection[int]
) -> Iterator[Given]:
    pools = [evidence.neighbours[node] for node in pair if node in ends]
    ranking = evidence.by_closeness(pair, set().union(*pools))
    sets = chain.from_iterable(subsets(pools, ranking, size) for size in range(1, min(max_depth, 3) + 1))
    informative = (given for given in islice(sets, _MOST_SETS) if not _hidden_ends(evidence, pair, given))
    return islice(informative, _MOST_TESTED)


def _tied_to(evidence: Evidence, y: int) -> set[int]:
    tied = set(evidence.neighbours[y])
    apart = {
        x: evidence.findings[ordered(x, y)].given
        for x in range(len(evidence.neighbours))
        if ordered(x, y) in evidence.findings and x not in tied
    }
    while new := [x for x, given in apart.items() if x not in tied and not tied.isdisjoint(given)]:
        tied.update(new)
    return tied

"""What the tests have shown about each pair of nodes, and the asking that adds to it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, combinations, islice, repeat
from typing import NamedTuple

import numpy as np

from wgcm_ci._border import Answer, Doubt, Progress

from .._graph import Finding, corrected_level
from .power import PowerCheck
from .tester import Given, Pair, Questions, Tester

# How many more sets each standing pair tries in each round. Short rounds let a pair fall to one of its
# likeliest separators; long ones bring together more pairs that share a set.
_FIRST_ROUNDS = (1, 3)
_LATER_ROUNDS = 64
_PAIRS_AT_ONCE = 128  # so that a set that all pairs share, like the empty one, is spread over the workers


class Candidates(NamedTuple):
    """The sets that might separate a pair, likeliest first."""

    sets: Iterator[Given]
    total: int


def ordered(x: int, y: int) -> Pair:
    return (x, y) if x < y else (y, x)


class Evidence:
    """A complete graph whose edges fall as tests separate their ends. Required edges stay regardless.

    `past` holds the nodes that can only be causes. A pair of two of them is neither tested nor joined.
    `always` holds the nodes that go into the conditioning set of every pair that lacks them.
    """

    def __init__(
        self,
        nodes: int,
        alpha: float,
        tester: Tester,
        power: PowerCheck,
        progress: Progress,
        *,
        corrects: bool,
        required: Iterable[Pair],
        past: frozenset[int],
        always: Given,
    ) -> None:
        self.alpha, self._corrects = alpha, corrects
        self.level = alpha
        """A test separates a pair if its p-value exceeds this. `correct` lowers it."""
        self.past, self.always = past, always
        self.neighbours = [set(range(nodes)) - (past if node in past else {node}) for node in range(nodes)]
        self.findings = {
            (x, y): Finding() for x, y in combinations(range(nodes), 2) if y in self.neighbours[x]
        }
        self.restored: set[Pair] = set()
        self._required = {ordered(*arrow) for arrow in required}
        self.power, self._tester, self.progress = power, tester, progress
        self.before_stage: Callable[[str, int], None] = lambda stage, tests: None
        self._marginal = np.zeros((nodes, nodes))  # `power.marginal` as a matrix, to rank many nodes at once
        self._untested = {pair: why for pair in self.findings if (why := power.cannot_test(pair))}
        for pair, why in self._untested.items():
            self.findings[pair].pvalue = 1.0
            self._set_marginal(pair, 1.0)
            self.findings[pair].doubt(Doubt("untested", why))
            if pair not in self._required:
                self.remove(*pair)

    def standing(self) -> list[Pair]:
        """The edges that no test has separated."""
        return [pair for pair in self.edges() if self.findings[pair].pvalue <= self.level]

    def edges(self) -> list[Pair]:
        return [(x, y) for x, others in enumerate(self.neighbours) for y in sorted(others) if x < y]

    def separating_set(self, x: int, y: int) -> Given | None:
        """None for an edge, for a pair that knowledge alone keeps apart, and for one that was not tested."""
        pair = ordered(x, y)
        if y in self.neighbours[x] or pair not in self.findings or pair in self._untested:
            return None
        return self.findings[pair].given if self.findings[pair].pvalue > self.level else None

    def by_closeness(self, pair: Pair, nodes: set[int]) -> list[int]:
        """The nodes, from that which depends most strongly on both ends."""
        members = np.fromiter(nodes, np.intp, len(nodes))
        to_x, to_y = self._marginal[pair[0]][members], self._marginal[pair[1]][members]
        return members[np.lexsort((members, np.minimum(to_x, to_y), np.maximum(to_x, to_y)))].tolist()

    def pvalues(self) -> dict[Pair, float]:
        return {pair: finding.pvalue for pair, finding in self.findings.items()}

    def correct(self) -> None:
        """If the search corrects for all its pairs, lower the level, and remove the edges that then fall.

        Further tests only raise p-values, so what falls now would also fall at the end.
        """
        if self._corrects:
            self.level = min(self.level, corrected_level(self.pvalues(), self.alpha))
            for pair in self.edges():
                if (finding := self.findings[pair]).pvalue > self.level and pair not in self._required:
                    self._fall(
                        pair, [entry for entry in finding.doubts.values() if entry[0] == finding.given]
                    )

    def restore(self, pair: Pair) -> None:
        """Bring back an edge whose separation does not count."""
        self.neighbours[pair[0]].add(pair[1])
        self.neighbours[pair[1]].add(pair[0])
        self.findings[pair].pvalue, self.findings[pair].given = self.power.marginal[pair], ()
        self.restored.add(pair)

    def keep_only(self, node: int) -> None:
        """Forget every pair that lacks this node."""
        self.neighbours = [
            others if v == node else others & {node} for v, others in enumerate(self.neighbours)
        ]
        self.findings = {pair: finding for pair, finding in self.findings.items() if node in pair}

    def remove(self, x: int, y: int) -> None:
        self.neighbours[x].discard(y)
        self.neighbours[y].discard(x)

    def separate(self, candidates: dict[Pair, Candidates], stage: str) -> None:
        """Try each pair's sets until one separates it, and remove the edges that fall.

        Workers may run ahead and test a pair that has fallen. Those answers are dropped, so the findings
        are the same for any number of workers.
        """
        left = {pair: total for pair, (_, total) in candidates.items()}
        self.before_stage(stage, sum(left.values()))
        self.progress.begin(stage, sum(left.values()))

        def stream() -> Iterator[Questions]:
            for size in chain(_FIRST_ROUNDS, repeat(_LATER_ROUNDS)):
                wanted = {pair: list(islice(candidates[pair].sets, size)) for pair in left}
                if not any(wanted.values()):
                    return
                yield from self._by_set(wanted, left.__contains__, lambda pair: self.findings[pair].pvalue)

        for pair, given, answer in self._ask(stream()):
            if pair not in left:
                continue
            finding = self.findings[pair]
            if answer.exact and answer.pvalue > finding.pvalue:
                finding.pvalue, finding.given = answer.pvalue, given
            if finding.pvalue > self.level:
                self.progress.advance(left.pop(pair))
                if pair not in self._required:
                    self._fall(pair, [(given, doubt) for doubt in answer.doubts])
                continue
            finding.tried.append(given)
            for doubt in answer.doubts:
                finding.doubt(doubt if answer.was_run else doubt._replace(cause="few rows"), given)
            left[pair] -= 1
            self.progress.advance()

    def try_once(self, tests: dict[Pair, Given], stage: str) -> None:
        self.separate({pair: Candidates(iter([given]), 1) for pair, given in tests.items()}, stage)

    def replace_separator(self, pair: Pair, sets: Iterable[Given]) -> None:
        """Rest an absent edge on the first of these sets that separates it, if any does."""
        for each in sets:
            for _, given, answer in list(self._answers({pair: [each]})):
                if answer.pvalue > self.alpha and not answer.doubts:
                    self.findings[pair] = Finding(answer.pvalue, given)
                    return

    def preview(self, tests: dict[Pair, Given]) -> dict[Pair, float]:
        """The p-values of those tests that would remove their edge. No finding changes."""
        answers = self._answers(
            {pair: [given] for pair, given in tests.items() if pair not in self._required}
        )
        return {pair: answer.pvalue for pair, _, answer in answers if answer.pvalue > self.level}

    def separators(self, wanted: dict[Pair, list[Given]], stage: str) -> dict[Pair, dict[Given, float]]:
        """Those of the wanted sets that separate each pair, with their p-values."""
        self.progress.begin(stage, sum(map(len, wanted.values())))
        found: dict[Pair, dict[Given, float]] = {pair: {} for pair in wanted}
        for pair, given, answer in self._answers(wanted):
            if answer.pvalue > self.level:
                found[pair][given] = answer.pvalue
                finding = self.findings[pair]
                if answer.pvalue > finding.pvalue > self.level and not finding.doubts:
                    finding.pvalue, finding.given = answer.pvalue, given
            self.progress.advance()
        return found

    def measure(self, wanted: dict[Pair, list[Given]], stage: str) -> dict[Pair, dict[Given, float]]:
        """The exact p-value of each wanted test. No finding changes."""
        self.progress.begin(stage, sum(map(len, wanted.values())))
        found = {}
        for pair, given, answer in self._ask(self._by_set(wanted, lambda _: True, lambda _: 0.0)):
            found[pair, given] = answer.pvalue
            self.progress.advance()
        return {pair: {s: found[pair, self._asked(pair, s)] for s in sets} for pair, sets in wanted.items()}

    def _set_marginal(self, pair: Pair, pvalue: float) -> None:
        self.power.marginal[pair] = self._marginal[pair] = self._marginal[pair[::-1]] = pvalue

    def _asked(self, pair: Pair, given: Given) -> Given:
        return tuple(sorted({*given, *self.always} - {*pair})) if self.always else given

    def _fall(self, pair: Pair, doubts: list[tuple[Given | None, Doubt]]) -> None:
        """Remove an edge, and keep the doubts that bear on an absence. A constant has had its own warning."""
        self.remove(*pair)
        kept = [] if doubts and self.power.has_constant(pair) else doubts
        self.findings[pair].doubts = {doubt.cause: (given, doubt) for given, doubt in kept if doubt.hides}
        self.findings[pair].tried = []

    def _answers(self, wanted: dict[Pair, list[Given]]) -> Iterator[tuple[Pair, Given, Answer]]:
        return self._ask(self._by_set(wanted, lambda _: True, lambda _: self.level))

    def _ask(self, stream: Iterable[Questions]) -> Iterator[tuple[Pair, Given, Answer]]:
        """A test that found nothing for want of rows is no evidence against its edge."""
        for pair, given, answer in self._tester.ask(stream):
            if answer.exact and len(given) <= len(self.always) and set(given) <= set(self.always):
                self._set_marginal(pair, answer.pvalue)
            if answer.pvalue > self.level and (why := self.power.lacks_rows(pair, given)):
                answer = Answer(0.0, (Doubt("few rows", why),))
            yield pair, given, answer

    def _by_set(
        self, wanted: dict[Pair, list[Given]], is_open: Callable[[Pair], bool], floor: Callable[[Pair], float]
    ) -> Iterator[Questions]:
        """Group the tests by conditioning set. Which pairs are open, and their floors, are read last."""
        sharing = defaultdict(list)
        for pair, sets in wanted.items():
            for given in sets:
                sharing[self._asked(pair, given)].append(pair)
        for given in sorted(sharing):
            for start in range(0, len(sharing[given]), _PAIRS_AT_ONCE):
                if pairs := list(filter(is_open, sharing[given][start : start + _PAIRS_AT_ONCE])):
                    yield Questions(pairs, given, list(map(floor, pairs)))

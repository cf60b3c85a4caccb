"""What the tests have shown about each pair of nodes, and the asking that adds to it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, combinations, islice, repeat
from typing import NamedTuple

from wgcm_ci._border import Answer, Doubt, Progress

from .._graph import Finding
from .sight import Sight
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
    """A complete graph whose edges fall as tests separate their ends. Required edges stay regardless."""

    def __init__(
        self,
        nodes: int,
        alpha: float,
        required: Iterable[Pair],
        tester: Tester,
        sight: Sight,
        progress: Progress,
    ) -> None:
        self.alpha = alpha
        self.neighbours = [set(range(nodes)) - {node} for node in range(nodes)]
        self.findings = {pair: Finding() for pair in combinations(range(nodes), 2)}
        self._required = {ordered(*arrow) for arrow in required}
        self.sight = sight
        self._tester = tester
        self.progress = progress

    def standing(self) -> list[Pair]:
        """The edges that no test has separated."""
        return [pair for pair in self.edges() if self.findings[pair].pvalue <= self.alpha]

    def edges(self) -> list[Pair]:
        return [(x, y) for x, others in enumerate(self.neighbours) for y in sorted(others) if x < y]

    def separating_set(self, x: int, y: int) -> Given | None:
        """None for an edge, and for a pair that knowledge alone keeps apart."""
        finding = self.findings[ordered(x, y)]
        return finding.given if finding.pvalue > self.alpha and y not in self.neighbours[x] else None

    def closeness(self, x: int, y: int, z: int) -> tuple[float, float]:
        """Small for a node that depends strongly on both x and y."""
        to_x, to_y = (self.sight.marginal.get(ordered(end, z), 0.0) for end in (x, y))
        return max(to_x, to_y), min(to_x, to_y)

    def restore(self, pair: Pair) -> None:
        """Bring back an edge whose separation does not count."""
        self.neighbours[pair[0]].add(pair[1])
        self.neighbours[pair[1]].add(pair[0])
        self.findings[pair].pvalue, self.findings[pair].given = self.sight.marginal[pair], ()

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
        self.progress.begin(stage, sum(left.values()))

        def stream() -> Iterator[Questions]:
            for size in chain(_FIRST_ROUNDS, repeat(_LATER_ROUNDS)):
                wanted = {pair: list(islice(candidates[pair].sets, size)) for pair in left}
                if not any(wanted.values()):
                    return
                yield from _by_set(wanted, left.__contains__, lambda pair: self.findings[pair].pvalue)

        for pair, given, answer in self._ask(stream()):
            if pair not in left:
                continue
            finding = self.findings[pair]
            if answer.exact and answer.pvalue > finding.pvalue:
                finding.pvalue, finding.given = answer.pvalue, given
            if finding.pvalue > self.alpha:
                self.progress.advance(left.pop(pair))
                if pair not in self._required:
                    self.remove(*pair)
                    finding.doubt = (given, answer.reason) if self._is_weak(pair, answer) else None
                continue
            if answer.reason and finding.doubt is None:
                finding.doubt = given, answer.reason
            left[pair] -= 1
            self.progress.advance()

    def replace_separator(self, pair: Pair, sets: Iterable[Given]) -> None:
        """Rest an absent edge on the first of these sets that separates it, if any does."""
        for given in sets:
            for _, _, answer in list(self._ask([Questions([pair], given, [self.alpha])])):
                if answer.pvalue > self.alpha and not answer.reason:
                    self.findings[pair] = Finding(answer.pvalue, given)
                    return

    def preview(self, tests: dict[Pair, Given]) -> dict[Pair, float]:
        """The p-values of those tests that would remove their edge. Nothing is recorded."""
        wanted = {pair: [given] for pair, given in tests.items() if pair not in self._required}
        answers = self._ask(_by_set(wanted, lambda _: True, lambda _: self.alpha))
        return {pair: answer.pvalue for pair, _, answer in answers if answer.pvalue > self.alpha}

    def separators(self, wanted: dict[Pair, list[Given]], stage: str) -> dict[Pair, dict[Given, float]]:
        """Those of the wanted sets that separate each pair, with their p-values."""
        self.progress.begin(stage, sum(map(len, wanted.values())))
        found: dict[Pair, dict[Given, float]] = {pair: {} for pair in wanted}
        for pair, given, answer in self._ask(_by_set(wanted, lambda _: True, lambda _: self.alpha)):
            if answer.pvalue > self.alpha:
                found[pair][given] = answer.pvalue
                finding = self.findings[pair]
                if answer.pvalue > finding.pvalue and finding.doubt is None:
                    finding.pvalue, finding.given = answer.pvalue, given
            self.progress.advance()
        return found

    def _ask(self, stream: Iterable[Questions]) -> Iterator[tuple[Pair, Given, Answer]]:
        """A test that found nothing for want of rows is no evidence against its edge."""
        for pair, given, answer in self._tester.ask(stream):
            if not given and answer.exact:
                self.sight.marginal[pair] = answer.pvalue
            if answer.pvalue > self.alpha and (why := self.sight.lacks_rows(pair, given)):
                answer = Answer(0.0, (Doubt("few rows", why),))
            yield pair, given, answer

    def _is_weak(self, pair: Pair, answer: Answer) -> bool:
        """Whether a test's doubt bears on an absence. A constant has had its own warning."""
        return any(doubt.hides for doubt in answer.doubts) and not self.sight.has_constant(pair)


def _by_set(
    wanted: dict[Pair, list[Given]], is_open: Callable[[Pair], bool], floor: Callable[[Pair], float]
) -> Iterator[Questions]:
    """Group the tests by conditioning set. Which pairs are open, and their floors, are read at the last."""
    sharing = defaultdict(list)
    for pair, sets in wanted.items():
        for given in sets:
            sharing[given].append(pair)
    for given in sorted(sharing):
        for start in range(0, len(sharing[given]), _PAIRS_AT_ONCE):
            if pairs := list(filter(is_open, sharing[given][start : start + _PAIRS_AT_ONCE])):
                yield Questions(pairs, given, list(map(floor, pairs)))

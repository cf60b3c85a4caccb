"""The searches' one view of a test, be it WGCM or another, here or on workers.

No other module of the search asks a test. Nodes are numbered by `content_order`; they become column
positions here.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

from wgcm_ci import WGCM
from wgcm_ci._parallel import Pool
from wgcm_ci._store import Answer

from ._foreign import ForeignTest

Pair = tuple[int, int]
Given = tuple[int, ...]
Test: TypeAlias = WGCM | ForeignTest


class Questions(NamedTuple):
    """Pairs to test given one set. A p-value up to its pair's floor may come back as a mere bound."""

    pairs: list[Pair]
    given: Given
    floors: list[float]


class Tester:
    """Answers questions about nodes, where node i is column `columns[i]`."""

    def __init__(self, test: Test, columns: list[int], pool: Pool[Test]) -> None:
        self._test = test
        self._columns = columns
        self._pool = pool

    def ask(self, stream: Iterable[Questions]) -> Iterator[tuple[Pair, Given, Answer]]:
        """Answer in the order asked. Workers read the stream a little ahead of the answers."""
        waiting: deque[tuple[Questions, Questions, list[Answer | None]]] = deque()

        def unknown() -> Iterator[Questions]:
            for questions in stream:
                pairs, given, floors = self._in_columns(questions)
                known = [self._test._known(*pair, given) for pair in pairs]
                new = [i for i, answer in enumerate(known) if answer is None]
                task = Questions([pairs[i] for i in new], given, [floors[i] for i in new])
                waiting.append((questions, task, known))
                yield task

        for answers in self._pool.map(_answer, unknown()):
            questions, task, known = waiting.popleft()
            for pair, answer in zip(task.pairs, answers, strict=True):
                self._test._remember(*pair, task.given, answer)
            fresh = iter(answers)
            for pair, old in zip(questions.pairs, known, strict=True):
                yield pair, questions.given, old or next(fresh)

    def save(self) -> None:
        self._test._save()

    def _in_columns(self, questions: Questions) -> Questions:
        columns = self._columns
        pairs = [(columns[x], columns[y]) for x, y in questions.pairs]
        return Questions(pairs, tuple(sorted(columns[z] for z in questions.given)), questions.floors)


def _answer(test: Test, questions: Questions) -> list[Answer]:
    return test._answers(*questions) if questions.pairs else []

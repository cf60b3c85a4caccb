"""The searches' one view of a test, be it WGCM or another, here or on workers.

No other module of the search asks a test. Nodes are numbered by `content_order`; they become column
positions here.
"""

import zlib
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from wgcm_ci._border import Answer, Pool, SearchTest, pair_key

Pair = tuple[int, int]
Given = tuple[int, ...]


class Questions(NamedTuple):
    """Pairs to test given one set. A p-value up to its pair's floor may come back as a mere bound."""

    pairs: list[Pair]
    given: Given
    floors: list[float]


class Tester:
    """Answers questions about nodes, where node i is column `columns[i]`."""

    def __init__(self, test: SearchTest, columns: list[int], pool: Pool[SearchTest]) -> None:
        self._test = test
        self._columns = columns
        self._pool = pool

    def ask(self, stream: Iterable[Questions]) -> Iterator[tuple[Pair, Given, Answer]]:
        """Answer in the order asked. Workers read the stream a little ahead of the answers."""
        waiting: deque[tuple[Questions, Questions, list[Answer | None]]] = deque()

        def unknown() -> Iterator[tuple]:
            for questions in stream:
                pairs, given, floors = self._in_columns(questions)
                known = [self._test.store.get(pair_key(*pair, given)) for pair in pairs]
                new = [i for i, answer in enumerate(known) if answer is None]
                task = Questions([pairs[i] for i in new], given, [floors[i] for i in new])
                waiting.append((questions, task, known))
                yield tuple(task)

        # A local function and plain tuples travel by value, so a worker need not import causal-learn.
        def answer_all(test: Any, task: tuple) -> list:
            return test.answers(*task) if task[0] else []

        for answers in self._pool.map(answer_all, unknown(), _home):
            questions, task, known = waiting.popleft()
            for pair, answer in zip(task.pairs, answers, strict=True):
                self._test.store.put(pair_key(*pair, task.given), answer)
            fresh = iter(answers)
            for pair, old in zip(questions.pairs, known, strict=True):
                yield pair, questions.given, old or next(fresh)

    def _in_columns(self, questions: Questions) -> Questions:
        columns = self._columns
        pairs = [(columns[x], columns[y]) for x, y in questions.pairs]
        return Questions(pairs, tuple(sorted(columns[z] for z in questions.given)), questions.floors)


def _home(task: tuple) -> int:
    """Tests given one set share its regressions, and sets that start alike share a product basis."""
    return zlib.crc32(repr(task[1][:2]).encode())

"""The searches' one view of a test, be it WGCM or another, here or on workers.

No other module of the search touches a test. Nodes are numbered by `content_order`; they become column
positions here.
"""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from causallearn.utils import cit

from wgcm_ci import WGCM
from wgcm_ci._parallel import Pool
from wgcm_ci._store import Answer

from ._columns import Table, labels_of, same_content
from ._foreign import BUILT_IN_OPTIONS, READ_THE_DATA, ForeignTest

Pair = tuple[int, int]
Given = tuple[int, ...]
Test: TypeAlias = WGCM | ForeignTest


class Questions(NamedTuple):
    """Pairs to test given one set. A p-value up to its pair's floor may come back as a mere bound."""

    pairs: list[Pair]
    given: Given
    floors: list[float]


def make_test(
    table: Table,
    order: list[int],
    test: str | cit.CIT_Base,
    cache_path: str | os.PathLike[str] | None,
    options: dict[str, Any],
) -> Test:
    if isinstance(test, cit.CIT_Base):
        _check_instance(table, test, [*options] if cache_path is None else [*options, "cache_path"])
        made = test if isinstance(test, WGCM) else ForeignTest(test, labels_of(table))
    elif issubclass(registered := _class_named(test), WGCM):
        made = registered(table, cache_path=cache_path, **options)
    else:
        made = ForeignTest.named(test, table, order, cache_path, options)
    if isinstance(made, ForeignTest):
        made.warn_of_constants()
    return made


def on_rows(test: Test, table: Any, order: list[int], rows: np.ndarray, options: dict[str, Any]) -> Test:
    """The same test on some rows. A foreign one must have been made from its name and `options`."""
    if isinstance(test, WGCM):
        return test._subset(rows)
    part = table.iloc[rows] if isinstance(table, pd.DataFrame) else table[rows]
    return ForeignTest.named(test.method, part, order, None, options)


def _class_named(name: Any) -> type:
    if not isinstance(name, str):
        raise TypeError(f"test must be a test's name, such as 'wgcm', or a CIT_Base instance, not {name!r}.")
    if name == "mc_fisherz":
        raise ValueError("The test 'mc_fisherz' works only inside causal-learn's mvpc. Use 'mv_fisherz'.")
    registered = cit._custom_ci_tests
    if name not in registered and name not in BUILT_IN_OPTIONS:
        raise ValueError(f"Unknown test {name!r}. Choose from {[*registered, *BUILT_IN_OPTIONS]}.")
    return registered.get(name, cit.CIT_Base)


def _check_instance(table: Table, test: cit.CIT_Base, options: list[str]) -> None:
    if options:
        raise TypeError(
            f"{options} cannot apply to a test that is already made. "
            "Pass them to its constructor, or give the test by name."
        )
    own = test.frame if isinstance(test, WGCM) else getattr(test, "data", table)
    if np.shape(own) != table.shape:
        raise ValueError(f"test was made for a table of shape {np.shape(own)}, but data has {table.shape}.")
    if (isinstance(test, WGCM) or type(test) in READ_THE_DATA) and not same_content(own, table):
        raise ValueError(
            "test was made from other data, or from the columns in another order. Give both the same table."
        )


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

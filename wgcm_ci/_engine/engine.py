"""The one engine behind `wgcm_test`, `WGCM`, `feature_significance` and the searches."""

from __future__ import annotations

import os
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._data import (
    CONSEQUENCE,
    Clock,
    Given,
    Grouping,
    Sample,
    TooFewRowsError,
    check_table,
    position_of,
    read_columns,
    read_grouping,
)
from .._doubts import Doubts
from .._options import Options, as_tuple, make_options
from .._result import WGCMResult
from .._runtime import Answer, Cache, Key, Store, pair_key, single_thread
from .._statistic import Outcome
from .._warnings import listed, warn
from .content import as_if_sorted, column_ranks, in_order, row_order
from .held import held_columns
from .identity import REVISION, identity_of
from .results import to_result
from .row_marks import RowMarks
from .time_marks import TimeMarks
from .variants import Batch, run_variant

NAMES = {"extended": "wgcm", "fix": "wgcm_fix", "est": "wgcm_est", "fix+est": "wgcm_fix+est", "gcm": "gcm"}


class Engine:
    """A `SearchTest` on a checked frame. It types the columns, and all that follows sees only those."""

    def __init__(
        self,
        frame: pd.DataFrame,
        options: Options,
        grouping: Grouping | None = None,
        aside: dict[int, Hashable] | None = None,
        clock: Clock | None = None,
        cache_path: str | os.PathLike[str] | None = None,
    ) -> None:
        self.frame, self.options, self.method = frame, options, NAMES[options.variant]
        self.grouping, self.clock = grouping, clock
        self.aside = aside or {}
        """The columns that `groups` and `time` named, which `frame` lacks, by the user's positions."""
        self.labels: list[Hashable] = frame.columns.tolist()
        self.held = held_columns(options, clock)
        """The columns that `trend` and `seasons` add to every conditioning set. They are no variables."""
        with single_thread():
            self.columns = read_columns(frame, options.categorical)
            self.order = order = row_order(self.columns, grouping)
            """The rows' positions in the order in which every test takes them."""
            self.sorted_columns = as_if_sorted(self.columns, frame, order)
            self._marks = RowMarks(self.columns)
            self._rank = column_ranks(self.sorted_columns, order)
        self._time_marks = TimeMarks(self.sorted_columns, options, clock, frame.attrs.get("counter"))
        self.cache = Cache(options.memory_budget)
        identity = "" if cache_path is None else identity_of(self.columns + self.held, options, grouping)
        self.store = Store(cache_path, identity, REVISION)
        ordered = grouping and in_order(grouping, order)
        self._everything = Sample(self.sorted_columns + self.held, options, self.cache, (), order, ordered)
        self.units = None if (units := self._everything.units()) is None else units[np.argsort(order)]
        self.users_labels = self.labels.copy()
        for j, label in sorted(self.aside.items()):
            self.users_labels.insert(j, label)
        self._named_as_determined = set(range(len(self.columns)))  # none is warned of before the table is

    def __reduce__(self) -> tuple[Any, ...]:
        return Engine, (self.frame, self.options, self.grouping, self.aside, self.clock)

    @property
    def column_types(self) -> dict[Hashable, str]:
        return {column.name: column.kind for column in self.columns}

    def warn_of_table(self) -> None:
        with single_thread():
            self._named_as_determined = check_table(self.columns, self.options.nan_policy)

    def on_rows(self, rows: np.ndarray) -> Engine:
        grouping = self.grouping and self.grouping.on_rows(rows)
        clock = self.clock and self.clock.on_rows(rows)
        return Engine(self.frame.iloc[rows], self.options, grouping, self.aside, clock)

    def variables_of(self, table: pd.DataFrame) -> pd.DataFrame:
        """The user's table without the columns that `groups` and `time` named, if it still has them."""
        return _without(table, self.aside) if table.shape[1] == len(self.users_labels) else table

    def answers(
        self, pairs: Sequence[tuple[int, int]], given: Sequence[int], floors: Sequence[float]
    ) -> list[Answer]:
        batch: Batch = {}
        answers = []
        for (x, y), floor in zip(pairs, floors, strict=True):
            key = pair_key(x, y, given)
            try:
                answers.append(self.store.get(key, floor) or _answer(self.run(key, floor, batch)))
            except TooFewRowsError as error:
                if not given:
                    raise
                answers.append(Answer(0.0, (error.doubt,)))  # it is no evidence against the edge
        return answers

    def result(self, x: Any, y: Any, condition_set: Any) -> WGCMResult:
        key = self.key(x, y, condition_set)
        rows = self._everything.complete_in(sum(key, ())).size
        return to_result(self.run(key), self.positions(x, "X"), self.positions(y, "Y"), rows)

    def run(self, key: Key, floor: float = 0.0, batch: Batch | None = None) -> Outcome:
        """A p-value of at most `floor` may come back as an upper bound, which can be cheaper."""
        xs, ys = [tuple(sorted(columns, key=self._rank.__getitem__)) for columns in key[:2]]
        zs = self._conditioning_set(key[2])
        if self._rank[ys[0]] < self._rank[xs[0]]:
            xs, ys = ys, xs
        batch = {} if batch is None or not self.cache.budget else batch
        with single_thread():
            sample = self._everything.complete_in(xs + ys + zs)
            outcome = run_variant(sample, xs, ys, zs, floor, batch)
            outcome = self._marks.mark(outcome, sample, xs + ys, zs)
            outcome = self._time_marks.mark(outcome, sample, xs, ys, zs, batch)
        self.store.put(key, _answer(outcome))
        if outcome.determined and key[2]:
            self._warn_determined(outcome.determined, key[2])
        return outcome

    def given(self, used: Sequence[int], zs: Sequence[int]) -> Given:
        """The conditioning set as the tests have it, on the rows that are complete in it and in `used`."""
        return Given(self._everything.complete_in((*used, *zs)), self._conditioning_set(zs))

    def doubts_of_rows(
        self, given: Given, first: np.ndarray, second: np.ndarray, sides: tuple[int, int]
    ) -> Doubts:
        """Why an interval from these residuals of two columns could be too narrow, wherever it lies."""
        doubt = self._marks.of_interval(given, first, second, sides)
        return () if doubt is None else (doubt,)

    def _conditioning_set(self, zs: Sequence[int]) -> tuple[int, ...]:
        held = range(len(self.columns), len(self.columns) + len(self.held))
        return (*sorted(zs, key=self._rank.__getitem__), *held)

    def positions(self, columns: Any, argument: str) -> tuple[int, ...]:
        """In `frame`, of columns given by name or by their position in the user's table."""
        is_name = isinstance(columns, tuple) and columns in self.labels
        chosen = [columns] if is_name else as_tuple(columns)
        found = {position_of(column, self.users_labels, argument) for column in chosen}
        if not self.aside:
            return tuple(sorted(found))
        if taken := found & self.aside.keys():
            raise ValueError(
                f"{argument} has column {self.aside[min(taken)]!r}, which groups= or time= names, so it is "
                "no variable. To use it as both, pass its values there instead of its label."
            )
        return tuple(sorted(j - sum(k < j for k in self.aside) for j in found))

    def key(self, x: Any, y: Any, condition_set: Any) -> Key:
        xs, ys, zs = (
            self.positions(x, "X"),
            self.positions(y, "Y"),
            self.positions(condition_set, "condition_set"),
        )
        if not xs or not ys:
            raise ValueError("X and Y must each have at least one column.")
        for shared, where in (
            ({*xs} & {*ys}, "X and Y"),
            ({*xs, *ys} & {*zs}, "X or Y, and in the condition set"),
        ):
            if shared:
                names = listed(repr(self.labels[j]) for j in sorted(shared))
                raise ValueError(f"Column {names} is in {where}. Remove it from one of them.")
        return min(xs, ys), max(xs, ys), zs

    def _warn_determined(self, determined: tuple[int, ...], zs: tuple[int, ...]) -> None:
        for j in determined:
            if not self._named_as_determined.intersection((j, *zs)) and self.columns[j].kind != "constant":
                self._named_as_determined.add(j)
                sources = listed(repr(column.name) for column in [*(self.columns[k] for k in zs), *self.held])
                warn(f"{self.columns[j].name!r} is, or nearly is, a function of {sources}. {CONSEQUENCE}")


def make_engine(
    frame: pd.DataFrame,
    *,
    groups: Any = None,
    time: Any = None,
    cache_path: str | os.PathLike[str] | None = None,
    **options: Any,
) -> Engine:
    """From the user's options, with the warnings that the table deserves."""
    checked = make_options(options)
    grouping, aside, clock = read_grouping(frame, groups, time)
    if aside:
        if len(aside) == frame.shape[1]:
            raise ValueError("data has no columns but those that groups= and time= name.")
        labels = frame.columns.tolist()
        declared = [
            position_of(each, labels, "categorical", names_first=True) for each in checked.categorical
        ]
        checked = replace(checked, categorical=tuple(labels[j] for j in declared if j not in aside))
    engine = Engine(_without(frame, aside), checked, grouping, aside, clock, cache_path)
    engine.warn_of_table()
    return engine


def _without(frame: pd.DataFrame, aside: dict[int, Hashable]) -> pd.DataFrame:
    return frame.iloc[:, [j for j in range(frame.shape[1]) if j not in aside]] if aside else frame


def _answer(outcome: Outcome) -> Answer:
    return Answer(outcome.pvalue, outcome.doubts, outcome.exact)

"""The one engine behind `wgcm_test`, `WGCM`, `feature_significance` and the searches."""

from __future__ import annotations

import os
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._data import CONSEQUENCE, Column, Sample, TooFewRowsError, check_table, position_of, read_columns
from .._options import Options, as_tuple, make_options
from .._result import WGCMResult
from .._runtime import Answer, Cache, Key, Store, pair_key, single_thread
from .._statistic import Outcome
from .._warnings import listed, warn
from .identity import identity_of
from .results import to_result
from .variants import Batch, run_variant

NAMES = {"extended": "wgcm", "fix": "wgcm_fix", "est": "wgcm_est", "fix+est": "wgcm_fix+est", "gcm": "gcm"}


class Engine:
    """A `SearchTest` on a checked frame. It types the columns, and all that follows sees only those."""

    def __init__(
        self, frame: pd.DataFrame, options: Options, cache_path: str | os.PathLike[str] | None = None
    ) -> None:
        self.frame, self.options, self.method = frame, options, NAMES[options.variant]
        self.labels: list[Hashable] = frame.columns.tolist()
        with single_thread():
            self.columns = read_columns(frame, options.categorical)
        self.cache = Cache(options.memory_budget)
        self.store = Store(cache_path, "" if cache_path is None else identity_of(self.columns, options))
        self._rank = _ranks_by_content(self.columns)
        self._everything = Sample(self.columns, options, self.cache, (), np.arange(len(frame)))
        self._named_as_determined = set(range(len(self.columns)))  # none is warned of before the table is

    def __reduce__(self) -> tuple[Any, ...]:
        return Engine, (self.frame, self.options)

    @property
    def column_types(self) -> dict[Hashable, str]:
        return {column.name: column.kind for column in self.columns}

    def warn_of_table(self) -> None:
        with single_thread():
            self._named_as_determined = check_table(self.columns, self.options.nan_policy)

    def on_rows(self, rows: np.ndarray) -> Engine:
        return Engine(self.frame.iloc[rows], self.options)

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
                answers.append(Answer(0.0, str(error)))  # no evidence against the edge, so it stays, marked
        return answers

    def result(self, x: Any, y: Any, condition_set: Any) -> WGCMResult:
        key = self.key(x, y, condition_set)
        rows = self._everything.complete_in(sum(key, ())).size
        return to_result(self.run(key), self.positions(x, "X"), self.positions(y, "Y"), rows)

    def run(self, key: Key, floor: float = 0.0, batch: Batch | None = None) -> Outcome:
        """A p-value of at most `floor` may come back as an upper bound, which can be cheaper."""
        xs, ys, zs = (tuple(sorted(columns, key=self._rank.__getitem__)) for columns in key)
        if self._rank[ys[0]] < self._rank[xs[0]]:
            xs, ys = ys, xs
        batch = {} if batch is None or not self.cache.budget else batch
        with single_thread():
            outcome = run_variant(self._everything.complete_in(xs + ys + zs), xs, ys, zs, floor, batch)
        self.store.put(key, _answer(outcome))
        if outcome.determined and zs:
            self._warn_determined(outcome.determined, key[2])
        return outcome

    def positions(self, columns: Any, argument: str) -> tuple[int, ...]:
        is_name = isinstance(columns, tuple) and columns in self.labels
        chosen = [columns] if is_name else as_tuple(columns)
        return tuple(sorted({position_of(column, self.labels, argument) for column in chosen}))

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
                sources = listed(repr(self.columns[k].name) for k in zs)
                warn(f"{self.columns[j].name!r} is, or nearly is, a function of {sources}. {CONSEQUENCE}")


def make_engine(
    frame: pd.DataFrame, *, cache_path: str | os.PathLike[str] | None = None, **options: Any
) -> Engine:
    """From the user's options, with the warnings that the table deserves."""
    engine = Engine(frame, make_options(options), cache_path)
    engine.warn_of_table()
    return engine


def _answer(outcome: Outcome) -> Answer:
    return Answer(outcome.pvalue, outcome.reason, outcome.exact)


def _ranks_by_content(columns: list[Column]) -> list[int]:
    """An order of the columns that ignores their names, positions and units, so that p-values do too."""
    probe = np.random.default_rng(0).standard_normal(len(columns[0].values))
    scores = [abs(np.sum(np.nan_to_num(column.values) * probe)) for column in columns]
    return np.argsort(np.argsort(scores, kind="stable")).tolist()

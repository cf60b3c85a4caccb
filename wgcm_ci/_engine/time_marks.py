"""Marks a rejection that a shared trend or cycle could explain: one that goes once that is held fixed."""

from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property

import numpy as np

from .._data import Clock, Column, Sample
from .._doubts import Doubt
from .._options import Options
from .._statistic import NO_REJECTION, Outcome
from .held import phase_column, time_column
from .patterns import Pattern, shared_cycles, shared_trend
from .variants import Batch, Columns, run_variant

_CONVINCING = 0.0005  # a p-value that stands, with the patterns held fixed
_RISE = 3  # the factor by which a larger one must rise; T then falls by about 0.4


class TimeMarks:
    """`counter` names a column that counted the rows and was left out. It stands in for a missing clock."""

    def __init__(
        self, columns: list[Column], options: Options, clock: Clock | None, counter: Hashable
    ) -> None:
        self._columns, self._options, self._clock, self._counter = columns, options, clock, counter

    @cached_property
    def _patterns(self) -> tuple[list[Pattern], list[Column]]:
        """Those that the options do not hold fixed yet, and for each the column that would."""
        clock, options = self._clock, self._options
        if clock is None and self._counter is None:
            return [], []
        steps = np.arange(float(len(self._columns[0].values))) if clock is None else clock.steps
        found = [] if options.trend else shared_trend(self._columns, np.unique(steps, return_inverse=True)[1])
        found += [] if clock is None else shared_cycles(self._columns, clock, options.seasons)
        return found, [phase_column(steps, period) if period else time_column(steps) for period, _ in found]

    def mark(
        self, outcome: Outcome, sample: Sample, xs: Columns, ys: Columns, zs: Columns, batch: Batch
    ) -> Outcome:
        if not outcome.driver or outcome.pvalue > NO_REJECTION:
            return outcome
        patterns, extra = self._patterns
        shared = [k for k, (_, members) in enumerate(patterns) if members & {*xs} and members & {*ys}]
        if not shared:
            return outcome
        # The further columns are the same in every test of the table, so the cache's keys stay sound.
        options = sample.options
        if options.regressor_name == "auto":  # stronger regressions would cost more than the test itself
            options = replace(options, regressor="spline")
        wider = Sample(
            sample.columns + extra, options, sample.cache, sample.key, sample.rows, sample.grouping
        )
        again = run_variant(
            wider, xs, ys, (*zs, *(len(sample.columns) + k for k in shared)), _CONVINCING, batch
        )
        if again.pvalue <= _CONVINCING or (
            outcome.pvalue > _CONVINCING and again.pvalue <= _RISE * outcome.pvalue
        ):
            return outcome
        return outcome._replace(doubts=(*(self._doubt(patterns[k].period) for k in shared), *outcome.doubts))

    def _doubt(self, period: float) -> Doubt:
        end = "which could explain the rejection"
        if self._clock is None:
            detail = f"both columns drift with {self._counter!r}, which was left out of the table, and {end}"
            return Doubt("drift", detail, str(self._counter))
        if not period:
            return Doubt("trend", f"both columns drift over time, {end}")
        return Doubt(
            "cycle", f"both columns repeat every {period:g} steps of {self._clock.step}, {end}", f"{period:g}"
        )

"""A series as a table in which each row also holds the steps before it.

The past of a column is one more column, which can only be a cause. Any search can then run on the table.
"""

import re
from collections.abc import Hashable, Iterable
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from wgcm_ci._border import (
    FEWEST_ROWS,
    NAMES,
    Timeline,
    as_frame,
    as_tuple,
    check_count,
    listed,
    position_of,
    read_timeline,
)

from .._knowledge import Knowledge, as_knowledge

Origin = tuple[Hashable, int]
"""A column, and a lag."""


class Lagged(NamedTuple):
    table: pd.DataFrame
    """A row for each time whose past is complete, in order of time. The present's columns come first."""
    knowledge: Knowledge
    options: dict[str, Any]
    """The test's, for `table`."""
    past: list[Hashable]
    """The labels that can only be causes: the lagged columns, and those that are known in advance."""
    origins: dict[Hashable, Origin]
    """Of each label of `table`."""
    about: dict[str, Any]
    """What the graph is to record."""


def lag_label(column: Hashable, lag: int) -> Hashable:
    return f"{column} (t-{lag})" if lag else column


def is_past_label(label: Hashable) -> bool:
    return isinstance(label, str) and bool(re.search(r" \(t-[1-9]\d*\)$", label))


def with_lags(data: Any, lags: Any, knowledge: Any, options: dict[str, Any], test: Any = "wgcm") -> Lagged:
    """The table, the knowledge and the test's options of a search with `lags`."""
    lags = check_count("lags", lags, 1)
    series = Series(data, lags, options, test)
    columns = series.frame.columns.tolist()
    foreseen = [column for column in columns if series.is_foreseen(column)]
    if len(foreseen) == len(columns):
        raise ValueError("No column changes over time, other than by a fixed rule. Drop lags=.")
    varying = [column for column in columns if column not in foreseen]
    wanted = [*product(columns, [0]), *((column, lag) for lag in range(1, lags + 1) for column in varying)]
    origins = {lag_label(*origin): origin for origin in wanted}
    if len(set(map(str, origins))) < len(wanted):
        names = set(map(str, columns))
        taken = [repr(label) for origin in wanted if origin[1] and (label := lag_label(*origin)) in names]
        raise ValueError(
            f"Columns have the names that lags= gives the past: {listed(taken)}. Drop or rename them."
        )
    past = [label for label, (column, lag) in origins.items() if lag or column in foreseen]
    about = {"lags": lags, "step": series.step}
    about |= {name: str(options[name]) for name in ("time", "groups") if isinstance(options.get(name), str)}
    table, options = series.lagged(origins, holds_past=True)
    return Lagged(table, _at_every_lag(knowledge, origins, past), options, past, origins, about)


class Series:
    """The user's table, and for each time that has all of `lags` steps before it, the rows of those."""

    def __init__(self, data: Any, lags: int, options: dict[str, Any], test: Any) -> None:
        if not isinstance(test, str):
            raise TypeError("With lags, the test is made for the lagged table, so give test by its name.")
        if options.get("time") is None:
            raise ValueError(
                "Lags are steps of time, so they need time=, such as time='day'. If the rows are in order "
                "and equally spaced, pass time=range(len(data))."
            )
        frame = as_frame(data)
        labels = frame.columns.tolist()
        self._timeline = timeline = read_timeline(frame, options.get("groups"), options["time"])
        self._options, self._is_ours = options, test in NAMES.values()
        declared = as_tuple(options.get("categorical"))
        self._declared = {
            labels[position_of(each, labels, "categorical", names_first=True)] for each in declared
        }
        self.frame = frame.iloc[:, [j for j in range(len(labels)) if j not in timeline.aside]]
        if not self.frame.shape[1]:
            raise ValueError("data has no columns but those that groups= and time= name.")
        self.step = timeline.clock.step
        self._rows = _windows(timeline, lags)

    def lagged(
        self, origins: dict[Hashable, Origin], *, holds_past: bool
    ) -> tuple[pd.DataFrame, dict[str, Any]]:
        """The table with these labels, and the test's options for it. A search `holds_past` in its tests."""
        table = pd.concat([self._at(*origin) for origin in origins.values()], axis=1)
        table.columns = pd.Index(list(origins), dtype=object, tupleize_cols=False)
        options = {name: value for name, value in self._options.items() if name not in ("time", "groups")}
        if self._is_ours:  # causal-learn's tests take the rows as independent anyway
            options |= self._timeline.options_on(self._rows[0], holds_past)
        if "categorical" in options:
            options["categorical"] = [label for label in origins if origins[label][0] in self._declared]
        return table, options

    def is_foreseen(self, column: Hashable) -> bool:
        """Whether the past only repeats the present, as for a person's sex, the weekday or an age."""
        pairs = pd.DataFrame({lag: self._at(column, lag) for lag in (0, 1)}).dropna()
        if pairs.empty or pairs[0].astype(object).equals(pairs[1].astype(object)):
            return True
        if pairs[0].dtype.kind in "iuf":
            with np.errstate(all="ignore"):
                changes = pairs[0].to_numpy(dtype=float) - pairs[1].to_numpy(dtype=float)
                if np.isfinite(changes).all() and np.ptp(changes) <= 1e-9 * np.abs(changes).max():
                    return True
        # Each value must recur at other times. In a panel, any series that all groups share has repeats.
        values, steps = pairs[0].nunique(), self._timeline.clock.steps[self._rows[0][pairs.index]]
        occasions = len(pairs.assign(step=steps).drop_duplicates())
        return bool(2 * values <= occasions and len(pairs.drop_duplicates()) == values == pairs[1].nunique())

    def _at(self, column: Hashable, lag: int) -> pd.Series:
        values = self.frame.iloc[:, self.frame.columns.tolist().index(column)]
        return values.take(self._rows[lag]).reset_index(drop=True)


def _windows(timeline: Timeline, lags: int) -> np.ndarray:
    """By lag, the rows of each run of `lags` + 1 steps in one series."""
    times, steps = timeline.times, timeline.clock.steps
    groups = timeline.codes()
    order = np.lexsort((steps, groups))
    gaps = np.where(np.diff(groups[order]) == 0, np.diff(steps[order]), np.inf)
    if (gaps == 0).any():
        twice = order[gaps.argmin()]
        raise ValueError(
            f"Two rows have the time {times[twice]}, and lags need one row for each time. If the table holds "
            "several series, name their column with groups=. Otherwise average the rows of each time."
            if timeline.groups is None
            else f"Two rows of the group {timeline.groups[twice]} have the time {times[twice]}, and lags "
            "need one row for each time in a group. Average such rows, or drop one."
        )
    if not timeline.clock.is_regular:
        raise ValueError(
            "The times are irregular, and lags need equal steps, of which some may be missing. Round the "
            "times, or resample the table to one row a step, as data.resample('D', on=time).mean() does."
        )
    ends = np.arange(min(lags, len(order)), len(order))
    breaks = np.append(0, np.cumsum(gaps != 1))
    ends = ends[breaks[ends] == breaks[ends - min(lags, len(order))]]
    if len(ends) < FEWEST_ROWS:
        raise ValueError(
            f"Too few rows: {len(ends)} of {len(order):,} have all of the {lags} step(s) before them, "
            f"where a step is {timeline.clock.step}, and a search needs {FEWEST_ROWS}. Lower lags, or "
            "resample the table to a longer step."
        )
    return order[ends - np.arange(lags + 1)[:, None]]


def _at_every_lag(knowledge: Any, origins: dict[Hashable, Origin], past: list[Hashable]) -> Knowledge:
    """A rule on a column holds at each of its lags. A rule whose cause is "rain (t-2)" holds at that one."""
    copies: dict[Hashable, list[Hashable]] = {}
    for label, (column, _) in origins.items():
        copies.setdefault(column, []).append(label)
    single = Knowledge()
    if isinstance(knowledge, Knowledge):
        lagged = origins.keys() - copies.keys()
        rules = {"required": knowledge.required, "forbidden": knowledge.forbidden}
        single = Knowledge(**{kind: [e for e in edges if e[0] in lagged] for kind, edges in rules.items()})
        general = {kind: [e for e in edges if e[0] not in lagged] for kind, edges in rules.items()}
        knowledge = Knowledge(**general, tiers=knowledge.tiers)
    known, single = as_knowledge(knowledge, list(copies)), as_knowledge(single, list(origins))

    def spread(edges: Iterable[tuple[Hashable, Hashable]]) -> list[tuple[Hashable, Hashable]]:
        return [(label, effect) for cause, effect in edges for label in copies[cause]]

    present = [column for column in copies if column not in past]
    required = [*single.required, *(e for e in spread(known.required) if e not in single.forbidden)]
    if impossible := [effect for _, effect in required if effect not in present]:
        raise ValueError(
            f"The knowledge requires an edge into {impossible[0]!r}, which is known before the present, so "
            "it can only be a cause. Drop that rule."
        )
    tiers = [[column for column in tier if column in present] for tier in known.tiers]
    free = [column for column in present if not any(column in tier for tier in tiers)]
    backwards = [
        edge for k, tier in enumerate(known.tiers) for early in tiers[:k] for edge in product(tier, early)
    ]
    forbidden = [edge for edge in spread([*known.forbidden, *backwards]) if edge not in single.required]
    if len(free) == len(present):
        tiers, free = [free], []
    forbidden += [*single.forbidden, *product(free, past)]
    return Knowledge(required=required, forbidden=forbidden, tiers=[past, *filter(None, tiers)])

"""Which rows may depend on each other: `groups=` and `time=`, read once, and the units that stay together."""

from __future__ import annotations

import warnings
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pandas.api import types

from .clock import Clock, make_clock
from .columns import position_of
from .table import as_series, check_indexes

FEWEST_GROUPS = 10  # with fewer, the t law of their sums is not to be trusted
_STRETCHES = 20
# Those that pandas does not guess.
_OTHER_FORMATS = [
    *(
        mark.join([*parts, "%y"]) + clock
        for mark in "/.-"
        for parts in (("%d", "%m"), ("%m", "%d"))
        for clock in ("", " %H:%M", " %H:%M:%S")
    ),
    *("%d-%b-%y", "%b %Y", "%B %Y", "%b-%y", "%m/%Y", "%H:%M", "%H:%M:%S"),
]


class Grouping(NamedTuple):
    """Of the rows of a table or a sample. At least one of the two is given."""

    groups: np.ndarray | None
    """Each row's group, as a number."""
    time: np.ndarray | None
    """Each row's rank among the distinct times."""
    labels: np.ndarray | None = None
    """Each row's group as the user wrote it, for messages."""
    holds_past: bool = False
    """Whether the conditioning sets hold the rows' past, which leaves their noise little memory."""
    name: Hashable = None
    """The label of the groups' column, if it has one."""

    def on_rows(self, rows: np.ndarray) -> Grouping:
        groups, time = (
            None if part is None else np.unique(part[rows], return_inverse=True)[1] for part in self[:2]
        )
        return self._replace(
            groups=groups, time=time, labels=None if self.labels is None else self.labels[rows]
        )

    @property
    def effective_groups(self) -> float:
        """The number of equal groups that would be worth as much."""
        if self.groups is None:
            return 1.0
        return len(self.groups) ** 2 / float(np.square(np.bincount(self.groups)).sum())

    @property
    def by_group(self) -> bool:
        """Whole groups allow for any dependence within them, so time matters only where they are few."""
        return self.time is None or self.effective_groups >= FEWEST_GROUPS

    def moments(self) -> np.ndarray:
        """Each row's place in the order by group, then time. Rows that share both share a place."""
        groups, time = (0 if part is None else part.astype(np.int64) for part in self[:2])
        return np.unique(groups * (np.max(time) + 1) + time, return_inverse=True)[1]

    def units(self) -> np.ndarray:
        """Each row's group, or its stretch of time: what a split must keep together."""
        if self.groups is not None and self.by_group:
            return self.groups
        moments = self.moments()
        sizes = np.bincount(moments)
        stretches = (np.cumsum(sizes) - sizes) * _STRETCHES // len(moments)
        return np.unique(stretches, return_inverse=True)[1][moments]


def split_rows(
    rows: int, size: int, grouping: Grouping | None, generator: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """`size` rows at random, or whole units with about as many; and the others. Both are sorted."""
    if grouping is None or not (units := grouping.units()).any():
        shuffled = generator.permutation(rows)
    else:
        count = units.max() + 1
        # Stretches stay in one piece, since each border lets the parts share noise.
        places = (
            generator.permutation(count)
            if grouping.by_group
            else np.roll(range(count), generator.integers(count))
        )[units]
        shuffled, ends = np.argsort(places, kind="stable"), np.cumsum(np.bincount(places))[:-1]
        size = ends[np.abs(ends - size).argmin()]
    return np.sort(shuffled[:size]), np.sort(shuffled[size:])


def is_label(value: Any, frame: pd.DataFrame) -> bool:
    """Whether `groups` or `time` names a column, as opposed to holding a value a row."""
    if isinstance(value, tuple):
        return value in frame.columns.tolist()
    return value is not None and types.is_scalar(value)


def read_grouping(
    frame: pd.DataFrame, groups: Any, time: Any
) -> tuple[Grouping | None, dict[int, Hashable], Clock | None]:
    """The grouping; the labels of the columns that it was read from, by position; and the times in steps.

    A table with lags comes with its `Clock` as `time`.
    """
    aside: dict[int, Hashable] = {}
    if time is None or isinstance(time, Clock):
        labels, clock = None if groups is None else _column(frame, groups, "groups", aside), time
        ranks = None if clock is None else np.unique(clock.steps, return_inverse=True)[1]
    else:
        times, labels, clock, aside = read_timeline(frame, groups, time)
        ranks = _ranks(times)
    if labels is None and clock is None:
        return None, aside, None
    codes, names = (None, None) if labels is None else (labels.factorize()[0], labels.to_numpy())
    holds_past, name = clock is not None and clock.holds_past, None if labels is None else labels.name
    return Grouping(codes, ranks, names, holds_past, name), aside, clock


class Timeline(NamedTuple):
    """`time` and `groups` as the user gave them, and as steps."""

    times: pd.Series
    groups: pd.Series | None
    clock: Clock
    aside: dict[int, Hashable]
    """The labels of the columns that they were read from, by position."""

    def codes(self) -> np.ndarray:
        """Each row's group as a number, whatever the order of the rows."""
        return (
            np.zeros(len(self.times), np.intp)
            if self.groups is None
            else self.groups.astype(str).factorize(sort=True)[0]
        )

    def options_on(self, rows: np.ndarray, holds_past: bool) -> dict[str, Any]:
        """`time` and `groups` for a lagged table of these rows."""
        clock = self.clock.on_rows(rows)._replace(holds_past=holds_past)
        codes = np.unique(self.codes()[rows], return_inverse=True)[1]
        if self.groups is None or not codes.any():
            return {"time": clock}
        groups = self.groups.take(rows).reset_index(drop=True)
        are_few = Grouping(codes, None).effective_groups < FEWEST_GROUPS
        return {"time": clock._replace(series=codes if are_few else None), "groups": groups}


def read_timeline(frame: pd.DataFrame, groups: Any, time: Any) -> Timeline:
    aside: dict[int, Hashable] = {}
    labels = None if groups is None else _column(frame, groups, "groups", aside)
    times = _times(_column(frame, time, "time", aside))
    _ranks(times)  # refuses values that have no order
    return Timeline(
        times, labels, make_clock(times, None if labels is None else labels.factorize()[0]), aside
    )


def _column(frame: pd.DataFrame, value: Any, argument: str, taken: dict[int, Hashable]) -> pd.Series:
    """The values of `groups` or `time`. If they are a column of the frame, that is added to `taken`."""
    if not is_label(value, frame):
        series = _beside(frame, value, argument)
    elif value in frame.index.names and value not in frame.columns:
        series = pd.Series(frame.index.get_level_values(value))
    else:
        j = position_of(value, frame.columns.tolist(), argument, names_first=True)
        series, taken[j] = frame.iloc[:, j], frame.columns[j]
    if missing := int(series.isna().sum()):
        raise ValueError(
            f"{argument} has {missing:,} missing value(s), and each row needs one. "
            "Fill them in, or drop those rows."
        )
    return series.reset_index(drop=True)


def _beside(frame: pd.DataFrame, value: Any, argument: str) -> pd.Series:
    series = as_series(value, argument)
    if len(series) != len(frame):
        raise ValueError(
            f"{argument} has {len(series):,} values, and the data has {len(frame):,} rows. "
            "Give a value for each row, or the label of one column."
        )
    check_indexes({"data": frame, argument: value})
    return series


def _times(series: pd.Series) -> pd.Series:
    """The same times, with text read as numbers or dates, and ordered categories as their numbers."""
    if isinstance(series.dtype, pd.CategoricalDtype):
        series = series.cat.codes if series.dtype.ordered else series.astype(object)
    codes, distinct = pd.factorize(series)
    if len(distinct) < 2:
        raise ValueError(
            "time is the same in every row. Give each row its date, or a number that orders them."
        )
    if types.infer_dtype(distinct) == "string":
        return _read_texts(pd.Series(distinct).str.strip()).take(codes).reset_index(drop=True)
    return series


def _ranks(times: pd.Series) -> np.ndarray:
    """Only the order counts, so units, time zones and gaps do not."""
    codes, distinct = pd.factorize(times)
    try:
        return np.argsort(distinct.argsort())[codes]
    except TypeError:
        raise TypeError(
            "time mixes values that have no order. Give all as dates, or all as numbers."
        ) from None


def _read_texts(texts: pd.Series) -> pd.Series:
    """Numbers, or dates in one format. Day and month may come in either order, if the dates tell which."""
    if (numbers := pd.to_numeric(texts, errors="coerce")).notna().all():
        return numbers
    periods = texts.str.extract(r"^(\d{4})[- ]?([QMW])(\d\d?)$")  # 2024Q4, 2024M12, 2024-W52
    if periods[1].notna().all() and periods[1].nunique() == 1:
        return _starts(periods[0].to_numpy(dtype=int), periods[1].iloc[0], periods[2].to_numpy(dtype=int))
    unread = texts
    for formats in (["ISO8601"], _guessed_formats(texts.iloc[0]), _OTHER_FORMATS):
        readings = [pd.to_datetime(texts, format=each, errors="coerce", utc=True) for each in formats]
        whole = [dates for dates in readings if dates.notna().all()]
        if any(not np.array_equal(_ranks(dates), _ranks(whole[0])) for dates in whole):
            raise ValueError(
                f"time holds dates such as {texts.iloc[0]!r}, which could have the day or the month first. "
                "Write them as 2024-12-31, or convert them with pandas.to_datetime."
            )
        if whole:  # 01/02/2024 to 01/12/2025 are months, and not twelve days of each January
            return min(whole, key=lambda dates: np.ptp(make_clock(dates, None).steps))
        unread = min([unread, *(texts[dates.isna()] for dates in readings)], key=len)
    raise ValueError(
        f"time holds {unread.iloc[0]!r}, which is no number, and no date in a format that all share. "
        "Write dates as 2024-12-31, or give numbers that order the rows."
    )


def _starts(years: np.ndarray, letter: str, numbers: np.ndarray) -> pd.Series:
    """The first day of each quarter, month or week. The week of 4 January is a year's first (ISO 8601)."""
    january = (years - 1970).astype("datetime64[Y]")
    if letter == "W":
        mondays = np.busday_offset(january.astype("datetime64[D]") + 3, 0, "backward", "Mon")
        return pd.Series(mondays + 7 * (numbers - 1))
    return pd.Series(
        (january.astype("datetime64[M]") + (numbers - 1) * (3 if letter == "Q" else 1)).astype(
            "datetime64[s]"
        )
    )


def _guessed_formats(text: str) -> list[str]:
    from pandas.tseries.api import guess_datetime_format

    with warnings.catch_warnings(action="ignore"):  # pandas warns where dayfirst cannot apply
        guesses = [guess for first in (False, True) if (guess := guess_datetime_format(text, dayfirst=first))]
    return sorted({*guesses, *(guess.replace("%B", "%b") for guess in guesses)})  # "May" is both

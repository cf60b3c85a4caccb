"""Times as steps of equal length, which lags and seasons are counted in."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from pandas.api import types

_SLACK = 0.15  # of a step; months written as decimal years with two places are off by 0.12
_FEWEST_SINGLE = 0.25  # share of the gaps that must be one step long
_SECONDS = {"week": 604_800, "day": 86_400, "hour": 3600, "minute": 60, "second": 1}
_DAY = _SECONDS["day"]


class Clock(NamedTuple):
    steps: np.ndarray
    """Each row's time, in steps since the first. They are whole numbers if the times are regular."""
    step: str
    """Its length in words, such as "1 month"."""
    is_regular: bool
    series: np.ndarray | None = None
    """Each row's series, where a lagged table has too few to count as groups. Tests then hold it fixed."""
    holds_past: bool = False
    """Whether the conditioning sets will hold the rows' past, as in a search with lags."""

    def on_rows(self, rows: np.ndarray) -> Clock:
        return self._replace(
            steps=self.steps[rows], series=None if self.series is None else self.series[rows]
        )


def make_clock(times: pd.Series, groups: np.ndarray | None) -> Clock:
    """The step is the commonest gap within a series, on the first scale where it divides all the gaps."""
    groups = np.zeros(len(times), dtype=np.intp) if groups is None else groups
    for values, unit in _scales(times):
        if found := _count_steps(values, groups):
            return Clock(found[0], _in_words(found[1], unit), True)
    values, unit = next(scale for scale in _scales(times) if scale[1] in ("second", "level", ""))
    length = _DAY if unit == "second" else 1
    return Clock((values - values.min()) / length, _in_words(length, unit), False)


def _scales(times: pd.Series) -> Iterator[tuple[np.ndarray, str]]:
    """The ways to read the times as numbers, each with its unit. The likeliest comes first."""
    kind = types.infer_dtype(times)
    if times.dtype.kind == "i":
        times = times.astype(np.int64)  # differences of small integers could overflow
    if kind == "period":
        periods = pd.PeriodIndex(times)
        if periods.year.min() > pd.Timestamp.min.year and periods.year.max() < pd.Timestamp.max.year:
            yield from _calendar_scales(periods.to_timestamp())
        else:
            yield periods.astype("int64").to_numpy(dtype=float), ""
    elif kind == "date":
        yield from _calendar_scales(pd.DatetimeIndex(np.array(times, dtype="datetime64[s]")))
    elif kind in ("datetime64", "datetime"):
        is_mixed = kind == "datetime" and len({moment.tzinfo for moment in times}) > 1
        yield from _calendar_scales(pd.DatetimeIndex(pd.to_datetime(times, utc=is_mixed)))
    elif kind in ("timedelta64", "timedelta", "time"):
        spans = pd.to_timedelta(times.astype(str) if kind == "time" else times)
        yield spans.dt.total_seconds().to_numpy(dtype=float), "second"
    elif (
        kind in ("integer", "floating", "mixed-integer-float", "decimal")
        and np.isfinite(values := (times - times.min()).to_numpy(dtype=float)).all()
    ):
        if (dates := _compact_dates(times.to_numpy(dtype=float))) is not None:
            yield from _calendar_scales(dates)
        else:
            yield values, ""
    else:
        yield pd.factorize(times, sort=True)[0].astype(float), "level"


def _compact_dates(numbers: np.ndarray) -> pd.DatetimeIndex | None:
    """Whole numbers such as 20241231, or 202412."""
    for scale, pattern in ((10_000, "%Y%m%d"), (100, "%Y%m")):
        if numbers.min() >= 1800 * scale and numbers.max() < 2200 * scale and not (numbers % 1).any():
            dates = pd.to_datetime(numbers.astype(np.int64).astype(str), format=pattern, errors="coerce")
            return None if dates.hasnans else dates
    return None


def _calendar_scales(moments: pd.DatetimeIndex) -> Iterator[tuple[np.ndarray, str]]:
    local = moments.tz_localize(None)  # a day is a day, also when the clocks change
    days = local.to_numpy().astype("datetime64[D]")
    distinct = moments.nunique()
    months = local.year.to_numpy() * 12.0 + local.month.to_numpy()
    numbers = days.astype(np.int64).astype(float)
    gaps = np.diff(np.unique(numbers))
    # A last working day wanders through the month, and so does every fifth Monday, which is no month.
    if (
        len(np.unique(months)) == distinct
        and gaps.min() >= 25
        and ((gaps % 7).any() or np.ptp(local.day) < 7)
    ):
        yield months, "month"
    if len(gaps) + 1 == distinct:
        if gaps.min() == 1 and (gaps == 3).any() and np.is_busday(days).all():
            yield np.busday_count(days.min(), days).astype(float), "business day"
        yield numbers * _DAY, "second"
    yield (moments - moments.min()).total_seconds().to_numpy(dtype=float), "second"
    if moments.tz is not None:
        yield (local - local.min()).total_seconds().to_numpy(dtype=float), "second"


def _count_steps(values: np.ndarray, groups: np.ndarray) -> tuple[np.ndarray, float] | None:
    """Each row's step, and a step's length. None if the gaps are not multiples of the commonest."""
    order = np.lexsort((values, groups))
    ordered = values[order] - values.min()
    is_first = np.diff(groups[order], prepend=-1) != 0
    gaps = np.where(is_first, 0, np.diff(ordered, prepend=0))
    if not gaps.any():  # each group has one time
        return _count_steps(values, np.zeros_like(groups)) if groups.any() else None
    lengths, counts = np.unique(gaps[gaps > 0], return_counts=True)
    is_single = np.abs(gaps / lengths[counts.argmax()] - 1) <= 2 * _SLACK
    if is_single.sum() < _FEWEST_SINGLE * counts.sum():
        return None
    length = float(gaps[is_single].mean())
    whole = np.round(gaps / length)
    if np.abs(gaps / length - whole).max() > _SLACK or (whole[gaps > 0] == 0).any():
        return None
    # Each series counts on from its own start, which need not lie on another's grid.
    elapsed, first = np.cumsum(whole), np.flatnonzero(is_first)[np.cumsum(is_first) - 1]
    steps = np.empty(len(values))
    steps[order] = elapsed - elapsed[first] + np.round(ordered[first] / length)
    return steps, length


def _in_words(length: float, unit: str) -> str:
    sizes = {"second": _SECONDS, "month": {"year": 12, "quarter": 3}}.get(unit, {})
    for name, size in sizes.items():
        if (count := round(length / size)) and abs(length / size - count) < 1e-3:
            length, unit = count, name
            break
    return f"{length:.6g} {unit}{'s' * (bool(unit) and length != 1)}".strip()

"""Dates and times: telling them from other columns, and reading the one that orders the rows."""

import re
import warnings

import numpy as np
import pandas as pd

from ..spelling import MISSING, is_date
from ..wording import excerpt
from ..written import Written

_YEAR_LAST = re.compile(r"(?<![\d:])(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?!\d)")
_EPOCH = "1970-01-01"


def are_compact_dates(numbers: np.ndarray) -> bool:
    """Whether all are like 20240131."""
    if not all(part.min() > 19_000_000 and part.max() < 21_000_000 for part in (numbers[:1], numbers)):
        return False
    parts = (numbers // 100 % 100, 12), (numbers % 100, 31)
    return all(part.min() >= 1 and part.max() <= most for part, most in parts)


def run_with_the_rows(times: Written | pd.Series) -> bool:
    """Whether these dates or numbers only rise, or only fall, judging by some of the rows."""
    some = pd.Series(times.sample if isinstance(times, Written) else times)
    some = some.iloc[:: len(some) // 200 + 1].dropna()
    labels = [label for label in map(str, some) if label not in MISSING]
    readings = [pd.Index(pd.to_numeric(labels, errors="coerce"))]
    if readings[0].hasnans:
        readings = list(_both_readings(labels).values())
    return any(
        r.nunique() > 10 and (r.is_monotonic_increasing or r.is_monotonic_decreasing) for r in readings
    )


def as_time(name: str, values: pd.Series, notes: list[str]) -> pd.Series:
    """Datetimes for dates, however they are written. Numbers and ordered categories stay as they are."""
    if values.isna().all():
        raise ValueError(f"column {name!r} has no values, so it cannot give the time")
    if values.dtype.kind in "if" and are_compact_dates(values.dropna().to_numpy(dtype=float)):
        values = values.astype("Int64").astype("string").astype("category")
    if not isinstance(values.dtype, pd.CategoricalDtype) or values.cat.ordered:
        return values
    labels = [str(label) for label in values.cat.categories]
    moments = _read_dates(name, labels, notes)
    if moments.hasnans:
        raise ValueError(
            f"column {name!r} cannot give the time: {excerpt(labels[moments.isna().argmax()])} is no date "
            "like the rest; write dates as 2024-01-31, or use numbers"
        )
    return pd.Series(moments.take(values.cat.codes.to_numpy(), fill_value=pd.NaT, allow_fill=True))


def _read_dates(name: str, labels: list[str], notes: list[str]) -> pd.DatetimeIndex:
    if not (first := _YEAR_LAST.search(labels[0])):
        return _parse(labels)
    readings = _both_readings(labels)
    day, month = readings.values()
    if (
        first[2] == "." or day.hasnans or month.hasnans or day.equals(month)
    ):  # only the day comes before a dot
        return day if first[2] == "." else min(day, month, key=lambda dates: dates.isna().sum())
    if not np.array_equal(day.argsort(), month.argsort()):
        raise ValueError(
            f"column {name!r}: {excerpt(labels[0])} may have the day or the month first, and the order of "
            "the rows depends on it; write dates as 2024-01-31"
        )
    leading = min(readings, key=lambda part: _unevenness(readings[part]))
    notes.append(f"read the dates in {name!r} with the {leading} first, which spaces them more evenly")
    return readings[leading]


def _both_readings(labels: list[str]) -> dict[str, pd.DatetimeIndex]:
    return {
        "day": _parse([_YEAR_LAST.sub(lambda m: _iso(m[4], m[3], m[1]), label) for label in labels]),
        "month": _parse([_YEAR_LAST.sub(lambda m: _iso(m[4], m[1], m[3]), label) for label in labels]),
    }


def _iso(year: str, month: str, day: str) -> str:
    century = "" if len(year) == 4 else "19" if year >= "69" else "20"  # as POSIX has it
    # An impossible month must fail, where a lenient parser would swap it with the day.
    return f"{century}{year}-{month:0>2}-{day:0>2}" if int(month) <= 12 else "?"


def _parse(labels: list[str]) -> pd.DatetimeIndex:
    moments = pd.to_datetime(labels, format="ISO8601", errors="coerce", utc=True)
    if moments.hasnans:
        with warnings.catch_warnings(action="ignore"):
            spelt = [
                _spelt_out(label) if is_date(label) else label * (label[:4].isdecimal()) for label in labels
            ]
            moments = pd.to_datetime(spelt, format="mixed", errors="coerce", utc=True)
    return moments.tz_localize(None)


def _spelt_out(label: str) -> str:
    if re.match(r"\d\d?:", label):  # a time alone would get today's date
        return f"{_EPOCH} {label}"
    label = re.sub(r"(?i)^([a-z]+)[- ](\d\d)$", lambda m: f"{m[1]} {_iso(m[2], '1', '1')[:4]}", label)
    return re.sub(r"(?i)[- ](?=q\d)|日", "", re.sub("[年月]", "-", label))


def _unevenness(dates: pd.DatetimeIndex) -> float:
    gaps = np.diff(dates.unique().sort_values().to_numpy()).astype(float)
    return float(gaps.std() / gaps.mean()) if len(gaps) else 0.0

"""Telling variables from bookkeeping: identifiers, comments, dates, saved row numbers and totals."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd

from ..request import Request
from ..wording import option
from .dates import are_compact_dates

# Fewer distinct values than this prove nothing: three doses may well be 1, 2, 3.
_MANY = 10
_SAVED_INDEX = re.compile(r"|unnamed: ?\d+(\.\d+)?|level_0|rownames|row[ _.]?(no|number|names?)?|#")
_MAYBE_INDEX = re.compile(r"index|n[or]\.?")  # or an index of prices, or nitric oxide
_IDENTIFIER_WORDS = {"id", "uid", "uuid", "identifier"}
_MEASURE_WORDS = {
    "score",
    "ratio",
    "rate",
    "level",
    "count",
    "dose",
    "titer",
    "titre",
    "mm",
    "cm",
    "um",
    "mg",
}
_CASE_NAMES = {"subject", "participant", "respondent", "patient"}
_COMMENT_WORDS = {"comment", "comments", "note", "notes", "remark", "remarks", "feedback", "specify"}
_DATE_WORDS = {"date", "datetime", "timestamp", "datum", "fecha"}
_TIME_WORDS = {
    "t",
    "time",
    "day",
    "week",
    "month",
    "quarter",
    "year",
    "hour",
    "minute",
    "second",
    "step",
    "period",
}
# A spreadsheet's day numbers from 1954 to 2119, and everything from 19000101 up, Unix times included.
_DATE_RANGES = ((20_000, 80_000), (19_000_101, np.inf))


def as_dates(name: str, request: Request, reason: str = "dates or times") -> str:
    if request.time is not None:
        return reason
    return f"{reason}; if the rows form a series in time, pass {option(time=name)}"


def _as_identifier(name: str, request: Request, repeats: bool, reason: str = "an identifier") -> str:
    if request.groups is not None or not repeats:
        return reason
    return (
        f"{reason}; its values repeat, so if rows that share one belong together, pass {option(groups=name)}"
    )


def screen_labels(
    name: str, labels: pd.Index | np.ndarray, counts: np.ndarray, rows: int, request: Request
) -> str | None:
    """Why a column of text is not a variable, or None. `counts` says how often each label occurs."""
    distinct, present = len(counts), int(counts.sum())
    if not distinct:
        return "no values"
    words = _words(name)
    wordy = sum(str(label).count(" ") >= 2 for label in labels[:100]) > min(distinct, 100) / 3
    if distinct > max(_MANY, present / 2):
        repeats = distinct < present and (_is_identifier(words) or (not wordy and distinct < 0.9 * present))
        return _as_identifier(name, request, repeats, "an identifier or free text, different in most rows")
    once = np.count_nonzero(counts == 1)
    if _COMMENT_WORDS.intersection(words):
        is_comment = present < rows / 4 or once > distinct / 2
    else:
        is_comment = once > distinct / 2 and once > (present / 4 if wordy else max(2, present / 2))
    if is_comment and present < rows / 2:
        return "free text, empty in most rows"
    return _as_identifier(name, request, True) if _is_identifier(words) and distinct > _MANY else None


def screen_numbers(name: str, heading: str, values: pd.Series, request: Request) -> str | None:
    """Why a column of numbers is not a variable, or None. `heading` is empty if the header had no name."""
    words, lowered = _words(heading), heading.lower()
    if not _DATE_WORDS.intersection(words) and np.any(values.iloc[:100].astype(float) % 1 > 0):
        return None  # as for most columns, and without a look at the rest
    numbers = values.to_numpy(dtype=float, na_value=np.nan)
    if np.isnan(numbers).any():
        numbers = numbers[~np.isnan(numbers)]
    if not len(numbers):
        return "no values"
    if _DATE_WORDS.intersection(words) and any(
        low <= numbers.min() and numbers.max() <= high for low, high in _DATE_RANGES
    ):
        return as_dates(name, request)
    identifier, saved_index = _is_identifier(words), _SAVED_INDEX.fullmatch(lowered)
    doubtful = bool(_MAYBE_INDEX.fullmatch(lowered)) or _may_be_identifier(words)
    counts_up = len(numbers) > _MANY and all(np.all(np.diff(part) == 1) for part in (numbers[:100], numbers))
    compact_dates = are_compact_dates(numbers)
    if not (identifier or saved_index or doubtful or counts_up or compact_dates or lowered in _CASE_NAMES):
        return None
    if np.any(numbers != numbers.round()):
        return None

    distinct = len(numbers) if counts_up else len(pd.unique(numbers))
    unique = distinct == len(values)
    if doubtful and not _are_assigned(numbers, distinct):
        if distinct > max(_MANY, len(numbers) / 4):
            request.facts.append(
                f"kept {name!r}, which is named like an identifier but has a measurement's values"
            )
        doubtful = False
    if distinct > _MANY:
        if identifier or (doubtful and _may_be_identifier(words)) or (lowered in _CASE_NAMES and unique):
            return _as_identifier(name, request, distinct < len(numbers))
        if compact_dates:
            return as_dates(name, request)
    if counts_up and _TIME_WORDS.intersection(word.removesuffix("s") for word in words):
        return as_dates(name, request, "row numbers")
    named_index = (saved_index or doubtful) and distinct > len(values) / 2 and (not heading or unique)
    return "row numbers" if counts_up or named_index else None


def _words(name: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d\d+", name)]


def _is_identifier(words: list[str]) -> bool:
    return bool(_IDENTIFIER_WORDS.intersection(words[:1] + words[-1:])) and not _may_be_identifier(words)


def _may_be_identifier(words: list[str]) -> bool:
    """Whether "id" is followed by a number or by the name of a measure, as in ID50."""
    return any(
        word in _IDENTIFIER_WORDS and (after.isdecimal() or after in _MEASURE_WORDS)
        for word, after in pairwise(words)
    )


def _are_assigned(numbers: np.ndarray, distinct: int) -> bool:
    """Whether the numbers are in order, or all different where measurements would now and then coincide."""
    steps = np.diff(numbers)
    coincidences = len(numbers) ** 2 / 2 / (np.ptp(numbers) + 1)
    return bool(np.all(steps >= 0) or np.all(steps <= 0) or (distinct == len(numbers) and coincidences > 5))


def ends_with_totals(frame: pd.DataFrame) -> bool:
    """Whether the last row is the sum of the others in most numeric columns, whatever it is labelled."""
    columns = [values for _, values in frame.items() if values.dtype.kind in "iuf"]
    telling = sums = 0
    for done, values in enumerate(columns):
        if sums + len(columns) - done <= telling - sums:
            return False
        numbers = values.to_numpy(dtype=float, na_value=np.nan)
        body, last = numbers[:-1], numbers[-1]
        if not np.isnan(last) and any(
            np.count_nonzero(np.abs(part) > 0) > _MANY for part in (body[:99], body)
        ):
            telling += 1
            sums += bool(last and np.isclose(np.nansum(body), last, rtol=1e-3, atol=0))
    return sums > max(1, telling / 2)

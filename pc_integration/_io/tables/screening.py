"""Telling variables from bookkeeping: identifiers, dates, saved row numbers and totals."""

import re
from collections.abc import Sequence
from itertools import islice

import numpy as np
import pandas as pd

from .cells import MISSING, is_date

# Fewer distinct values than this prove nothing: three doses may well be 1, 2, 3.
_MANY = 10
_INDEX_NAME = re.compile(
    r"|unnamed: ?\d+(\.\d+)?|index|level_0|rownames|row[ _.]?(no|number|names?)?|#|n[or]\.?"
)
_IDENTIFIER_WORDS = {"id", "uid", "uuid", "identifier"}
_CASE_NAMES = {"subject", "participant", "respondent", "patient"}
_DATE_WORDS = {"date", "datetime", "timestamp", "datum", "fecha"}
# A spreadsheet's day numbers from 1954 to 2119, and everything from 19000101 up, Unix times included.
_DATE_RANGES = ((20_000, 80_000), (19_000_101, np.inf))

DATES = "dates or times"


def holds_dates(cells: Sequence[str]) -> bool:
    sample = list(islice((cell for cell in cells if cell not in MISSING), 200))
    return sum(map(is_date, sample)) > 0.8 * len(sample)


def reason_to_leave_out(name: str, values: pd.Series) -> str | None:
    """Why the column is not a variable, or None if it is one. `name` is empty if the header had none."""
    present = values.dropna()
    distinct = present.nunique()
    if not distinct:
        return "no values"
    words = [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)]
    named_identifier = bool(_IDENTIFIER_WORDS.intersection(words[:1] + words[-1:])) and distinct > _MANY
    if not pd.api.types.is_numeric_dtype(values):
        if distinct > max(_MANY, len(present) / 2):
            return "an identifier or free text, different in most rows"
        return "an identifier" if named_identifier else None

    numbers = present.to_numpy(dtype=float)
    if _DATE_WORDS.intersection(words) and any(
        low <= numbers.min() and numbers.max() <= high for low, high in _DATE_RANGES
    ):
        return DATES
    if np.any(numbers != numbers.round()):
        return None
    if named_identifier or (name.lower() in _CASE_NAMES and distinct == len(values) > _MANY):
        return "an identifier"
    if distinct > _MANY and _are_compact_dates(numbers):
        return DATES
    counts_up = distinct > _MANY and np.all(np.diff(numbers) == 1)
    named_index = _INDEX_NAME.fullmatch(name.lower()) and distinct > len(values) / 2
    return "row numbers" if counts_up or (named_index and (not name or distinct == len(values))) else None


def _are_compact_dates(numbers: np.ndarray) -> bool:
    """Whether all are like 20240131."""
    years, months, days = numbers // 10_000, numbers // 100 % 100, numbers % 100
    parts = (years, 1900, 2099), (months, 1, 12), (days, 1, 31)
    return all(low <= part.min() and part.max() <= high for part, low, high in parts)


def ends_with_totals(frame: pd.DataFrame) -> bool:
    """Whether the last row is the sum of the others in most numeric columns, whatever it is labelled."""
    numbers = frame.select_dtypes("number").to_numpy(dtype=float, na_value=np.nan)
    body, last = np.nan_to_num(numbers[:-1]), numbers[-1]
    telling = (np.count_nonzero(body, axis=0) > _MANY) & ~np.isnan(last)
    is_sum = np.isclose(body.sum(axis=0), last, rtol=1e-3, atol=0) & (last != 0)
    return np.sum(is_sum & telling) > max(1, telling.sum() / 2)

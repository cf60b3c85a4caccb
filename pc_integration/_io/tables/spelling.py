"""What a single cell says: nothing, a number in one of its spellings, or a date."""

import math
import re
import unicodedata
from collections.abc import Container, Iterable, Sequence
from itertools import islice
from typing import NamedTuple

MISSING = frozenset({"", "?", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null", "\\N"})
# Among words these may be categories ("None", "Mild", "Severe"); among numbers they cannot.
_MISSING_NUMBER = frozenset(
    {mark.lower() for mark in MISSING}
    | {"none", "n.a.", ".", "..", "-", "--", "\N{EN DASH}", "\N{EM DASH}", "*"}
)

_TO_ASCII = str.maketrans("\u2212\u2013\uff0d\uff0e\uff0c\u00a0\u202f\u2009\u2019", "---.,   '")
_LONGEST_NUMBER = 400
_PLAIN = re.compile(r"-?\d+(?:[.,]\d+)?")
_CURRENCY = "[$€£¥₹₩]"
_DECORATED = re.compile(
    rf"(?P<sign>[-+]?)(?P<currency>{_CURRENCY}?) ?(?P<late_sign>-?)"
    r"(?P<digits>[.,]?\d(?:[\d.,]|[ '](?=\d{3}))*(?:[eE][-+]?\d+)?)(?P<last_sign>-?)"
    rf" ?(?P<unit>%|{_CURRENCY}|°?[^\W\d_]{{1,6}}(?:/[^\W\d_]{{1,4}})?|°|)"
)
_DIGITS = {
    decimal: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}(?:(?:[{group} ']\d{{3}})+|(?:,\d\d)+[{group}]\d{{3}}))"
        rf"(?:[{decimal}]\d*)?(?:[eE][-+]?\d+)?"
    )
    for decimal, group in (".,", ",.")
}

_BOUNDED = re.compile(r"(?P<side>[<>]=?|[≤≥]) ?(?P<limit>.+)|(?P<least>.*\d) ?\+")

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_TIME = r"\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|gmt|[-+]\d\d:?\d\d)?"
_DAY = (
    r"\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:\d\d){1,2}|\d{4}[-/](?:0\d|1[0-2])|\d{4}[- ]?q[1-4]"
    rf"|(?:\d\d?[-. ]*)?{_MONTH}[- ](?:\d\d?,? )?(?:\d\d){{1,2}}|\d{{4}}年\d\d?月\d\d?日"
)
_DATE = re.compile(rf"(?:[a-z]{{3,9}}, )?(?:{_DAY})(?:,?[ t]{_TIME})?|{_TIME}", re.IGNORECASE)


class Number(NamedTuple):
    value: float
    unit: str  # a currency, per cent or a short unit written beside it


def tidy(text: object) -> str:
    """One spelling for names and labels that look the same: composed accents and single blanks."""
    return " ".join(unicodedata.normalize("NFC", str(text)).split())


def parse_number(cell: str, decimal: str) -> Number | None:
    """The number in `cell` when `decimal` is the decimal mark and the other mark groups thousands."""
    if len(cell) > _LONGEST_NUMBER:
        return None
    text = cell.translate(_TO_ASCII)
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    parts = _DECORATED.fullmatch(text)
    if not parts or not _DIGITS[decimal].fullmatch(parts["digits"]):
        return None
    sign = parts["sign"] + parts["late_sign"] + parts["last_sign"]
    if len(sign) > 1:
        return None
    digits = re.sub(rf"[^\deE+\-{decimal}]", "", parts["digits"]).replace(",", ".")
    return Number(float(sign + digits), parts["currency"] + parts["unit"])


def plain_numbers(cells: Sequence[str], decimal: str, blank: Container[str]) -> list[float] | None:
    """The values, if each cell is `blank` or a number as programs write them."""
    misread = "_." if decimal == "," else "_"  # float() would misread 1_2 and 1.200
    present = "".join(cell for cell in cells if cell not in blank)
    if any(sign in present for sign in misread):
        return None
    try:
        return [math.nan if cell in blank else float(cell.replace(decimal, ".")) for cell in cells]
    except ValueError:
        return None


def number_in(cell: str) -> float | None:
    """The value of a bare number, with the point as its decimal mark if that will do."""
    number = parse_number(cell, ".") or parse_number(cell, ",")
    return number.value if number and not number.unit else None


def split_bound(cell: str) -> tuple[str, str]:
    """The side and the limit of a censored value, such as "<0.6" or "5+". Other cells have no side."""
    if not (parts := _BOUNDED.fullmatch(cell)):
        return "", cell
    return ("+", parts["least"]) if parts["least"] else ("<" if cell[0] in "<≤" else ">", parts["limit"])


def is_number(cell: str) -> bool:
    """Whether `cell` is a number under either decimal mark, censored or not."""
    return unit_of(cell) is not None


def unit_of(cell: str) -> str | None:
    """The unit beside the number, "" if there is none, or None if `cell` is no number."""
    if _PLAIN.fullmatch(cell):
        return ""
    _, limit = split_bound(cell)
    return next((number.unit for decimal in ".," if (number := parse_number(limit, decimal))), None)


def is_missing_number(cell: str) -> bool:
    return cell.lower() in _MISSING_NUMBER


def is_date(cell: str) -> bool:
    return _DATE.fullmatch(cell) is not None


def are_dates(cells: Iterable[str]) -> bool:
    sample = list(islice((cell for cell in cells if cell not in MISSING), 200))
    return sum(map(is_date, sample)) > 0.8 * len(sample)

"""Weka's ARFF. SciPy's reader refuses text attributes, sparse rows and letters beyond ASCII."""

import re
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np
import pandas as pd

from ..grid import as_utf8
from ..request import CELL_BYTES, Request
from ..spelling import tidy
from ..wording import excerpt, option
from ..written import are_whole
from .typed import Table

_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_ATTRIBUTE = re.compile(
    rf"(?i)@attribute\s+({_QUOTED}|[^\s{{]+)\s*(\{{.*\}}|numeric|real|integer|string|date(?:\s+(.+))?)"
)
_VALUE = re.compile(rf"\s*((?:\d+\s+)?(?:{_QUOTED})|[^,\t]*)[ ]*(?:[,\t]|$)")
_UP_TO_COMMENT = re.compile(rf"(?:(?<![^\s,{{])(?:{_QUOTED})|[^%])*+")
# The letters of Java's SimpleDateFormat. A longer run than any here means the same as the longest.
_DATE_LETTERS = dict(
    re.findall(
        r"(\w+)=(%\w)",
        "y=%Y yy=%y yyy=%Y M=%m MMM=%b MMMM=%B d=%d D=%j E=%a EEEE=%A "
        "a=%p H=%H h=%I m=%M s=%S SSS=%f X=%z Z=%z z=%Z",
    )
)


class _Dates(NamedTuple):
    pattern: str


def read_arff(file: IO[bytes], _: Path, request: Request) -> Table:
    numbered = enumerate((line.decode().strip() for line in as_utf8(file, request)), 1)
    lines = ((n, line) for n, line in numbered if line and line[0] != "%" and n not in request.skip_lines)
    attributes: list[tuple[str, list[str] | str | _Dates]] = []
    has_comments = True
    for number, line in lines:
        if line.lower().startswith("@data"):
            break
        if found := _ATTRIBUTE.match(_without_comment(line)):
            attributes.append(_attribute(found))
        elif found := _ATTRIBUTE.match(line):  # as in {10%,20%}, which lacks the quotes that ARFF asks for
            attributes.append(_attribute(found))
            has_comments = has_comments and "%" not in found[2]
        elif not line.lower().startswith("@relation"):
            raise ValueError(
                f"line {number} is no numeric, nominal, string or date attribute of ARFF: {excerpt(line)}"
            )
    request.check_columns(len(attributes))

    # A sparse row leaves out zeros, and the first label counts as zero.
    zeros = [kind[0] if isinstance(kind, list) else "0" for _, kind in attributes]
    rows: dict[int, list[str | None]] = {}
    for number, line in lines:
        request.check_unpacked(CELL_BYTES * len(zeros) * len(rows))
        line = _without_comment(line) if has_comments else line
        if line[-1] == "}" and re.search(r".\{\s*[\d.]+\s*\}$", line):
            raise ValueError(
                f"line {number} ends with a row weight, and weights are not supported; remove them"
            )
        cells = _sparse(line, zeros) if line[0] == "{" else _values(line)
        if len(cells) != len(zeros):
            raise ValueError(
                f"line {number} does not have one value for each of the {len(zeros)} attributes; "
                f"correct it, or leave it out with {option(skip_lines=[number])}"
            )
        rows[number] = [None if cell == "?" else _unquoted(cell) for cell in cells]
    frame = pd.DataFrame(rows.values(), index=list(rows), columns=range(len(zeros)), dtype=object)
    request.facts.append("read as ARFF, with the types that it declares")
    return [(name, _typed(name, kind, frame[i], request)) for i, (name, kind) in enumerate(attributes)]


def _without_comment(line: str) -> str:
    found = _UP_TO_COMMENT.match(line) if "%" in line else None
    return found[0].rstrip() if found else line


def _attribute(found: re.Match[str]) -> tuple[str, list[str] | str | _Dates]:
    name, kind, pattern = _unquoted(found[1]), found[2], found[3]
    if kind[0] == "{":
        return name, [*map(_unquoted, _values(kind[1:-1]))]
    return name, _Dates(_unquoted(pattern)) if pattern else kind.lower()


def _values(text: str) -> list[str]:
    values: list[str] = []
    position = 0
    while position < len(text) or not values:
        found = _VALUE.match(text, position)
        assert found  # the pattern takes anything up to a separator
        values.append(found[1].strip())
        position = found.end()
    return values


def _unquoted(text: str) -> str:
    quoted = len(text) > 1 and text[0] == text[-1] and text[0] in "'\""
    return tidy(re.sub(r"\\([\\'\"%])", r"\1", text[1:-1]) if quoted else text)


def _sparse(line: str, zeros: list[str]) -> list[str]:
    cells = list(zeros)
    for entry in filter(None, _values(line.strip("{} "))):
        found = re.fullmatch(r"(\d{1,9})\s+(.+)", entry)
        if not found or int(found[1]) >= len(cells):
            return []
        cells[int(found[1])] = found[2]
    return cells


def _typed(name: str, kind: list[str] | str | _Dates, cells: pd.Series, request: Request) -> pd.Series:
    """`cells` is indexed by line."""
    if kind in ("string", "date"):
        return cells.reset_index(drop=True)
    cells = cells.mask(cells.isin(request.missing))
    if isinstance(kind, _Dates):
        dates = _as_dates(cells, kind.pattern)
        valid = dates.notna() | (name not in request.declared)  # or it will be left out, whatever it holds
    else:
        valid = cells.isin(kind) if isinstance(kind, list) else pd.to_numeric(cells, errors="coerce").notna()
    if len(wrong := cells[~valid & cells.notna()]):
        raise ValueError(
            f"line {wrong.index[0]}, column {name!r}: {excerpt(wrong.iloc[0])} does not fit its "
            f"attribute; correct it, or use {option(missing=[wrong.iloc[0]])}"
        )
    if isinstance(kind, _Dates):
        return dates.reset_index(drop=True)
    if isinstance(kind, list):
        return pd.Series(pd.Categorical(cells, list(dict.fromkeys(kind))))
    numbers = cells.to_numpy(dtype=float, na_value=np.nan)
    return pd.Series(numbers.astype(np.int64) if are_whole(numbers) else numbers)


def _as_dates(cells: pd.Series, pattern: str) -> pd.Series:
    """NaT where a cell does not follow the pattern, and everywhere if strptime has no such pattern."""

    def translated(part: re.Match[str]) -> str:
        if part[2]:
            return next(filter(None, (_DATE_LETTERS.get(part[0][:n]) for n in (4, 3, 2, 1))), "%!")
        return "'" if part[1] == "" else (part[1] or part[0]).replace("%", "%%")

    form = re.sub(r"'([^']*)'|([A-Za-z])\2*|%", translated, pattern)
    try:
        return pd.to_datetime(cells, format=form, errors="coerce", utc=True).dt.tz_localize(None)
    except (ValueError, re.error):
        return pd.Series(pd.NaT, index=cells.index)

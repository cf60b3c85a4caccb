"""Weka's ARFF. SciPy's reader refuses text attributes, sparse rows and letters beyond ASCII."""

import re
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd

from ..grid import as_utf8
from ..request import Request
from ..spelling import tidy
from ..wording import excerpt, option
from ..written import are_whole
from .typed import Table

_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_ATTRIBUTE = re.compile(
    rf"(?i)@attribute\s+({_QUOTED}|[^\s{{]+)\s*(\{{.*\}}|numeric|real|integer|string|date)"
)
_VALUE = re.compile(rf"\s*((?:\d+\s+)?(?:{_QUOTED})|[^,\t]*)[ ]*(?:[,\t]|$)")


def read_arff(file: IO[bytes], _: Path, request: Request) -> Table:
    numbered = enumerate((line.decode().strip() for line in as_utf8(file, request)), 1)
    lines = ((n, line) for n, line in numbered if line and line[0] != "%" and n not in request.skip_lines)
    attributes: list[tuple[str, list[str] | str]] = []
    for number, line in lines:
        if line.lower().startswith("@data"):
            break
        if found := _ATTRIBUTE.match(line):
            kind = [*map(_unquoted, _values(found[2][1:-1]))] if found[2][0] == "{" else found[2].lower()
            attributes.append((_unquoted(found[1]), kind))
        elif not line.lower().startswith("@relation"):
            raise ValueError(
                f"line {number} is no numeric, nominal, string or date attribute of ARFF: {excerpt(line)}"
            )
    request.check_columns(len(attributes))

    # A sparse row leaves out zeros, and the first label counts as zero.
    zeros = [kind[0] if isinstance(kind, list) else "0" for _, kind in attributes]
    rows: dict[int, list[str | None]] = {}
    for number, line in lines:
        request.check_unpacked(8 * len(zeros) * len(rows))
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


def _typed(name: str, kind: list[str] | str, cells: pd.Series, request: Request) -> pd.Series:
    """`cells` is indexed by line."""
    if kind in ("string", "date"):
        return cells.reset_index(drop=True)
    cells = cells.mask(cells.isin(request.missing))
    valid = cells.isin(kind) if isinstance(kind, list) else pd.to_numeric(cells, errors="coerce").notna()
    if len(wrong := cells[~valid & cells.notna()]):
        raise ValueError(
            f"line {wrong.index[0]}, column {name!r}: {excerpt(wrong.iloc[0])} does not fit its "
            f"attribute; correct it, or use {option(missing=[wrong.iloc[0]])}"
        )
    if isinstance(kind, list):
        return pd.Series(pd.Categorical(cells, list(dict.fromkeys(kind))))
    numbers = cells.to_numpy(dtype=float, na_value=np.nan)
    return pd.Series(numbers.astype(np.int64) if are_whole(numbers) else numbers)

"""Reading a table as people save it."""

import difflib
import gzip
import os
import re
import warnings
import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from . import binary, screening
from .cells import tidy
from .dates import as_time
from .decoding import decode
from .header import find_table
from .splitting import choose_separator, split
from .values import Column, choose_decimal, parse_categories, parse_column
from .wording import Row, listing, option


def read_table(
    path: str | os.PathLike[str],
    *,
    columns: Iterable[str] | None = None,
    drop: Iterable[str] = (),
    categorical: Iterable[str] = (),
    missing: Iterable[str] = (),
    header_line: int | None = None,
    skip_lines: Iterable[int] = (),
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    groups: str | None = None,
    time: str | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV, blank-separated, xlsx or Parquet file into a table that is ready for a search.

    The format, encoding, separator, decimal mark and header are worked out from the content. Identifiers,
    dates, saved row numbers and empty columns are left out, as are titles, footnotes and totals.

    Parameters
    ----------
    path
        The file. It may be compressed with gzip.
    columns
        Read only these columns, in this order, even if they look like identifiers.
    drop
        Columns to leave out.
    categorical
        Columns whose values are labels, even if they are numbers.
    missing
        Marks for a missing value, beyond the usual ones (empty, NA, ? and the like).
    header_line
        The line that holds the names, counted from 1, or 0 for none: the names are then X1, X2, ...
    skip_lines
        Lines to ignore, counted from 1.
    separator
        One character, "tab", or "blank" for any run of spaces and tabs.
    decimal
        "." or ",". The other one may group thousands.
    encoding
        The name of a text encoding, such as "cp1252".
    sheet
        The name of a workbook's sheet. By default, the one with the most cells.

    Returns
    -------
    DataFrame
        Columns of numbers, truth values and categories. ``attrs["left_out"]`` maps each column that was
        left out to the reason, and ``attrs["notes"]`` lists skipped lines and guesses. If there is any of
        either, one warning says so.

    Raises
    ------
    ValueError
        If the file is malformed or ambiguous. The message names the line and the option that settles it.
    """
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    if header_line is not None and (type(header_line) is not int or header_line < 0):
        raise ValueError(f"header_line must be a line number, or 0 for no header, not {header_line!r}")
    reader = _Reader(
        keep=None if columns is None else _texts(columns),
        drop=_texts(drop),
        categorical=_texts(categorical),
        missing=frozenset(_texts(missing, str.strip)),
        header_line=header_line,
        skip_lines=frozenset(skip_lines),
        separator=separator,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
        groups=None if groups is None else tidy(groups),
        time=None if time is None else tidy(time),
    )
    content = Path(path).expanduser().read_bytes()
    try:
        frame = reader.read(content)
    except ValueError as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from None
    frame.attrs = {"left_out": reader.left_out, "notes": reader.notes}
    remarks = reader.notes + [f"left out {name!r}: {reason}" for name, reason in reader.left_out.items()]
    if remarks:
        warnings.warn(f"{Path(path).name}: {'. '.join(remarks)}", TableWarning, stacklevel=2)
    return frame


class TableWarning(UserWarning):
    """Part of a file was left out, or its reading rests on a guess."""


def check_names(wanted: Iterable[str], names: Sequence[str]) -> None:
    for name in wanted:
        if name not in names:
            if all(part.strip() in names for part in name.split(",")):
                raise ValueError(f"there is no column {name!r}; give each name apart, without commas")
            by_case = {known.casefold(): known for known in names}
            close = difflib.get_close_matches(name.casefold(), by_case, n=1)
            hint = f"did you mean {by_case[close[0]]!r}?" if close else f"there are {listing(names, 30)}"
            raise ValueError(f"there is no column {name!r}; {hint}")


def _texts(values: Iterable[Any], spell: Callable[[str], str] = tidy) -> list[str]:
    values = [values] if isinstance(values, str) else values
    return list(dict.fromkeys(spell(str(value)) for value in values))


@dataclass
class _Reader:
    """One reading of one file: the options, and what there is to say about it."""

    keep: list[str] | None
    drop: list[str]
    categorical: list[str]
    missing: frozenset[str]
    header_line: int | None
    skip_lines: frozenset[int]
    separator: str | None
    decimal: str | None
    encoding: str | None
    sheet: str | None
    groups: str | None
    time: str | None
    notes: list[str] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)

    def read(self, content: bytes) -> pd.DataFrame:
        if content.startswith(b"\x1f\x8b"):
            try:
                content = gzip.decompress(content)
            except (OSError, EOFError, zlib.error):
                raise ValueError("the gzip file is damaged or incomplete") from None
        if content.startswith(b"PAR1") and b"\0" in content:
            return self._from_parquet(binary.read_parquet(content))
        rows = [row for row in self._rows(content) if row.line not in self.skip_lines]
        names, body = find_table(rows, self.header_line, self.notes)
        lines = [row.line for row in body]
        frame = self._assemble(names, list(zip(*(row.cells for row in body), strict=True)), lines)
        if screening.ends_with_totals(frame):
            raise ValueError(
                f"line {lines[-1]} is the sum of the rows above it; "
                f"leave it out with {option(skip_lines=lines[-1:])}"
            )
        return frame

    def _rows(self, content: bytes) -> list[Row]:
        if content.startswith(b"PK\x03\x04"):
            return binary.read_workbook(content, self.sheet, self.notes)
        if content.startswith(b"\xd0\xcf\x11\xe0"):
            raise ValueError("this is an old or encrypted Excel file; save it as plain xlsx or CSV")
        if self.sheet is not None:
            raise ValueError("a sheet was asked for, but this is not an xlsx workbook")
        text = decode(content, self.encoding, self.notes)
        if re.match(r'\s*(\[\s*)?\{\s*"|\s*<(!doctype|\?xml|html|table)\b', text, re.IGNORECASE):
            raise ValueError("this is JSON, HTML or XML; save the table as CSV, xlsx or Parquet")
        self.separator = choose_separator(text, self.separator)
        return split(text, self.separator)

    def _from_parquet(self, stored: pd.DataFrame) -> pd.DataFrame:
        if stored.empty:
            raise ValueError("there are no rows of data")
        # Text goes the way of any other text, since it may hold dates, numbers or marks for missing values.
        contents = [
            values
            if not self.missing and (values.dtype.kind in "biuf" or values.dtype == "category")
            else ["" if blank else str(v).strip() for v, blank in zip(values, values.isna(), strict=True)]
            for _, values in stored.items()
        ]
        return self._assemble([tidy(name) for name in stored], contents, range(1, len(stored) + 1))

    def _assemble(self, header: list[str], contents: Sequence[Any], lines: Sequence[int]) -> pd.DataFrame:
        names = [name or f"column {position}" for position, name in enumerate(header, 1)]
        roles = [name for name in (self.groups, self.time) if name is not None]
        check_names([*(self.keep or ()), *self.drop, *self.categorical, *roles], names)
        wanted = [name for name in (names if self.keep is None else self.keep) if name not in self.drop]
        wanted += [name for name in roles if name not in wanted]
        counts = Counter(names)
        if repeated := [name for name in dict.fromkeys(wanted) if counts[name] > 1]:
            raise ValueError(f"more than one column is named {listing(repeated)}; give each its own name")

        table = {
            name: cells if isinstance(cells, pd.Series) else Column(name, cells, lines)
            for name, cells in zip(names, contents, strict=True)
        }
        written = [column for column in table.values() if isinstance(column, Column)]
        variables = {}
        for name in wanted:
            values = self._variable(name, header[names.index(name)], table[name], written)
            if values is not None:
                variables[name] = values.astype("category") if name in self.categorical else values
        if not variables:
            reasons = "".join(f"; {name!r}: {why}" for name, why in list(self.left_out.items())[:5])
            raise ValueError(f"no column is left to analyse{reasons}")
        return pd.DataFrame(variables)

    def _variable(
        self, name: str, heading: str, column: Column | pd.Series, table: list[Column]
    ) -> pd.Series | None:
        """The column's values, or None if it is left out."""
        asked_for = self.keep is not None or name in (*self.categorical, self.groups, self.time)
        notes: list[str] = []
        if isinstance(column, pd.Series):
            values = column
        elif name in (self.groups, self.time) and screening.holds_dates(column.cells):
            values = parse_categories(column, self.missing, notes)
        elif name not in self.categorical and screening.holds_dates(column.cells):
            if asked_for:
                raise ValueError(
                    f"column {name!r} holds dates or times; turn them into numbers, "
                    f"or use them as labels with {option(categorical=[name])}"
                )
            self.left_out[name] = screening.DATES
            return None
        elif name in self.categorical:
            values = parse_categories(column, self.missing, notes)
        else:
            decimal = self.decimal or choose_decimal(column, table, self.separator)
            values = parse_column(column, decimal, self.missing, notes)

        if name == self.time:
            values = as_time(name, values, notes)
        reason = None if asked_for else screening.reason_to_leave_out(heading, values)
        if reason is None:
            self.notes += notes
            return values
        if heading or values.notna().any():  # a separator at the end of each line is not worth a word
            self.left_out[name] = reason
        return None

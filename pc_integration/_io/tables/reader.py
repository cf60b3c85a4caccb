"""Reading a table as people save it."""

import difflib
import os
import sys
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from numbers import Real
from pathlib import Path
from typing import Any

import pandas as pd

from wgcm_ci._border import suspicions

from .counts import one_row_a_case
from .formats import copy_of, open_table
from .grid import Body
from .request import Request
from .spelling import tidy
from .variables import Content, LeftOut, ends_with_totals, run_with_the_rows, variable_of
from .wording import listing, option

_NO_MEMORY = "there is not enough memory to read it; free some, or save fewer of its rows or columns"


def read_table(
    path: str | os.PathLike[str],
    *,
    columns: Iterable[str] | None = None,
    drop: Iterable[str] = (),
    categorical: Iterable[str] = (),
    ordinal: Mapping[str, Iterable[object]] | None = None,
    groups: str | None = None,
    time: str | None = None,
    counts: str | None = None,
    missing: Iterable[str | float] = (),
    header_line: int | None = None,
    skip_lines: Iterable[int] = (),
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    max_columns: int = 2000,
    max_line_mb: float = 10,
    max_unpacked_mb: float = 1000,
) -> pd.DataFrame:
    """Read a file into a table that is ready for a search.

    It may be text, Excel, OpenDocument, Parquet, Feather, Stata, SPSS, SAS or ARFF.
    The format, encoding, separator, decimal mark and header are worked out from the content. Identifiers,
    dates, saved row numbers and empty columns are left out, as are titles, footnotes and totals.

    Parameters
    ----------
    path
        The file, or "-" for standard input. It may be packed as gzip, bz2, xz, zip or tar.
    columns
        Read only these columns, in this order, even if they look like identifiers.
    drop
        Columns to leave out.
    categorical
        Columns whose values are labels, even if they are numbers. They are kept as written, with no order.
    ordinal
        For each column whose labels have an order, the labels from the lowest to the highest. The usual
        scales of agreement, frequency and the like need none.
    groups, time
        A column to keep, although it is an identifier or a date, for the same option of a test or a search.
        The dates of `time` become datetimes.
    counts
        For a frequency table, the column that says how many cases each row stands for. Each row is repeated
        that many times, and the column is left out.
    missing
        Marks for a missing value, beyond the usual ones (empty, NA, ? and the like). A number matches
        however it is written.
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
        The name of a workbook's sheet. By default, the visible one with the most cells. Or a file in an
        archive; by default, the largest.
    max_columns, max_line_mb, max_unpacked_mb
        Limits, past which the file is refused. `columns` may choose from any number of columns.

    Returns
    -------
    DataFrame
        Columns of numbers, truth values and categories. ``attrs["left_out"]`` maps each column that was
        left out to the reason, and ``attrs["notes"]`` lists skipped lines, guesses, conversions, and columns
        that may mislead a search. One warning tells of all that needs a look.

    Raises
    ------
    ValueError
        If the file is malformed, ambiguous or too large. The message names the option that settles it.

    Examples
    --------
    A frequency table with semicolons becomes a table with a row for each case.

    >>> import pathlib, tempfile
    >>> from pc_integration import read_table
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "coughs.csv")
    ...     _ = path.write_text("smoker;cough;n\\nyes;yes;70\\nyes;no;30\\nno;yes;10\\nno;no;90\\n")
    ...     table = read_table(path, counts="n")
    >>> table.shape
    (200, 2)
    """
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    if header_line is not None and (type(header_line) is not int or header_line < 0):
        raise ValueError(f"header_line must be a line number, or 0 for no header, not {header_line!r}")
    limits = {"max_columns": max_columns, "max_line_mb": max_line_mb, "max_unpacked_mb": max_unpacked_mb}
    for name, limit in limits.items():
        if not isinstance(limit, Real) or not float(limit) > 0:
            raise ValueError(f"{name} must be a positive number, not {limit!r}")
    for name, role in {"groups": groups, "time": time, "counts": counts}.items():
        if not isinstance(role, str | int | None):
            raise TypeError(f"{name} must be the name of one column, not {type(role).__name__}")
    request = Request(
        keep=None if columns is None else _texts(columns),
        drop=_texts(drop),
        categorical=_texts(categorical),
        ordinal=_orders(ordinal or {}),
        groups=None if groups is None else tidy(groups),
        time=None if time is None else tidy(time),
        counts=None if counts is None else tidy(counts),
        missing=frozenset(_texts(missing, str.strip)),
        header_line=header_line,
        skip_lines=frozenset(skip_lines),
        separator=separator,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
        max_columns=max_columns,
        max_line_mb=max_line_mb,
        max_unpacked_mb=max_unpacked_mb,
    )
    if both := [name for name in request.ordinal if name in request.categorical]:
        raise ValueError(f"{listing(both)} cannot be both categorical and ordinal; choose one")
    if request.counts in (*request.categorical, *request.ordinal, *request.roles[:-1]):
        raise ValueError(f"{counts!r} holds the counts, so no other option can name it")
    is_stdin = os.fspath(path) == "-"
    source = Path("standard input") if is_stdin else Path(path).expanduser()
    with ExitStack() as files:
        file = sys.stdin.buffer if is_stdin else files.enter_context(source.open("rb"))
        try:
            file = copy_of(file, request, files) if is_stdin or not file.seekable() else file
            frame = _assemble(open_table(file, source, request, files), request)
        except (ValueError, MemoryError) as error:
            cause = _NO_MEMORY if isinstance(error, MemoryError) else error
            raise ValueError(f"{source if is_stdin else os.fspath(path)}: {cause}") from None
    remarks = request.notes + [f"left out {name!r}: {why}" for name, why in frame.attrs["left_out"].items()]
    if remarks:
        warnings.warn(f"{source.name}: {'. '.join(remarks)}", TableWarning, stacklevel=2)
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


def _texts(values: Any, spell: Callable[[str], str] = tidy) -> list[str]:
    values = [values] if isinstance(values, str | Real) else values
    return list(dict.fromkeys(spell(str(value)) for value in values))


def _orders(ordinal: Any) -> dict[str, list[str]]:
    form = "ordinal must give each column its labels in order, such as {'size': ['small', 'large']}"
    if not isinstance(ordinal, Mapping):
        raise TypeError(f"{form}, not {ordinal!r}")
    orders = {}
    for name, labels in ordinal.items():
        if not isinstance(labels, Iterable) or isinstance(labels, str | set | frozenset):
            raise TypeError(f"{form}, but {name!r} has {labels!r}")
        order = orders[tidy(name)] = [tidy(label) for label in labels]
        if not len(set(order)) == len(order) > 1:
            raise ValueError(f"the order of {name!r} needs two or more labels, each once, not {order}")
    return orders


def _assemble(table: Body | list[tuple[str, Any]], request: Request) -> pd.DataFrame:
    header = table.header if isinstance(table, Body) else [name for name, _ in table]
    request.check_columns(len(header))
    names = [name or f"column {position}" for position, name in enumerate(header, 1)]
    wanted = _wanted(names, request)
    written = table.columns(names, wanted, request) if isinstance(table, Body) else []
    contents: Sequence[Content] = written if isinstance(table, Body) else [values for _, values in table]
    if any(isinstance(values, pd.Series) and values.empty for values in contents) or not names:
        raise ValueError("there are no rows of data")

    variables, left_out = {}, {}
    counter: dict[str, str] = {}
    for i in wanted:
        values = variable_of(names[i], header[i], contents[i], written, request)
        if not isinstance(values, LeftOut):
            variables[names[i]] = values
        elif header[i] or values.reason != "no values":  # a separator that ends each line is not worth a word
            left_out[names[i]] = values.reason
            # The tests look for a drift along the rows, if they hear that the rows are in order of time.
            if not counter and option(time=names[i]) in values.reason and run_with_the_rows(contents[i]):
                counter = {"counter": names[i]}
    if not variables:
        reasons = "".join(f"; {name!r}: {why}" for name, why in list(left_out.items())[:5])
        raise ValueError(f"no column is left to analyse{reasons}")
    frame = pd.DataFrame(variables, copy=False)
    if isinstance(table, Body) and ends_with_totals(frame):
        last = int(table.lines[-1])
        raise ValueError(
            f"line {last} is the sum of the rows above it; leave it out with {option(skip_lines=[last])}"
        )
    if request.counts is not None:
        frame = one_row_a_case(
            frame, request.counts, table.lines if isinstance(table, Body) else None, request
        )
    variables_only = {name: values for name, values in frame.items() if name not in request.roles}
    request.notes += [suspicion.note for suspicion in suspicions(variables_only)]
    frame.attrs = {"left_out": left_out, "notes": request.facts + request.notes, **counter}
    return frame


def _wanted(names: list[str], request: Request) -> list[int]:
    """The positions of the columns to read, in the order that they are to have."""
    check_names(
        [*(request.keep or ()), *request.drop, *request.categorical, *request.ordinal, *request.roles], names
    )
    chosen = [name for name in (names if request.keep is None else request.keep) if name not in request.drop]
    wanted = dict.fromkeys([*chosen, *request.roles])
    counts = Counter(names)
    if repeated := [name for name in wanted if counts[name] > 1]:
        raise ValueError(f"more than one column is named {listing(repeated)}; give each its own name")
    positions = {name: i for i, name in enumerate(names)}
    return [positions[name] for name in wanted]

"""From the command's flags to a table, a test's options and checked paths, with an account on stderr."""

import sys
import warnings
from argparse import Namespace
from collections.abc import Hashable, Iterable
from itertools import combinations
from pathlib import Path
from typing import Any

import pandas as pd

from wgcm_ci._border import Engine

from .._io import TableWarning, check_names, read_table, tidy
from . import text
from .arguments import ROW_ORDER

_READING = (
    *("categorical", "missing", "header_line", "skip_lines", "separator", "decimal", "encoding", "sheet"),
    *("groups", "time", "counts", "max_columns", "max_line_mb", "max_unpacked_mb"),
)
AS_GROUPS = " (as groups)"
_TESTING = ("variant", "regressor", "nan_policy", "trend", "seasons")


def read(
    arguments: Namespace, keep: list[str] | None, drop: list[str], named: Iterable[Hashable] = ()
) -> pd.DataFrame:
    """`named` holds the columns that the user speaks of as variables."""
    if needing := [
        flag for flag in ("lags", "trend", "seasons") if getattr(arguments, flag, None) and not arguments.time
    ]:
        raise ValueError(
            f"--{needing[0]} needs --time: with the column of times, or alone if the rows are in order"
        )
    options = {flag: value for flag in _READING if (value := getattr(arguments, flag)) is not None}
    if arguments.time == ROW_ORDER:
        del options["time"]
    if arguments.ordinal:
        options["ordinal"] = {column: labels for column, *labels in arguments.ordinal}
    with warnings.catch_warnings():
        if not arguments.quiet:  # the account says the same, a line for each point
            warnings.simplefilter("ignore", TableWarning)
        frame = read_table(arguments.file, columns=keep, drop=drop, **options)
    tell(arguments, text.reading(arguments.file, frame))
    if arguments.time == ROW_ORDER:
        tell(arguments, "  --time has no column, so each row is one step after the one above it")
        series = frame[tidy(arguments.groups)] if arguments.groups else [0] * len(frame)
        frame[ROW_ORDER] = frame.groupby(series, observed=True, dropna=False).cumcount()
    if arguments.groups and (groups := tidy(arguments.groups)) in [tidy(str(name)) for name in named]:
        # The test sets aside the column that it groups by, so it gets a copy for that.
        arguments.groups = groups + AS_GROUPS
        frame[arguments.groups] = frame[groups] = frame[groups].astype("category")
    return frame


def with_target(arguments: Namespace, named: Iterable[Hashable] = ()) -> tuple[pd.DataFrame, str]:
    """The table, and the name in it of --target."""
    target = tidy(arguments.target)
    if target in map(tidy, arguments.drop):
        raise ValueError(f"{target!r} is the target, so it cannot be dropped")
    frame = read(arguments, [*arguments.keep, target] if arguments.keep else None, arguments.drop, named)
    check_variables(arguments, frame, [target])
    return frame, target


def check_variables(arguments: Namespace, frame: pd.DataFrame, names: Iterable[str]) -> None:
    for name in names:
        if reason := frame.attrs["left_out"].get(name):
            raise ValueError(f"{name!r} was left out ({reason}); to use it, list the columns with --keep")
        if name in _dependence(arguments).values():
            raise ValueError(f"{name!r} is asked about, so it cannot also be --groups or --time")
        check_names([name], list(frame))


def variables(arguments: Namespace, frame: pd.DataFrame) -> list[str]:
    """The columns but those of --groups and --time."""
    return [name for name in frame if name not in _dependence(arguments).values()]


def describe(arguments: Namespace, frame: pd.DataFrame, made: Engine | None) -> dict[str, Any]:
    """Say how the test sees each column, and return all that is known of the table, for JSON."""
    stored = {
        name: "number" if dtype.kind in "iuf" else "categorical" for name, dtype in frame.dtypes.items()
    }
    types = stored if made is None else made.column_types
    tell(arguments, text.column_types(types))
    return {"rows": len(frame), "columns": types, **frame.attrs}


def test_options(arguments: Namespace) -> dict[str, Any]:
    """Those that were given."""
    chosen = {name: value for name in _TESTING if (value := getattr(arguments, name))}
    return chosen | _dependence(arguments) | {"random_state": arguments.seed}


def _dependence(arguments: Namespace) -> dict[str, str]:
    return {name: tidy(column) for name in ("groups", "time") if (column := getattr(arguments, name))}


def running(arguments: Namespace) -> dict[str, Any]:
    return {"n_jobs": arguments.jobs, "progress": False if arguments.quiet else None}


def check_distinct(*paths: Path | None) -> None:
    for first, second in combinations(filter(None, paths), 2):
        both_exist = first.exists() and second.exists()
        if first.samefile(second) if both_exist else first.resolve() == second.resolve():
            raise ValueError(f"'{second}' is named twice, and would be overwritten; choose another file")


def tell(arguments: Namespace, message: str) -> None:
    if not arguments.quiet:
        print(message, file=sys.stderr)

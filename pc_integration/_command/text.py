"""Results and reports as the command prints them for people."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from wgcm_ci import WGCMResult
from wgcm_ci._border import CAUSES

from .._io import as_json
from .arguments import with_flags

_JSON_VERSION = 1


def reading(path: Path, frame: pd.DataFrame) -> str:
    source = "standard input" if path == Path("-") else path
    lines = [f"Read {len(frame):,} rows and {counted(frame.shape[1], 'column')} from {source}"]
    lines += [f"  note: {note}" for note in frame.attrs["notes"]]
    lines += [f"  left out {name!r}: {reason}" for name, reason in frame.attrs["left_out"].items()]
    return "\n".join(lines)


def column_types(types: Mapping[Hashable, str]) -> str:
    return "\n".join(
        f"  {kind}: {joined(name for name in types if types[name] == kind)}"
        for kind in dict.fromkeys(types.values())
    )


def document(name: str, **content: Any) -> str:
    return as_json({"format": name, "version": _JSON_VERSION, **content}, ascii_only=True)


def test(result: WGCMResult, x: str, y: str, given: Sequence[str], alpha: float) -> str:
    verdict = "dependent" if result.pvalue <= alpha else "no evidence of dependence"
    condition = f" given {joined(given)}" if given else ""
    return page([f"{x} and {y}{condition}: {verdict} at alpha {alpha:g}", _for_command(str(result))])


def selection(table: pd.DataFrame, target: str) -> str:
    about = "alpha {alpha:g}, correction {correction}".format_map(table.attrs)
    count = f"{table['significant'].sum()} of {counted(len(table), 'predictor')}"
    rows = [["predictor", "p-value", "adjusted", "significant", ""]]
    for name, row in table.sort_values("pvalue", kind="stable").iterrows():
        pvalues = f"{row['pvalue']:.2g}", f"{row['pvalue_adjusted']:.2g}"
        doubt = "" if row["reliable"] else f"unreliable: {_for_command(row['reason'])}"
        rows.append([str(name), *pvalues, "yes" if row["significant"] else "no", doubt])
    return page([f"{count} significant for {target} ({about})", *aligned(rows)])


def _for_command(reason: str) -> str:
    """A test's result holds its doubts as text, with the remedies for Python."""
    for cause in CAUSES.values():
        reason = reason.replace(cause.python, cause.command or cause.python)
    return with_flags(reason)


def aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["   ".join(filter(None, map(str.ljust, row, widths))).rstrip() for row in rows]


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def joined(names: Iterable[Hashable]) -> str:
    return ", ".join(map(str, names))


def page(lines: Iterable[str]) -> str:
    return "".join(f"{line}\n" for line in lines)

"""What the stages of reading hand on: rows that know their line, and the wording of remedies."""

from collections.abc import Sequence
from typing import NamedTuple


class Row(NamedTuple):
    line: int  # from 1, as an editor or a spreadsheet counts
    cells: list[str]


def option(**alternatives: object) -> str:
    """Settings as both the command and Python spell them, since either may show the message."""
    flags = [
        f"--{name.replace('_', '-')} {' '.join(map(repr, value if isinstance(value, list) else [value]))}"
        for name, value in alternatives.items()
    ]
    keywords = [f"{name}={value!r}" for name, value in alternatives.items()]
    return f"{' or '.join(flags)} (in Python, {' or '.join(keywords)})"


def excerpt(text: str) -> str:
    return repr(text if len(text) <= 40 else f"{text[:37]}...")


def listing(items: Sequence[object], limit: int = 8) -> str:
    shown = ", ".join(map(repr, items[:limit]))
    return shown if len(items) <= limit else f"{shown} and {len(items) - limit} more"

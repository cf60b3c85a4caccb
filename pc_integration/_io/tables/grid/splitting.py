"""From text to rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator

from ..spelling import is_missing_number, is_number
from ..wording import Row, option

SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "blanks"}
_SPELT_OUT = {"tab": "\t", "\\t": "\t", "blank": " ", "space": " "}
SAMPLE_LINES = 200
_SAMPLE_CELLS = 200
# A no-break space, as in text copied from a web page, is a blank unless it groups thousands.
_BLANK = re.compile(r"\t|(?<!\d)\xa0|\xa0(?!\d{3}(?!\d))")


def choose_separator(sample: list[str], given: str | None) -> str:
    if given is None:
        fit = {separator: _fit(sample, separator) for separator in SEPARATORS}
        single = ";" if any(";" in line for line in sample) else "\t"
        return max(fit, key=fit.__getitem__) if any(fit.values()) else single
    separator = _SPELT_OUT.get(given, given)
    if len(separator) != 1 or separator in '"\r\n':
        raise ValueError(f"separator must be one character, 'tab' or 'blank', not {given!r}")
    return separator


def split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    """The cells of each row. It takes one line for a row, and more only while a quote is open."""
    if separator == " ":
        lines = (_BLANK.sub(" ", line).strip() + "\n" for line in lines)
    for cells in csv.reader(lines, delimiter=separator, skipinitialspace=True):
        yield [cell.strip() for cell in cells]


def check_quotes(rows: list[Row], separator: str) -> None:
    """An open quote swallows the following rows into one cell, where nothing else would notice them."""
    width = max((len(row.cells) for row in rows[:SAMPLE_LINES]), default=0)
    for line, cells in rows if width > 1 else []:
        for swallowed in (cell.split("\n")[1:3] for cell in cells if "\n" in cell):
            if all(part.count(separator) >= width - 1 for part in swallowed):
                raise open_quote(line)


def open_quote(line: int) -> ValueError:
    return ValueError(
        f"line {line} opens a quote that it does not close; correct it, or if the columns are split "
        f"wrongly, give the separator, such as {option(separator=';')}"
    )


def long_cell(line: int) -> ValueError:
    return ValueError(
        f"line {line} has a cell of more than {csv.field_size_limit():,} characters; give the right "
        f"separator, such as {option(separator=';')}, or in Python raise csv.field_size_limit"
    )


def _fit(sample: list[str], separator: str) -> float:
    """How much the lines look like a table under this separator; 0 if they give a single column.

    csv.Sniffer goes by regularity alone, and so splits "1,5;2,5" at the commas and trips over a title.
    """
    try:
        rows = list(split(sample, separator))
    except csv.Error:
        return 0.0
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    if widths.total() <= len(rows) / 3:
        return 0.0
    width = widths.most_common(1)[0][0]
    regular = [cells for cells in rows if len(cells) == width]
    probe = [cells[:_SAMPLE_CELLS] for cells in regular[:10] + regular[-10:]]
    cleanly_split = sum(not any(map(_is_run_of_numbers, cells)) for cells in probe) / len(probe)
    numbers = [sum(map(is_number, cells)) / len(cells) for cells in probe]
    has_header = min(numbers) == 0
    # Blanks also occur inside cells, so they win only where no other separator does as well.
    bonus = 0.2 * has_header + 0.1 * sum(numbers) / len(numbers) + 0.1 * (separator != " ")
    return len(regular) / len(rows) * (0.5 + cleanly_split / 2) + bonus


def _is_run_of_numbers(cell: str) -> bool:
    parts = re.split(r"[;|\s]+", cell)[:_SAMPLE_CELLS]
    return len(parts) > 1 and not is_number(cell) and all(is_number(p) or is_missing_number(p) for p in parts)

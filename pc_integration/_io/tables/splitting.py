"""From text to rows of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

from .cells import is_missing_number, is_number
from .wording import Row, option

SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "blanks"}
_SPELT_OUT = {"tab": "\t", "\\t": "\t", "blank": " ", "space": " "}
_SAMPLE_LINES = 200
# A no-break space, as in text copied from a web page, is a blank unless it groups thousands.
_BLANK = re.compile(r"\t|(?<!\d)\xa0|\xa0(?!\d{3}(?!\d))")


def choose_separator(text: str, given: str | None) -> str:
    if given is None:
        sample = list(islice(filter(str.strip, _lines(text)), _SAMPLE_LINES))
        fit = {separator: _fit(sample, separator) for separator in SEPARATORS}
        return max(fit, key=fit.__getitem__) if any(fit.values()) else ";" if ";" in text else "\t"
    separator = _SPELT_OUT.get(given, given)
    if len(separator) != 1 or separator in '"\r\n':
        raise ValueError(f"separator must be one character, 'tab' or 'blank', not {given!r}")
    return separator


def split(text: str, separator: str) -> list[Row]:
    rows = list(_rows(_lines(text), separator))
    width = max((len(row.cells) for row in rows[:_SAMPLE_LINES]), default=0)
    for line, cells in rows if '"' in text and width > 1 else []:
        # An open quote swallows the following rows into one cell, where nothing else would notice them.
        for swallowed in (cell.split("\n")[1:3] for cell in cells if "\n" in cell):
            if all(part.count(separator) >= width - 1 for part in swallowed):
                raise _open_quote(line)
    return rows


def _lines(text: str) -> Iterator[str]:
    return io.StringIO(text, newline=None)


def _rows(lines: Iterable[str], separator: str) -> Iterator[Row]:
    if separator == " ":
        lines = (_BLANK.sub(" ", line).strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            yield Row(start, [cell.strip() for cell in cells])
            start = reader.line_num + 1
    except csv.Error:
        raise _open_quote(start) from None


def _open_quote(line: int) -> ValueError:
    return ValueError(
        f"line {line} opens a quote that it does not close; correct it, or if the columns are split "
        f"wrongly, give the separator, such as {option(separator=';')}"
    )


def _fit(sample: list[str], separator: str) -> float:
    """How much the lines look like a table under this separator; 0 if they give a single column.

    csv.Sniffer goes by regularity alone, and so splits "1,5;2,5" at the commas and trips over a title.
    """
    try:
        rows = [row.cells for row in _rows(sample, separator)]
    except ValueError:
        return 0.0
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    if widths.total() <= len(rows) / 3:
        return 0.0
    width = widths.most_common(1)[0][0]
    regular = [cells for cells in rows if len(cells) == width]
    probe = regular[:10] + regular[-10:]
    cleanly_split = sum(not any(map(_is_run_of_numbers, cells)) for cells in probe) / len(probe)
    numbers = [sum(map(is_number, cells)) / width for cells in probe]
    has_header = min(numbers) == 0
    # Blanks also occur inside cells, so they win only where no other separator does as well.
    bonus = 0.2 * has_header + 0.1 * sum(numbers) / len(numbers) + 0.1 * (separator != " ")
    return len(regular) / len(rows) * (0.5 + cleanly_split / 2) + bonus


def _is_run_of_numbers(cell: str) -> bool:
    parts = re.split(r"[;|\s]+", cell)
    return len(parts) > 1 and not is_number(cell) and all(is_number(p) or is_missing_number(p) for p in parts)

"""Finding the table among the rows: the header, the body, and the titles and notes around them."""

import re
from collections import Counter
from itertools import pairwise

from ..spelling import MISSING, is_date, is_missing_number, is_number, split_bound, tidy, unit_of
from ..wording import Row, excerpt, option
from .surveys import is_answer_row, is_machine_row, is_wordier, take_subheaders

_SAMPLE_ROWS = 200
_SUMMARY = re.compile(r"((grand )?totals?|sum|mean|average|median):?", re.IGNORECASE)


def split_off_header(rows: list[Row], header_line: int | None) -> tuple[Row | None, list[Row]]:
    """The header, if there is one, and the rows below it. No row may be empty."""
    if not rows:
        raise ValueError("the file is empty")
    return _Shape(rows).split_off_header(header_line)


def find_table(
    rows: list[Row], header_line: int | None, notes: list[str], fields: int | None = None
) -> tuple[list[str], list[Row]]:
    """The column names, empty where the header has none, and the rows of data, all of one width.

    `fields` is the usual number of cells in a row. It is needed if the ordinary rows are not all here.
    """
    header, body = split_off_header(rows, header_line)
    if header is None and header_line is None:
        notes.append(
            f"found no header, so the columns are named X1, X2, ...; if line {body[0].line} is the header, "
            f"use {option(header_line=body[0].line)}"
        )
    body = _without_asides(body, header, fields or usual_length(body))
    if not body:
        raise ValueError("there is a header but no rows of data")
    if header and header_line is None:
        header, body = take_subheaders(header, body)

    kept = {row.line for row in body} | {header.line if header else 0}
    skipped = [row for row in rows if row.line not in kept]
    if skipped:
        shown = ", ".join(f"{line} ({excerpt(_first(cells))})" for line, cells in skipped[:8])
        more = f" and {len(skipped) - 8} more" if len(skipped) > 8 else ""
        notes.append(f"skipped as not data: line{'s' * (len(skipped) > 1)} {shown}{more}")
    return _squared(header, body, fields or usual_length(body))


class _Shape:
    """What a row of data looks like in this file, and thereby which of the first rows are something else."""

    def __init__(self, rows: list[Row]) -> None:
        self.rows = rows
        self.fields = usual_length(rows[:_SAMPLE_ROWS])
        regular = [row.cells for row in rows[:_SAMPLE_ROWS] if len(row.cells) == self.fields]
        self.columns = list(zip(*regular, strict=True))
        self.width = sum(map(any, self.columns))
        self.numeric = [i for i, column in enumerate(self.columns) if _mostly_numbers(column[1:])]
        self.units = {i: {"", *map(unit_of, self.columns[i][-20:])} - {None} for i in self.numeric}

    def split_off_header(self, header_line: int | None) -> tuple[Row | None, list[Row]]:
        if header_line == 0:
            return None, self._from_first_data()
        if header_line is not None:
            for position, row in enumerate(self.rows):
                if row.line == header_line:
                    return row, self.rows[position + 1 :]
            raise ValueError(f"line {header_line} cannot be the header: it is empty, skipped or past the end")
        if len(self.rows) > 2 and is_answer_row(self.rows[0], self.rows[1], self.rows[2:_SAMPLE_ROWS]):
            return self.rows[0], self.rows[1:]
        if not self.numeric:
            return self._split_table_of_words()

        start = next((i for i, row in enumerate(self.rows) if self._is_data(row)), len(self.rows))
        candidates = [row for row in self.rows[:start] if self._is_labels(row) and self._is_full(row)]
        if not candidates:
            body = self._from_first_data()
            return (body[0], body[1:]) if self._is_numbered_header(body) else (None, body)
        header = self._choose_header(candidates)
        if self._count(header) == (1, 1):  # as likely a row of data with a stray word
            raise _unclear_header(header.line)
        below = [row for row in self.rows[:start] if row.line > header.line]
        return header, [row for row in below if not self._is_units(row)] + self.rows[start:]

    def _choose_header(self, candidates: list[Row]) -> Row:
        candidates = [row for row in candidates if extent(row) <= self.fields] or candidates[-1:]
        candidates = [row for row in candidates if not is_machine_row(row)] or candidates
        # Names are all different, unlike the units below them or the group names above.
        most = max(map(_distinct, candidates))
        first, *later = (row for row in candidates if _distinct(row) == most)
        if not any(map(is_number, self._numeric(first))):  # then a later row with a number is data
            later = [row for row in later if not any(map(is_number, self._numeric(row)))]
        shortest = min([first, *later], key=lambda row: sum(map(len, row.cells)))
        header, *others = (row for row in [first, *later] if not is_wordier(row, shortest))
        if others:
            raise ValueError(
                f"lines {header.line} and {others[0].line} both look like a header; "
                f"say which it is, as with {option(header_line=header.line)}"
            )
        return header

    def _count(self, row: Row) -> tuple[int, int]:
        """How many numbers and how many words the row has in the numeric columns."""
        cells = {i: row.cells[i] for i in self.numeric if i < len(row.cells)}
        # "10m" and "65+" may be names, unless the column has others like them.
        numbers = sum(
            unit_of(cell) in self.units[i] and (not split_bound(cell)[0] or cell in self.columns[i][2:])
            for i, cell in cells.items()
        )
        return numbers, len(cells) - numbers - sum(map(is_missing_number, cells.values()))

    def _numeric(self, row: Row) -> list[str]:
        return [row.cells[i] for i in self.numeric if i < len(row.cells)]

    def _is_full(self, row: Row) -> bool:
        return _filled(row) > self.width / 2

    def _is_data(self, row: Row) -> bool:
        return self._count(row)[0] > len(self.numeric) / 2 and self._is_full(row)

    def _is_labels(self, row: Row) -> bool:
        numbers, words = self._count(row)
        # R leaves the row names' column out of the header, which moves each name one column left.
        shifted = len(row.cells) == self.fields - 1 and not any(map(is_number, row.cells))
        return words >= max(numbers, 1) or shifted

    def _is_units(self, row: Row) -> bool:
        # Among units a dash means "none", so only the marks that programs write make a row of missing values.
        cells = self._numeric(row)
        return not any(map(is_number, cells)) and not MISSING.issuperset(cells)

    def _from_first_data(self) -> list[Row]:
        for position, row in enumerate(self.rows):
            numbers, words = self._count(row)
            if len(row.cells) == self.fields and (self._is_full(row) or (numbers and not words)):
                return self.rows[position:]
        return self.rows

    def _is_numbered_header(self, rows: list[Row]) -> bool:
        """Whether the first row counts up, as in "0,1,2" or "land,2019,2020", unlike the rows below."""
        first, *below = (row.cells for row in rows[:_SAMPLE_ROWS] if len(row.cells) == self.fields)
        numbered = [i for i in self.numeric if is_number(first[i])]
        if len(numbered) < 2 or not all(first[i].isdecimal() for i in numbered):
            return False
        steps = {int(first[j]) - int(first[i]) for i, j in pairwise(numbered)}
        if len(steps) > 1 or min(steps) <= 0:
            return False
        if all(any(cells[i] == first[i] for cells in below) for i in numbered):
            return False
        if len(numbered) > 3 or not any(cells[i].isdecimal() for cells in below[:3] for i in numbered):
            return True
        raise _unclear_header(rows[0].line)

    def _split_table_of_words(self) -> tuple[Row | None, list[Row]]:
        """Without numbers to go by, a header shows in that its words do not come again in their columns."""
        first, *below = self._from_first_data()
        sample = [row.cells for row in below[:1000] if len(row.cells) == len(first.cells)]
        recurs = [
            name in column
            for name, *column in zip(first.cells, *sample, strict=True)
            if name and len(set(column)) < len(column) / 2
        ]
        if sum(recurs) < len(recurs) / 2 or not recurs:
            return first, below
        stacked = len(set(first.cells)) > 1 and sum(recurs) * sample.count(first.cells) == sum(
            cell == name for cells in sample for cell, name in zip(cells, first.cells, strict=True)
        )
        if all(recurs) and not stacked:
            return None, [first, *below]
        raise _unclear_header(first.line)


def _unclear_header(line: int) -> ValueError:
    return ValueError(
        f"line {line} could be a header or a row of data; say which with {option(header_line=line)}, "
        "or with 0 for no header"
    )


def _without_asides(body: list[Row], header: Row | None, fields: int) -> list[Row]:
    """The body without comments, footnotes, a row of totals, and the headings of stacked tables."""
    kept: list[Row] = []
    for row in body:
        if header and row.cells == header.cells:
            _pop_footer(kept, fields)
        elif len(row.cells) == fields or not row.cells[0].startswith("#"):
            kept.append(row)
    _pop_footer(kept, fields)
    return kept


def _pop_footer(rows: list[Row], fields: int) -> None:
    while len(rows) > 1 and fields > 1:
        cells = rows[-1].cells
        label = _first(cells)
        column = cells.index(label)
        is_remark = column == 0 and _filled(rows[-1]) == 1 and not is_number(label) and not is_date(label)
        if not (is_remark or _SUMMARY.fullmatch(label)) or is_missing_number(label):
            return
        if any(row.cells[column : column + 1] == [label] for row in rows[:-1]):
            return  # a category like any other
        rows.pop()


def _squared(header: Row | None, body: list[Row], fields: int) -> tuple[list[str], list[Row]]:
    used = max((extent(row) for row in body if len(row.cells) == fields), default=fields)
    names = [tidy(cell) for cell in header.cells] if header else []
    if len(names) == used + 1 and names[0] == "#":
        del names[0]  # numpy writes the header as a comment
    if header and len(names) == used - 1 and len({row.cells[0] for row in body}) == len(body):
        names.insert(0, "")  # R's row names
    if header and (len(names) < used or any(names[fields:])):
        raise ValueError(
            f"the header on line {header.line} has {len(names)} names, but the rows have {fields} cells; "
            "put quotes around names and numbers that contain the separator, or give the right separator, "
            f"such as {option(separator=';')}"
        )
    width = min(len(names), fields) if header else used
    needed = max([used] + [i + 1 for i, name in enumerate(names) if name])
    for line, cells in body:
        if len(cells) < needed or any(cells[width:]):
            raise ValueError(
                f"line {line} has {len(cells)} cells where the others have {fields}; "
                f"correct it, or leave it out with {option(skip_lines=[line])}"
            )
        cells[width:] = [""] * (width - len(cells))
    return names[:width] or [f"X{i + 1}" for i in range(width)], body


def usual_length(rows: list[Row]) -> int:
    # Titles and comments are mostly one cell, and may outnumber the rows of a short table.
    lengths = Counter(len(row.cells) for row in rows)
    if lengths[1] <= lengths.total() * 2 / 3:
        del lengths[1]
    return max(lengths, key=lengths.__getitem__, default=0)


def _mostly_numbers(column: tuple[str, ...]) -> bool:
    present = [cell for cell in column if not is_missing_number(cell)][:60]
    return sum(map(is_number, present)) > len(present) / 2


def _distinct(row: Row) -> int:
    return len(set(row.cells) - {""})


def _filled(row: Row) -> int:
    return len(row.cells) - row.cells.count("")


def extent(row: Row) -> int:
    """The number of cells up to the last one that is filled."""
    return next(i + 1 for i in reversed(range(len(row.cells))) if row.cells[i])


def _first(cells: list[str]) -> str:
    return next(filter(None, cells))

"""From a column of cells to numbers, truth values or categories, with no silent guess."""

import math
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .cells import MISSING, is_missing_number, parse_number, tidy
from .wording import excerpt, option

# With more distinct numbers than this, a column is a measurement and not a set of codes.
_FEW = 10


@dataclass
class Column:
    name: str
    cells: Sequence[str]
    lines: Sequence[int]

    def where(self, cell: str) -> str:
        return f"line {self.lines[self.cells.index(cell)]}, column {self.name!r}"

    @cached_property
    def decimal_marks(self) -> Counter[str]:
        """Votes for "." and "," from the first cells that only one of them can explain, such as 0,5."""
        votes: Counter[str] = Counter()
        for cell in self._marked_cells():
            marks = [mark for mark in ".," if parse_number(cell, mark)]
            if len(marks) == 1:
                votes[marks[0]] += 1
                if votes.total() == 25:
                    break
        return votes

    def ambiguous_cell(self) -> str | None:
        """A cell such as 1,234, whose value depends on the decimal mark."""
        return next((c for c in self._marked_cells() if parse_number(c, ".") != parse_number(c, ",")), None)

    def _marked_cells(self) -> Iterable[str]:
        return (cell for cell in self.cells if "." in cell or "," in cell)


def choose_decimal(column: Column, table: Iterable[Column], separator: str | None) -> str:
    """The column's decimal mark by its own cells or, failing that, by the rest of the table."""
    if column.decimal_marks:
        return column.decimal_marks.most_common(1)[0][0]
    cell = column.ambiguous_cell()
    if cell is None:
        return "."
    elsewhere = {mark for other in table for mark, _ in other.decimal_marks.most_common(1)}
    if "." in cell and (separator == "," or (separator != ";" and not elsewhere)):
        return "."
    if len(elsewhere) == 1:
        return elsewhere.pop()
    raise ValueError(
        f"{column.where(cell)}: the mark in {cell!r} could set off decimals or thousands; "
        f"give the decimal mark with {option(decimal=',')} or with '.'"
    )


def parse_column(column: Column, decimal: str, missing: Collection[str], notes: list[str]) -> pd.Series:
    values = _plain_numbers(column.cells, decimal, missing)
    if values is None:
        values = _written_numbers(column, decimal, missing, notes)
    if values is None:
        return parse_categories(column, missing, notes)
    if np.isinf(values).any():
        cell = column.cells[np.isinf(values).argmax()]
        raise ValueError(
            f"{column.where(cell)}: {cell!r} is infinite; correct it, "
            f"or read it as missing with {option(missing=[cell])}"
        )
    is_whole = np.all((values == values.round()) & (np.abs(values) < 2**53))
    return pd.Series(values.astype(np.int64) if is_whole and decimal not in "".join(column.cells) else values)


def parse_categories(column: Column, missing: Collection[str], notes: list[str]) -> pd.Series:
    labels = {
        cell: tidy(cell)
        for cell in dict.fromkeys(column.cells)
        if cell not in MISSING and cell not in missing
    }
    if labels and {label.lower() for label in labels.values()} <= {"true", "false"}:
        truths = [labels[cell].lower() == "true" if cell in labels else None for cell in column.cells]
        return pd.Series(truths, dtype="boolean" if None in truths else bool)

    # Near twins are pointed out but not merged, since "Aa" and "aa" may well be two genotypes.
    spellings: dict[str, str] = {}
    for cell, label in labels.items():
        twin = spellings.setdefault(unicodedata.normalize("NFKC", label).casefold().rstrip("."), label)
        if twin != label:
            notes.append(
                f"{column.where(cell)}: {excerpt(label)} and {excerpt(twin)} count as two categories; "
                "spell them alike if they are one"
            )
            break
    return pd.Series([labels.get(cell) for cell in column.cells], dtype="category")


def _plain_numbers(cells: Sequence[str], decimal: str, missing: Collection[str]) -> np.ndarray | None:
    """The fast path, for numbers as programs write them."""
    written = "".join(cells)
    if "_" in written or (decimal == "," and "." in written):  # float() would misread 1_2 and 1.200
        return None
    blank = MISSING.union(missing)
    try:
        return np.array([math.nan if cell in blank else float(cell.replace(decimal, ".")) for cell in cells])
    except ValueError:
        return None


def _written_numbers(
    column: Column, decimal: str, missing: Collection[str], notes: list[str]
) -> np.ndarray | None:
    """Numbers as people write them, or None for a column of categories."""
    counts = Counter(cell for cell in column.cells if cell not in missing and not is_missing_number(cell))
    parsed = {cell: number for cell in counts if (number := parse_number(cell, decimal))}
    if not parsed:
        return None
    unit = Counter(parsed[cell].unit for cell in column.cells if cell in parsed).most_common(1)[0][0]
    numbers = {cell: number.value for cell, number in parsed.items() if number.unit == unit}
    words = [cell for cell in counts if cell not in numbers]
    if not words:
        return np.array([numbers.get(cell, math.nan) for cell in column.cells])

    n_words = sum(counts[word] for word in words)
    are_rare = n_words <= max(2, counts.total() / 20) and n_words < counts.total() / 2
    is_measurement = len(numbers) > _FEW and len(words) <= max(_FEW, len(numbers) / 10)
    if are_rare or is_measurement:
        line = column.lines[column.cells.index(words[0])]
        others = f" (nor are {n_words - 1} more cells)" if n_words > 1 else ""
        raise ValueError(
            f"{column.where(words[0])}: {excerpt(words[0])} is not a number like the rest{others}; "
            f"correct it, or use {option(missing=words[:1], skip_lines=[line], categorical=[column.name])}"
        )
    if n_words <= counts.total() / 2:
        notes.append(f"{column.where(words[0])}: {excerpt(words[0])} makes the column's numbers categories")
    return None

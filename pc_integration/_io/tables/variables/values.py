"""From a column of cells to numbers, with no silent guess."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from ..request import Request
from ..spelling import MISSING, is_missing_number, is_number, parse_number, plain_numbers, split_bound
from ..wording import excerpt, listing, option
from ..written import Written, are_whole

# With more distinct numbers than this, a column is a measurement and not a set of codes.
_FEW = 10
_TICKS = re.compile(r"[1-9]\d?(?:(?:[,;|] ?| )[1-9]\d?)*")


def parse_numbers(
    column: Written, table: list[Written], request: Request, notes: list[str]
) -> pd.Series | None:
    """The column's numbers, or None if it holds categories."""
    if not request.decimal and (example := _several_answers(column, table)):
        notes.append(
            f"{column.where(example)}: {excerpt(example)} is taken for several answers, so each combination "
            f"is a category; if it is a number, use {option(decimal=',')}"
        )
        return None
    decimal = request.decimal or _choose_decimal(column, table, request.separator)
    if column.numbers is not None and (decimal == column.decimal or column.numbers.dtype.kind == "i"):
        values, cells = column.numbers, column.sample
        if values.dtype.kind == "i" or not are_whole(values) or decimal in "".join(cells):
            note_stars(column.name, cells, request, notes)
            return pd.Series(values, copy=False)
    texts, codes = column.cells
    blank = MISSING | {mark for mark in request.missing if not parse_number(mark, decimal)}
    numbers = plain_numbers(texts, decimal, blank) or _written_numbers(column, decimal, request, notes)
    if numbers is None:
        return None
    values = np.array(numbers)
    if np.isinf(values).any():
        cell = texts[np.isinf(values).argmax()]
        raise ValueError(
            f"{column.where(cell)}: {excerpt(cell)} is infinite; correct it, "
            f"or read it as missing with {option(missing=[cell])}"
        )
    note_stars(column.name, texts, request, notes)
    is_whole = are_whole(values) and decimal not in "".join(texts)
    return pd.Series((values.astype(np.int64) if is_whole else values)[codes], copy=False)


def note_stars(name: str, cells: Sequence[str], request: Request, notes: list[str]) -> None:
    if "*" in cells and "*" not in request.missing:
        notes.append(f"read '*' as missing in column {name!r}")


def without_codes(name: str, values: pd.Series, request: Request) -> pd.Series:
    """The numbers without those that the user named as missing."""
    codes = np.array(request.missing_numbers, np.float32 if values.dtype == np.float32 else float)
    if len(codes) and (count := (named := values.isin(codes)).sum()):
        request.facts.append(
            f"read {listing(_shown(values[named].unique()))} as missing in {count:,} of the rows of {name!r}"
        )
        values = values.mask(named)
    return values


def _shown(numbers: Iterable[float]) -> list[float]:
    return [int(number) if number == int(number) else float(f"{number:.7g}") for number in numbers]


def _several_answers(column: Written, table: list[Written]) -> str | None:
    """A cell such as "1,3", if the column lists the options that were ticked."""
    if column.numbers is not None and column.decimal == ".":
        return None
    cells = [cell for cell in column.sample[:200] if not is_missing_number(cell)]
    if not all(map(_TICKS.fullmatch, cells)) or (
        column.numbers is not None and not np.any(column.numbers % 1 > 0)
    ):
        return None
    ticks = {}
    for cell in column.cells.texts:
        if _TICKS.fullmatch(cell):
            ticks[cell] = [int(part) for part in re.findall(r"\d+", cell)]
        elif not is_missing_number(cell):
            return None
    lists = {cell: parts for cell, parts in ticks.items() if len(parts) > 1}
    if not lists or any(len(set(parts)) < len(parts) for parts in lists.values()):
        return None
    later = {part for parts in lists.values() for part in parts[1:]}
    leading = {parts[0] for parts in ticks.values()}
    if len(later & leading) < len(later) / 2 or len(later | leading) > 30:
        return None
    if unlike_numbers := [cell for cell in lists if not is_number(cell)]:
        return unlike_numbers[0] if len(lists) > 1 or len(leading) <= _FEW else None
    # Each could have a decimal comma. Halves and marks such as 2,3 are that, unless the table says otherwise.
    shown = {other.decimal_mark for other in table if other is not column and not _all_ticks(other)}
    if "," in shown or (later == {5} and len(lists) > 1):
        return None
    rising = all(parts == sorted(parts) for parts in lists.values())
    few_options = later <= leading and len(leading) < 9
    are_ticks = (rising or few_options) if "." in shown else (rising and len(later) > 1)
    return next(iter(lists)) if are_ticks else None


def _all_ticks(column: Written) -> bool:
    return all(_TICKS.fullmatch(cell) or is_missing_number(cell) for cell in column.sample[:200])


def _choose_decimal(column: Written, table: list[Written], separator: str | None) -> str:
    """The column's decimal mark by its own cells or, failing that, by the rest of the table."""
    if column.numbers is not None and (column.numbers.dtype.kind == "i" or separator == ","):
        return column.decimal
    if column.numbers is not None and {other.sample_mark for other in table} - {None} == {column.decimal}:
        return column.decimal
    if column.decimal_mark:
        return column.decimal_mark
    limits = {split_bound(cell)[1]: cell for cell in column.cells.texts if "." in cell or "," in cell}
    cell = next((limits[text] for text in limits if parse_number(text, ".") != parse_number(text, ",")), None)
    if cell is None or ("." in cell and separator == ","):
        return "."
    elsewhere = {other.decimal_mark for other in table} - {None}
    if "." in cell and separator != ";" and not elsewhere:
        return "."
    if len(elsewhere) == 1:
        return str(elsewhere.pop())
    raise ValueError(
        f"{column.where(cell)}: the mark in {cell!r} could set off decimals or thousands; "
        f"give the decimal mark with {option(decimal=',')} or with '.'"
    )


def _written_numbers(column: Written, decimal: str, request: Request, notes: list[str]) -> list[float] | None:
    """The value of each distinct cell, for numbers as people write them; None for a column of categories."""
    counts = Counter(
        {
            cell: n
            for cell, n in column.counts.items()
            if cell not in request.missing and not is_missing_number(cell)
        }
    )
    parsed = {cell: number for cell in counts if (number := parse_number(cell, decimal))}
    if not parsed:
        return None
    units: Counter[str] = Counter()
    for cell, number in parsed.items():
        units[number.unit] += counts[cell]
    unit = units.most_common(1)[0][0]
    numbers = {cell: number.value for cell, number in parsed.items() if number.unit == unit}
    others = [cell for cell in counts if cell not in numbers]
    limits = _limits(others, list(numbers.values()), decimal, unit)
    words = [cell for cell in others if cell not in limits]
    if not words:
        if limits:
            notes.append(
                f"column {column.name!r} is censored in {sum(counts[cell] for cell in limits):,} of its "
                f"rows: read {listing(list(limits), 4)} as {listing(_shown(limits.values()), 4)}"
            )
        numbers |= limits
        return [numbers.get(cell, math.nan) for cell in column.cells.texts]

    n_words = sum(counts[word] for word in words)
    are_rare = n_words <= max(2, counts.total() / 20) and n_words < counts.total() / 2
    is_measurement = len(numbers) > _FEW and len(words) <= max(_FEW, len(numbers) / 10)
    if are_rare or is_measurement:
        more = f" (nor are {n_words - 1} more cells)" if n_words > 1 else ""
        remedies = option(missing=words[:1], skip_lines=[column.line_of(words[0])], categorical=[column.name])
        raise ValueError(
            f"{column.where(words[0])}: {excerpt(words[0])} is not a number like the rest{more}; "
            f"correct it, or use {remedies}"
        )
    if n_words <= counts.total() / 2:
        notes.append(f"{column.where(words[0])}: {excerpt(words[0])} makes the column's numbers categories")
    return None


def _limits(cells: list[str], numbers: list[float], decimal: str, unit: str) -> dict[str, float]:
    """The censored cells with their limits, provided that these keep them in their place in the order."""
    bounds = {}
    for cell in cells:
        side, limit = split_bound(cell)
        if side and (number := parse_number(limit, decimal)) and number.unit in ("", unit):
            bounds[cell] = side, number.value
    below, above = ({limit for side, limit in bounds.values() if side in sides} for sides in ("<", ">+"))
    grades = any(side == "+" and limit < max(numbers) for side, limit in bounds.values())  # 3, 3+, 4
    if grades or below & above or len({*numbers, *below, *above}) < 2:
        return {}
    return {cell: limit for cell, (_, limit) in bounds.items() if math.isfinite(limit)}

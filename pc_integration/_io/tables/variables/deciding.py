"""What becomes of one column. Written cells are interpreted; a typed format is taken at its word."""

import re
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from ..request import Request
from ..spelling import MISSING, are_dates, is_number, tidy
from ..wording import listing, option
from ..written import UNSAVED, Cells, Written
from .categories import categories_of, in_order, parse_categories
from .dates import as_time
from .scales import with_order
from .screening import as_dates, screen_labels, screen_numbers
from .values import parse_numbers, without_codes


class LeftOut(NamedTuple):
    reason: str


Content: TypeAlias = Written | pd.Series | LeftOut


def variable_of(
    name: str, heading: str, content: Content, table: list[Written], request: Request
) -> pd.Series | LeftOut:
    """`heading` is the name as the header has it, which may be empty."""
    declared = name in request.declared
    decision = _Decision(name, request, declared, asked_for=declared or request.keep is not None, notes=[])
    if isinstance(content, Written):
        values = decision.from_written(content, table)
    else:
        values = content if isinstance(content, LeftOut) else decision.from_typed(content)
    if isinstance(values, LeftOut):
        if decision.asked_for:
            raise ValueError(f"column {name!r} holds {values.reason}")
        return values

    if values.dtype.kind in "iuf" and name != request.counts:  # --missing 0 must not take a count of 0
        values = without_codes(name, values, request)
    if not decision.asked_for and (reason := decision.screen(heading, values)):
        return LeftOut(reason)
    if name in request.ordinal:
        values = in_order(name, values, request.ordinal[name])
    elif name in request.categorical:
        values = values.astype("category").cat.as_unordered()
    elif isinstance(content, Written) and values.dtype == "category" and name != request.groups:
        values = with_order(name, values, decision.notes)
    if name == request.time:
        values = as_time(name, values, decision.notes)
    request.notes += decision.notes
    return values


class _Decision(NamedTuple):
    name: str
    request: Request
    declared: bool
    asked_for: bool
    notes: list[str]
    """Given only if the column is kept."""

    def from_written(self, column: Written, table: list[Written]) -> pd.Series | LeftOut:
        name, request = self.name, self.request
        if UNSAVED in column.sample and not request.is_missing(UNSAVED):
            reason = "formulas with no saved value; open the workbook in a spreadsheet program and save it"
            if set(column.sample) <= {UNSAVED, ""}:
                return LeftOut(reason)
            raise ValueError(f"{column.where(UNSAVED)}: there are {reason}, or use {option(drop=[name])}")
        if column.tally is not None and not self.asked_for:
            labels = np.array([*dict.fromkeys(column.sample)], dtype=object)
            if screened := screen_labels(name, labels, column.tally, len(column.lines), request):
                return LeftOut(screened)
        if column.numbers is None and (are_dates(column.sample) or are_dates(column.cells.texts)):
            if not self.declared:
                return self._dates()
        elif name not in (*request.categorical, *request.ordinal):
            if name == request.groups and _are_codes(column):
                return parse_categories(column, request, self.notes, as_written=True)
            if (numbers := parse_numbers(column, table, request, self.notes)) is not None:
                return numbers
        return parse_categories(
            column, request, self.notes, as_written=self.declared and name not in request.ordinal
        )

    def from_typed(self, values: pd.Series) -> pd.Series | LeftOut:
        name, request = self.name, self.request
        if values.dtype.kind == "M":
            return values if self.declared else self._dates()
        if values.dtype.kind == "f" and np.isinf(values).any():
            if not {"inf", "-inf"} & request.missing:
                raise ValueError(
                    f"column {name!r} has an infinite value; "
                    f"read it as missing with {option(missing=['inf'])}"
                )
            return values.mask(np.isinf(values))
        if values.dtype == "category":
            return values.cat.remove_categories(
                [x for x in values.cat.categories if request.is_missing(str(x))]
            )
        if values.dtype.kind in "biuf":
            return values
        codes, distinct = pd.factorize(values)
        texts = [tidy(text) for text in distinct]
        present = [
            text for text in texts[:200] if text and text not in MISSING and not request.is_missing(text)
        ]
        if are_dates(present) and not self.declared:
            return self._dates()
        if present and all(map(is_number, present)) and not self.declared:
            if request.decimal:
                cells = np.array([*texts, ""], dtype=object)[codes]
                written = Written(name, np.arange(1, len(cells) + 1), lambda: Cells.of(cells), cells.tolist())
                return self.from_written(written, [])
            remedy = f"to read them as numbers, give their decimal mark with {option(decimal='.')}"
            if len(texts) > max(10, len(values) / 2):
                return LeftOut(f"numbers stored as text; {remedy}")
            self.notes.append(f"column {name!r} is stored as text, so its numbers are labels; {remedy}")
        if marks := sorted(MISSING.intersection(texts) - request.missing - {""}):
            self.notes.append(
                f"column {name!r} stores {listing(marks)} as a label; "
                f"if that is no value, use {option(missing=marks)}"
            )
        return categories_of(
            [None if not text or request.is_missing(text) else text for text in texts], codes
        )

    def screen(self, heading: str, values: pd.Series) -> str | None:
        if values.dtype != "category":
            return screen_numbers(self.name, heading, values, self.request)
        counts = np.bincount(
            values.cat.codes.to_numpy(np.intp) + 1, minlength=len(values.cat.categories) + 1
        )[1:]
        labels = values.cat.categories[counts > 0]
        return screen_labels(self.name, labels, counts[counts > 0], len(values), self.request)

    def _dates(self) -> LeftOut:
        if self.asked_for:
            return LeftOut(
                f"dates or times; turn them into numbers, use them as labels with "
                f"{option(categorical=[self.name])}, or as the rows' time with {option(time=self.name)}"
            )
        return LeftOut(as_dates(self.name, self.request))


def _are_codes(column: Written) -> bool:
    """Whether to keep groups as text, since numbers could merge "1.1" and "1.10", or round long codes."""
    if column.numbers is not None and column.numbers.dtype.kind == "i":
        return False
    return not all(text in MISSING or re.fullmatch(r"[-+]?\d{1,15}", text) for text in column.cells.texts)

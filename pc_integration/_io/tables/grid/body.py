"""The rows of data as columns: those that were split one by one, merged with the bulk."""

from collections.abc import Sequence
from functools import partial
from typing import IO

import numpy as np

from ..request import Request
from ..spelling import MISSING, are_dates, is_missing_number, is_number, number_in, plain_numbers
from ..wording import Row
from ..written import Cells, Written, are_whole
from .bulk import Bulk
from .decoding import as_utf8
from .gathering import WIDEST, Labels, Numbers, Tally, width_for
from .header import find_table
from .lines import Scan

Gatherer = Numbers | Labels | Tally


def table_of_text(file: IO[bytes], request: Request) -> "Body":
    scan = Scan(as_utf8(file, request), request)
    request.separator = scan.separator
    bulk = scan.bulk if scan.bulk and scan.bulk.blocks else None
    return Body(
        *find_table(scan.rows, request.header_line, request.notes, bulk.fields if bulk else None), bulk
    )


def table_of_rows(rows: list[Row], request: Request) -> "Body":
    rows = [row for row in rows if any(row.cells) and row.line not in request.skip_lines]
    return Body(*find_table(rows, request.header_line, request.notes), None)


class Body:
    def __init__(self, header: list[str], rows: list[Row], bulk: Bulk | None) -> None:
        self.header, self.bulk = header, bulk
        self.samples: list[Sequence[str]] = list(zip(*(row.cells for row in rows), strict=True))
        own = np.array([row.line for row in rows])
        self.lines = (
            np.sort(np.concatenate([own, *(b.lines for b in bulk.blocks)]), kind="stable") if bulk else own
        )
        self.own = np.searchsorted(self.lines, own)
        self.others = np.delete(np.arange(len(self.lines), dtype=np.uint32), self.own)
        self.loaded: dict[int, Cells] = {}
        self.reloads = 0

    def columns(self, names: list[str], wanted: list[int], request: Request) -> list[Written]:
        """Every column, since each may show the decimal mark. Those not `wanted` are read on demand."""
        columns = [
            Written(name, self.lines, partial(self._cells, i), self.samples[i])
            for i, name in enumerate(names)
        ]
        if not self.bulk:
            return columns
        shown = (column.sample_mark for column in columns if request.separator != ",")
        decimal = request.decimal or next(filter(None, shown), ".")
        gatherers = {i: made for i in wanted if (made := self._gatherer(columns[i], decimal, request))}
        self._gather(gatherers, decimal)
        while gatherers:  # each is let go as soon as it has served
            i, found = gatherers.popitem()
            if isinstance(found, Numbers):
                whole = found.integers and decimal not in "".join(self.samples[i]) and are_whole(found.values)
                columns[i].numbers = found.values.astype(np.int64) if whole else found.values
                columns[i].decimal = decimal
            elif isinstance(found, Tally):
                columns[i].tally = found.counts(MISSING | request.missing)
            else:
                self.loaded[i] = found.cells()
        return columns

    def _gatherer(self, column: Written, decimal: str, request: Request) -> Gatherer | None:
        """One that has the column's sample already; None if the sample alone may settle the column."""
        cells, size = column.sample, len(self.lines)
        distinct = set(cells)
        # Of the rarer marks only those in the sample, so that it tells all there is to say of them.
        marks = {*filter(is_missing_number, distinct), *request.missing}
        blank = [*MISSING, *(mark for mark in marks if number_in(mark) is None)]
        declared = column.name in request.declared
        as_labels = column.name in (*request.categorical, *request.ordinal) or decimal == request.separator
        made: Gatherer
        if not as_labels and (own := plain_numbers(cells, decimal, set(blank))) is not None:
            made = Numbers(size, blank)
            made.values[self.own] = own
            return None if np.isinf(own).any() else made
        if not declared and are_dates(cells):
            return None
        if (width := width_for(cells)) > WIDEST:
            made = Labels(size)
        elif len(distinct) > 0.9 * len(cells) and not declared and not any(map(is_number, cells[::20])):
            made = Tally(size, width)
        else:
            made = Labels(size, width)
        made.add(self.own, np.array(cells, dtype=object))
        return made

    def _cells(self, i: int) -> Cells:
        if not self.bulk:
            return Cells.of(self.samples[i])
        if i not in self.loaded:  # twice as many each time, lest a wide file be read once for each column
            positions = range(i, min(i + 2**self.reloads, len(self.samples)))
            labels = {j: Labels(len(self.lines)) for j in positions}
            for j in positions:
                labels[j].add(self.own, np.array(self.samples[j], dtype=object))
            self._gather(dict(labels), ".")
            self.loaded |= {j: found.cells() for j, found in labels.items()}
            self.reloads += 1
        return self.loaded.pop(i)

    def _gather(self, gatherers: dict[int, Gatherer], decimal: str) -> None:
        """Give each its column of the bulk, and remove those that give up."""
        if not (self.bulk and gatherers):
            return
        # pandas' own skipping of blanks after a separator would halve its speed.
        blanks = {
            i: [pad + mark for mark in each.blank for pad in ("", " ")]
            for i, each in gatherers.items()
            if isinstance(each, Numbers)
        }
        dtypes = {i: each.dtype for i, each in gatherers.items() if each.dtype}
        marks = {"decimal": decimal} if blanks else {}
        start = 0
        for frame in self.bulk.parse(usecols=list(gatherers), dtype=dtypes, na_values=blanks, **marks):
            places, start = self.others[start : start + len(frame)], start + len(frame)
            rows = slice(places[0], places[-1] + 1) if places[-1] - places[0] < len(places) else places
            for i, values in frame.items():
                if i in gatherers and not gatherers[i].add(rows, np.asarray(values, gatherers[i].dtype)):
                    del gatherers[i]

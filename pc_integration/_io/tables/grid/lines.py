"""One pass over a text, which splits the first, the last and the odd lines, and sets the others aside."""

import csv
import io
from bisect import bisect_left
from collections.abc import Iterator
from itertools import islice
from typing import IO

import numpy as np

from ..request import MB, Request
from ..wording import Row
from .bulk import Block, Bulk, line_starts
from .header import extent, split_off_header, usual_length
from .splitting import SAMPLE_LINES, check_quotes, choose_separator, long_cell, open_quote, split

HEAD_ROWS = 1100  # more than any guess about the header looks at
EDGE_LINES = 30  # about so many at the end are split one by one, since they may be totals
BLOCK_BYTES = 400_000
_WIDEST_SHEET = 16_384  # a spreadsheet may save this many empty cells in each row


class Scan:
    def __init__(self, file: IO[bytes], request: Request) -> None:
        self.file, self.request = file, request
        self.rows: list[Row] = []
        self.bulk: Bulk | None = None
        start = file.tell()
        self.size = file.seek(0, io.SEEK_END)
        file.seek(start)
        self.separator = choose_separator(self._sample(), request.separator)
        file.seek(start)

        # The block at hand, the number of its first line, and the position in it of the next line to split.
        self.content, self.starts, self.first_line, self.next = b"", np.zeros(1, int), 1, 0
        self.ordinary = np.zeros(0, bool)
        self.odd: list[int] = []
        self._split()
        check_quotes(self.rows, self.separator)

    def _sample(self) -> list[str]:
        lines, size = [], 0
        for line in islice(filter(str.strip, map(bytes.decode, self.file)), SAMPLE_LINES):
            lines.append(line[:MB].replace("\r\n", "\n"))
            size += len(line)
            if size > 2 * MB:
                break
        return lines

    def _split(self) -> None:
        rows = split(self._lines(), self.separator)
        while self._go_to_odd_line():
            line = self.first_line + self.next
            try:
                row = Row(line, next(rows))
            except csv.Error:
                raise (open_quote if self.first_line + self.next > line + 1 else long_cell)(line) from None
            if any(row.cells) and line not in self.request.skip_lines:
                if len(row.cells) > self.request.max_columns:
                    self.request.check_columns(
                        extent(row) if len(row.cells) <= _WIDEST_SHEET else len(row.cells)
                    )
                self.rows.append(row)

    def _lines(self) -> Iterator[str]:
        while self.next < len(self.ordinary) or self._read_block():
            self.ordinary[self.next] = False  # if it seemed so, it lies within a quote
            self.next += 1
            yield self.content[self.starts[self.next - 1] : self.starts[self.next]].decode().replace("\r", "")

    def _go_to_odd_line(self) -> bool:
        while (position := bisect_left(self.odd, self.next)) == len(self.odd):
            if not self._read_block():
                return False
        self.next = self.odd[position]
        return True

    def _read_block(self) -> bool:
        offset = self.file.tell()
        if self.bulk and self.ordinary.any():
            self.bulk.blocks.append(
                Block(offset - len(self.content), len(self.content), self.first_line, self.ordinary)
            )
        self.first_line += len(self.ordinary)
        edge = EDGE_LINES * (offset // self.first_line + 10)
        middle = self.size - edge - offset
        if not self.bulk and middle > 0 and len(self.rows) > HEAD_ROWS + (self.request.header_line or 0):
            self.bulk = self._bulk()
        bulk = self.bulk if middle > 0 else None
        size = min(middle if bulk else max(edge, offset // 100), BLOCK_BYTES)
        self.content = self.file.read(size) + self.file.readline()
        self.starts = line_starts(self.content) if self.content else np.zeros(1, int)
        self.next, self.ordinary = 0, np.zeros(len(self.starts) - 1, bool)
        if bulk and self.file.tell() < self.size:
            self.ordinary = bulk.ordinary(self.content, self.starts)
            skipped = np.array([*self.request.skip_lines], int) - self.first_line
            self.ordinary[skipped[(skipped >= 0) & (skipped < len(self.ordinary))]] = False
        is_empty = np.diff(self.starts) == 1
        is_empty[-1:] = False  # it may lack its line feed
        self.odd = np.flatnonzero(~self.ordinary & ~is_empty).tolist()
        return bool(self.content)

    def _bulk(self) -> Bulk | None:
        if not self.separator.isascii():
            return None
        # Once glibc has freed an array this large, it reuses the memory of each block for the next, where it
        # would hand it back and fetch it anew. That saves a quarter of the time.
        np.empty(16 * MB, np.uint8)
        check_quotes(self.rows, self.separator)
        header, body = split_off_header(self.rows, self.request.header_line)
        fields = usual_length(body)
        regular = [row for row in body if len(row.cells) == fields]
        used = min(fields, max(map(extent, [*regular, header] if header else regular), default=0))
        heading = ""
        if header:
            data = "\n".join(self.separator.join(row.cells) for row in regular if row.cells != header.cells)
            names = (name for name in header.cells[:20] if '"' not in name and name not in data)
            heading = max(names, key=len, default=self.separator.join(header.cells))
        return Bulk(self.file, self.separator, fields, used, heading.encode())

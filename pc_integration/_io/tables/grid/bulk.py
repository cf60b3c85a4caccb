"""The ordinary lines of a long text, which pandas' parser reads many times faster than our own code.

A line is ordinary if it can only be a row of data, and every parser would split it alike. All others are
split one by one and judged with the file's first and last rows, so the table is the same either way.
"""

import io
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO, Any, NamedTuple

import numpy as np
import pandas as pd

_QUOTE, _LF, _CR, _SPACE = b'"\n\r '
_ABOVE_A_HEADER = 20  # lines that may be a total, a footnote or the next table's title
# Before 3.1, pandas gets the last digit of a number wrong unless it is asked not to.
_EXACT = {} if tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1) else {"float_precision": "round_trip"}


class Block(NamedTuple):
    offset: int
    size: int
    first_line: int
    ordinary: np.ndarray  # for each of its lines

    @property
    def lines(self) -> np.ndarray:
        return self.first_line + np.flatnonzero(self.ordinary)


def line_starts(content: bytes) -> np.ndarray:
    """Where each line starts, and where the last one ends."""
    starts = np.flatnonzero(np.frombuffer(content, np.uint8)[:-1] == _LF) + 1
    return np.concatenate([[0], starts, [len(content)]])


@dataclass
class Bulk:
    file: IO[bytes]
    separator: str
    fields: int
    used: int
    """The fields beyond these are empty."""
    heading: bytes
    """A part of the header that the first rows of data lack, and which thus shows where it comes again."""
    blocks: list[Block] = field(default_factory=list)

    def ordinary(self, content: bytes, starts: np.ndarray) -> np.ndarray:
        """Which lines are ordinary. Each must end in a line feed."""
        codes = np.frombuffer(content, np.uint8)
        ends = starts[1:] - 1 - (codes[starts[1:] - 2] == _CR)
        if self.separator == " ":  # runs of blanks count once, so count the cells' first letters
            splits = codes <= _SPACE
            marks = np.flatnonzero(~splits & np.concatenate([[True], splits[:-1]]))
        else:
            splits = codes == ord(self.separator)
            marks = np.flatnonzero(splits)
        ordinary = np.ones(len(ends), bool)
        if _QUOTE in content:
            marks = _outside_quotes(codes, starts, splits, marks, ordinary)
        ordinary &= np.diff(np.searchsorted(marks, starts)) == self.fields - (self.separator != " ")
        for back in range(1, self.fields - self.used + 1):
            ordinary &= splits[np.maximum(ends - back, 0)]
        first = codes[starts[:-1]]
        if np.any((first <= _QUOTE) | (first > 127) | splits[starts[:-1]]):  # some may be empty, or a comment
            ordinary &= np.logical_or.reduceat((codes.view(np.int8) > _QUOTE) & ~splits, starts[:-1])
        if self.separator == " " and not content.isascii():  # there are other blanks than ASCII's
            ordinary &= ~np.logical_or.reduceat(codes > 127, starts[:-1])
        if self.heading and all(byte in content for byte in set(self.heading)):
            for line in np.unique(np.searchsorted(starts, _places(self.heading, codes), "right")):
                ordinary[max(0, line - _ABOVE_A_HEADER) : line] = False
        return ordinary

    def parse(self, **options: Any) -> Iterator[tuple[np.ndarray, pd.DataFrame]]:
        """Each block's line numbers and cells, with these options of `pandas.read_csv`."""
        for block in self.blocks:
            self.file.seek(block.offset)
            content = self.file.read(block.size)
            if not block.ordinary.all():
                wanted = np.repeat(block.ordinary, np.diff(line_starts(content)))
                content = np.frombuffer(content, np.uint8)[wanted].tobytes()
            yield (
                block.lines,
                pd.read_csv(
                    io.BytesIO(content),
                    sep=r"\s+" if self.separator == " " else self.separator,
                    header=None,
                    skipinitialspace=True,
                    keep_default_na=False,
                    low_memory=False,
                    **_EXACT,
                    **options,
                ),
            )


def _places(part: bytes, codes: np.ndarray) -> np.ndarray:
    """Where `part` begins. Going by its rarest byte is several times faster than bytes.find."""
    counts = np.bincount(codes[:10_000], minlength=256)
    rarest, *others = sorted(range(len(part)), key=lambda i: counts[part[i]])
    places = np.flatnonzero(codes == part[rarest]) - rarest
    for i in others:
        places = places[codes.take(places + i, mode="clip") == part[i]]
    return places


def _outside_quotes(
    codes: np.ndarray, starts: np.ndarray, splits: np.ndarray, marks: np.ndarray, ordinary: np.ndarray
) -> np.ndarray:
    """The marks that are not within quotes. Lines with a quote amid a cell are struck off."""
    quotes = np.flatnonzero(codes == _QUOTE)
    counts = np.diff(np.searchsorted(quotes, starts))
    if (unpaired := counts % 2 == 1).any():
        ordinary &= ~unpaired
        quotes = quotes[np.repeat(~unpaired, counts)]
    beside = quotes + np.tile([-1, 1], len(quotes) // 2)  # before the first byte comes the last, a line feed
    neighbours = codes[beside]
    at_edge = splits[beside] | (neighbours == _QUOTE) | (neighbours == _LF) | (neighbours == _CR)
    ordinary[np.searchsorted(starts, quotes[~at_edge], "right") - 1] = False
    return marks[np.searchsorted(quotes, marks) % 2 == 0]

"""The ordinary lines of a long text, which pandas' parser reads many times faster than our own code.

A line is ordinary if it can only be a row of data, and every parser would split it alike. All others are
split one by one and judged with the file's first and last rows, so the table is the same either way.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO, Any, NamedTuple

import numpy as np
import pandas as pd

from . import bits

_QUOTE, _LF, _CR, _SPACE = b'"\n\r '
_CHUNK_CELLS = 250_000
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
        blanks = self.separator == " "
        is_split = codes <= _SPACE if blanks else codes == ord(self.separator)
        splits = bits.pack(is_split)
        # A run of blanks counts once, so count where cells begin.
        counted = ~splits & ~bits.after(~splits) if blanks else splits
        ordinary = np.ones(len(starts) - 1, bool)
        if _QUOTE in content:
            edges = splits | bits.pack(codes == _CR) if _CR in content else splits
            counted = counted & ~_within_quotes(codes, starts, edges, ordinary)
        ordinary &= bits.count_between(counted, starts) == self.fields - (not blanks)
        for back in range(self.fields - self.used):
            ordinary &= is_split.take(starts[1:] - 2 - (codes[starts[1:] - 2] == _CR) - back, mode="clip")
        # As signed bytes, all beyond ASCII is below the blanks.
        first = codes[starts[:-1] + (codes[starts[:-1]] == _QUOTE)].view(np.int8)
        if np.any((first <= _QUOTE) | (first == ord(self.separator))):  # the row may be empty
            ordinary &= bits.count_between(bits.pack(codes.view(np.int8) > _QUOTE) & ~splits, starts) > 0
        if blanks and not content.isascii():  # there are other blanks than ASCII's
            ordinary &= bits.count_between(bits.pack(codes > 127), starts) == 0
        if self.heading and all(byte in content for byte in set(self.heading)):
            for line in np.unique(np.searchsorted(starts, _places(self.heading, codes), "right")):
                ordinary[max(0, line - _ABOVE_A_HEADER) : line] = False
        return ordinary

    def parse(self, **options: Any) -> Iterator[pd.DataFrame]:
        """The ordinary lines in chunks, with these options of `pandas.read_csv`."""
        with pd.read_csv(
            _Joined(map(self._ordinary_part, self.blocks)),
            sep=r"\s+" if self.separator == " " else self.separator,
            header=None,
            keep_default_na=False,
            low_memory=False,
            chunksize=max(_CHUNK_CELLS // self.fields, 2000),
            **_EXACT,
            **options,
        ) as chunks:
            yield from chunks

    def _ordinary_part(self, block: Block) -> bytes:
        self.file.seek(block.offset)
        content = self.file.read(block.size)
        if block.ordinary.all():
            return content
        wanted = np.repeat(block.ordinary, np.diff(line_starts(content)))
        return np.frombuffer(content, np.uint8)[wanted].tobytes()


class _Joined:
    """Parts as one file for pandas' parser, which takes bytes of any length."""

    def __init__(self, parts: Iterator[bytes]) -> None:
        self.parts = parts

    def read(self, _: int = -1) -> bytes:
        return next(self.parts, b"")

    def __iter__(self) -> Iterator[bytes]:
        return self.parts


def _places(part: bytes, codes: np.ndarray) -> np.ndarray:
    """Where `part` begins. Going by its rarest byte is several times faster than bytes.find."""
    counts = np.bincount(codes[:10_000], minlength=256)
    rarest, *others = sorted(range(len(part)), key=lambda i: counts[part[i]])
    places = np.flatnonzero(codes == part[rarest]) - rarest
    for i in others:
        places = places[codes.take(places + i, mode="clip") == part[i]]
    return places


def _within_quotes(
    codes: np.ndarray, starts: np.ndarray, edges: np.ndarray, ordinary: np.ndarray
) -> np.ndarray:
    """The bytes after an opening quote. A line with an open quote, or one amid a cell, is struck off."""
    is_quote = codes == _QUOTE
    quotes = bits.pack(is_quote)
    within = bits.odd_so_far(quotes)
    feeds = bits.pack(codes == _LF)
    if (within & feeds).any():
        unpaired = bits.count_between(quotes, starts) % 2 == 1
        ordinary &= ~unpaired
        quotes = bits.pack(is_quote & np.repeat(~unpaired, np.diff(starts)))
        within = bits.odd_so_far(quotes)
    letters = ~(edges | feeds | quotes)
    amid = (quotes & within & bits.after(letters)) | (bits.after(quotes & ~within) & letters)
    if amid.any():
        ordinary &= bits.count_between(amid, starts) == 0
    return within ^ quotes

"""One reading of one file: the options, the limits, and what there is to say about it."""

from dataclasses import dataclass, field
from functools import cached_property

from .spelling import number_in
from .wording import option

MB = 10**6
CELL_BYTES = 8


class LimitError(ValueError):
    """The file is larger than allowed, which is not to be taken for damage."""


@dataclass
class Request:
    keep: list[str] | None
    drop: list[str]
    categorical: list[str]
    ordinal: dict[str, list[str]]
    groups: str | None
    time: str | None
    counts: str | None
    missing: frozenset[str]
    header_line: int | None
    skip_lines: frozenset[int]
    separator: str | None
    decimal: str | None
    encoding: str | None
    sheet: str | None
    max_columns: int
    max_line_mb: float
    max_unpacked_mb: float
    notes: list[str] = field(default_factory=list)
    """Guesses, and what was skipped. They are warned of."""
    facts: list[str] = field(default_factory=list)
    """What was done because the file or the user said so."""

    @property
    def roles(self) -> list[str]:
        return [name for name in (self.groups, self.time, self.counts) if name is not None]

    @cached_property
    def declared(self) -> set[str]:
        """The columns that the user has said something of, and that are thus not screened."""
        return {*self.categorical, *self.ordinal, *self.roles}

    @cached_property
    def missing_numbers(self) -> list[float]:
        return [number for mark in sorted(self.missing) if (number := number_in(mark)) is not None]

    def is_missing(self, label: str) -> bool:
        """Whether the user named this label as missing, or the number that it spells."""
        return label in self.missing or bool(
            self.missing_numbers and number_in(label) in self.missing_numbers
        )

    def check_columns(self, count: int) -> None:
        if self.keep is None and count - len(self.drop) > self.max_columns:
            raise LimitError(
                f"there are {count:,} columns, and the limit is {self.max_columns:,}; choose some with "
                f"--keep (in Python, columns=), or raise the limit with {option(max_columns=count)}"
            )

    def check_unpacked(self, size: float, subject: str = "it") -> None:
        if size > self.max_unpacked_mb * MB:
            raise LimitError(
                f"{subject} unpacks to more than the limit of {self.max_unpacked_mb:,g} MB; "
                f"raise that, as with {option(max_unpacked_mb=round(10 * self.max_unpacked_mb) or 1)}"
            )

    def check_line(self, size: int) -> None:
        if size > self.max_line_mb * MB:
            raise LimitError(
                f"a line is longer than the limit of {self.max_line_mb:,g} MB; if this is a table, "
                f"raise that, as with {option(max_line_mb=round(10 * self.max_line_mb) or 1)}"
            )

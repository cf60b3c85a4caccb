"""A question to a test, and its answer."""

from collections.abc import Sequence
from typing import NamedTuple

from .._doubts import Doubts, worded

Key = tuple[tuple[int, ...], tuple[int, ...], tuple[int, ...]]
"""The columns of X, of Y and of Z, each sorted, with X's not after Y's."""


class Answer(NamedTuple):
    """What a search needs of one test."""

    pvalue: float
    doubts: Doubts = ()
    """Why the test is unreliable; empty if it is reliable."""
    exact: bool = True
    """False if `pvalue` is only an upper bound."""

    @property
    def reason(self) -> str:
        return worded(self.doubts)

    @property
    def was_run(self) -> bool:
        """A test without enough complete rows is not run, and answers 0."""
        return all(doubt.cause != "untested" for doubt in self.doubts)


def pair_key(x: int, y: int, given: Sequence[int]) -> Key:
    return (min(x, y),), (max(x, y),), tuple(sorted(given))

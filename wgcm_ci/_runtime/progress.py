"""A progress bar on stderr that stays out of sight until a run gets long."""

import sys
import time
from collections.abc import Iterable, Iterator
from typing import Any, Self

from tqdm.auto import tqdm

_PATIENCE = 2.0  # seconds


def _is_watched() -> bool:
    """In a terminal or a notebook. In a file or a pipe, each redrawing of a bar would stay."""
    if sys.stderr is None or getattr(sys.stderr, "closed", False):
        return False
    in_notebook = type(sys.stderr).__module__.startswith(("ipykernel", "marimo"))
    return in_notebook or bool(getattr(sys.stderr, "isatty", bool)())


class Progress:
    """One bar for all the stages of a run. `show` is True, False, or None for long runs that are watched."""

    def __init__(self, show: bool | None, unit: str) -> None:
        if show not in (None, True, False):
            raise TypeError(f"progress must be True, False or None, not {show!r}.")
        if show is None and not _is_watched():
            show = False
        self._due = time.monotonic() + {None: _PATIENCE, True: 0.0, False: float("inf")}[show]
        self._unit = unit
        self._bar: Any = None
        self._stage, self._total, self._done = "", 0, 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def over(self, stage: str, items: Iterable[Any], total: int) -> Iterator[Any]:
        self.begin(stage, total)
        for item in items:
            yield item
            self.advance()

    def begin(self, stage: str, total: int) -> None:
        self._stage, self._total, self._done = stage, total, 0
        if self._bar is not None:
            self._bar.set_description(stage, refresh=False)
            self._bar.initial = 0  # reset keeps it, and the rate would come out negative
            self._bar.reset(total)

    def advance(self, steps: int = 1) -> None:
        self._done += steps
        if self._bar is not None:
            self._bar.update(steps)
        elif time.monotonic() >= self._due:
            self._bar = tqdm(
                desc=self._stage,
                total=self._total,
                initial=self._done,
                unit=self._unit,
                miniters=1,
                leave=False,
            )

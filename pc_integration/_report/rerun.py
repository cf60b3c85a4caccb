"""What the page's script needs to write the command that repeats a search with the reader's knowledge."""

import shlex
from collections.abc import Callable, Hashable, Sequence
from numbers import Integral
from typing import Any, NamedTuple


class Origin(NamedTuple):
    """The command that made a report."""

    words: Sequence[str]
    tiers: Sequence[Sequence[Hashable]] | None
    """The tiers of --tiers, by column. None if a file holds tiers, which --tiers cannot add to."""
    warnings: Sequence[str]
    """Those that the search gave on the terminal, which the page's reader has not seen."""
    with_flags: Callable[[str], str]
    """Rewords a message of the library for the command."""

    def __str__(self) -> str:
        return shlex.join(self.words)


def rerun_facts(columns: Sequence[Hashable], origin: Origin | None) -> dict[str, Any]:
    """A report that was made from Python has no command, and offers a line of Python instead."""
    if origin is None:
        literals = [repr(int(column) if isinstance(column, Integral) else column) for column in columns]
        return {"literals": literals, "stages": [""] * len(columns)}
    kept, in_tiers = [], False
    for word in origin.words:
        in_tiers = word.partition("=")[0] == "--tiers" or (in_tiers and not word.startswith("-"))
        kept += [] if in_tiers else [word]
    end = kept.index("--") if "--" in kept else len(kept)
    stage = {column: rank for rank, tier in enumerate(origin.tiers or (), 1) for column in tier}
    return {
        "head": shlex.join(kept[:end]),
        "tail": shlex.join(kept[end:]),
        "takesTiers": origin.tiers is not None,
        "stages": [stage.get(column, "") for column in columns],
    }

"""What both adapters report of a test. Their libraries have no place for a doubt, so it becomes a warning."""

import math
from collections.abc import Collection

from .._doubts import CAUSES, Doubts
from .._engine import Engine
from .._runtime import Key
from .._statistic import Outcome
from .._warnings import listed, warn


def size_of(outcome: Outcome) -> float:
    """The statistic on the scale of a correlation, from 0 to 1, as a t statistic is converted to one."""
    strength = max(outcome.strength, 0.0) if outcome.driver else 0.0
    return strength / math.sqrt(outcome.given.sample.size + strength * strength)


class Warner:
    """Warns once of each cause of doubt, since a search runs thousands of tests."""

    def __init__(self, ignored: Collection[str] = ()) -> None:
        self._done = set(ignored)

    def __call__(self, engine: Engine, key: Key, doubts: Doubts) -> None:
        for doubt in doubts:
            if doubt.cause not in self._done:
                self._done.add(doubt.cause)
                x, y, z = (listed(repr(engine.labels[j]) for j in part) for part in key)
                warn(
                    f"The p-value for {x} and {y}{f' given {z}' if z else ''} is not reliable. "
                    f"{CAUSES[doubt.cause].title}: {doubt.remedy()}. Other tests may have the same problem, "
                    "and get no further warning."
                )

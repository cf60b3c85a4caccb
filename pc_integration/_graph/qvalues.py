"""The correction of Benjamini and Hochberg (1995), over all the pairs of a table.

A pair has no edge if some set separates it. So the largest p-value of its tests is a p-value for "no edge",
provided that a separating set was among those tried.
"""

from collections.abc import Mapping
from typing import TypeVar

import numpy as np

Key = TypeVar("Key")


def qvalues(pvalues: Mapping[Key, float]) -> dict[Key, float]:
    from scipy.stats import false_discovery_control  # slow to load

    return dict(
        zip(pvalues, np.atleast_1d(false_discovery_control([*pvalues.values()])).tolist(), strict=True)
    )


def corrected_level(pvalues: Mapping[Key, float], alpha: float) -> float:
    """The level at or below which lie just the p-values whose q-value is at most alpha."""
    ordered = np.sort([*pvalues.values()])
    bars = alpha * np.arange(1, len(ordered) + 1) / max(len(ordered), 1)
    return float(bars[ordered <= bars].max(initial=alpha / max(len(ordered), 1)))

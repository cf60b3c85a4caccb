"""A relation as means in bins, in the user's units: enough for a plot, and nothing of a single row."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._data import Sample
from .levels import bins_of, in_units

_FEWEST_IN_A_BIN = 5
_ROWS_A_BIN = 25
_MOST_BINS = 12
_MOST_LINES = 4


class Line(NamedTuple):
    label: str
    bins: np.ndarray
    """The bins that have enough rows."""
    means: np.ndarray
    band: np.ndarray | None
    """Two rows: one standard deviation below the mean, and one above."""


class Outline(NamedTuple):
    places: np.ndarray
    """The mean of X in each bin."""
    labels: list[str]
    """Each bin's label, if X has labels."""
    lines: list[Line]
    quantity: str
    """What the means are of."""


def outline_of(
    sample: Sample, x: int, y: int, targets: np.ndarray, adjusted: np.ndarray, modifier: int | None
) -> Outline:
    """`targets` stand for Y, and `adjusted` are the same with Z's part taken out."""
    values, labels = in_units(sample, x)
    if labels:
        counts = np.bincount(bins := values.astype(int))
        kept = np.sort(np.argsort(-counts, kind="stable")[:_MOST_BINS])
        kept = kept[counts[kept] >= _FEWEST_IN_A_BIN]
        places, labels = np.arange(len(kept), dtype=float), [labels[i] for i in kept]
        bins = np.where(np.isin(bins, kept), np.searchsorted(kept, bins), -1)
    else:
        rows = sample.size // (_ROWS_A_BIN * (1 if modifier is None else 2))
        few = sample.variable(x).codes is not None
        bins = bins_of(values, _MOST_BINS if few else int(np.clip(rows, 3, _MOST_BINS)))
        places = np.bincount(bins, values) / np.bincount(bins)

    outcomes, names = in_units(sample, y)
    name = sample.columns[y].name
    if len(targets) > 1:
        lines = [
            _line(names[int(outcomes[target.argmax()])], bins, row, _as_share, False)
            for target, row in zip(targets[:_MOST_LINES], adjusted, strict=False)
            if target.sum() >= _FEWEST_IN_A_BIN
        ]
        return Outline(places, labels, lines, f"share of each {name}")

    is_share = sample.variable(y).is_nominal
    order = np.argsort(targets[0])
    to_units = _as_share if is_share else lambda scaled: np.interp(scaled, targets[0, order], outcomes[order])
    parts = {"": np.full(sample.size, True)} if modifier is None else _parts(sample, modifier)
    lines = [
        _line(label, np.where(part, bins, -1), adjusted[0], to_units, not is_share and modifier is None)
        for label, part in parts.items()
    ]
    if is_share:
        return Outline(places, labels, lines, f"share with {name} = {names[1]}")
    return Outline(places, labels, lines, f"{name}, from 0 = {names[0]}" if names else str(name))


def _as_share(values: np.ndarray) -> np.ndarray:
    return values.clip(0, 1)


def _parts(sample: Sample, j: int) -> dict[str, np.ndarray]:
    """The rows of a column's commonest labels, or of its lower and upper half."""
    (values, labels), name = in_units(sample, j), sample.columns[j].name
    if not labels:
        is_upper = bins_of(values, 2) > 0
        return {f"low {name}": ~is_upper, f"high {name}": is_upper}
    commonest = np.argsort(-np.bincount(values.astype(int)), kind="stable")[:_MOST_LINES]
    return {f"{name} = {labels[i]}": values == i for i in sorted(commonest)}


def _line(
    label: str, bins: np.ndarray, values: np.ndarray, to_units: Callable[..., np.ndarray], has_band: bool
) -> Line:
    """Rows whose bin is -1 are left out."""
    full = np.flatnonzero(np.bincount(bins[bins >= 0]) >= _FEWEST_IN_A_BIN)
    groups = [values[bins == number] for number in full]
    means, deviations = (np.array([measure(group) for group in groups]) for measure in (np.mean, np.std))
    band = to_units(np.array([means - deviations, means + deviations])) if has_band else None
    return Line(label, full, to_units(means), band)

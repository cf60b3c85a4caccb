"""The coordinates of a relation's plot, for the template to draw."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator

from wgcm_ci._border import Outline

from .._drawing import BLUE, INK, ORANGE, PURPLE

_LEFT, _RIGHT, _TOP, _BOTTOM = 46.0, 332.0, 8.0, 160.0
_STYLES = [(BLUE, "none"), (ORANGE, "7 3"), (INK, "2 3"), (PURPLE, "8 3 2 3")]
_LETTERS = 48  # that fit along the axis
_CROWDED = 0.12  # if all but the last two bins take less of the axis, the bins are spaced evenly


class Series(NamedTuple):
    label: str
    colour: str
    dashes: str
    points: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    """The band's edges, which are empty if there is none."""


class Chart(NamedTuple):
    quantity: str
    series: list[Series]
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    has_labels: bool
    is_slanted: bool
    """Whether the labels are too long to stand side by side."""
    frame: tuple[float, float, float, float] = _LEFT, _RIGHT, _TOP, _BOTTOM


def chart_of(outline: Outline | None) -> Chart | None:
    if outline is None or not (lines := [line for line in outline.lines if len(line.bins) > 1]):
        return None
    places, labels = outline.places, outline.labels
    if not labels and len(places) > 4 and np.ptp(places[:-2]) < _CROWDED * np.ptp(places):
        step = -(-len(places) // 5)
        x_ticks = [(float(i), _number(places[i], 2)) for i in range(0, len(places), step)]
        places = np.arange(len(places), dtype=float)
    else:
        x_ticks = [(float(i), _short(text)) for i, text in enumerate(labels)]
    margin = 0.5 if labels else 0.04 * np.ptp(places)
    x_range = places.min() - margin, places.max() + margin
    x_ticks = x_ticks or _ticks(*x_range, is_whole=bool(np.all(places % 1 == 0)))

    heights = np.concatenate([np.ravel(line.means if line.band is None else line.band) for line in lines])
    margin = 0.08 * (np.ptp(heights) or 1.0)
    y_range = heights.min() - margin, heights.max() + margin

    def across(values: Iterable[float]) -> np.ndarray:
        return np.interp(list(values), x_range, (_LEFT, _RIGHT)).round(1)

    def up(values: Iterable[float]) -> np.ndarray:
        return np.interp(list(values), y_range, (_BOTTOM, _TOP)).round(1)

    series = []
    for line, style in zip(lines, _STYLES, strict=False):
        rows = [line.means, *([] if line.band is None else line.band)]
        curves = [np.column_stack([across(places[line.bins]), up(row)]) for row in rows]
        series.append(Series(line.label, *style, *(curves + [np.empty((0, 2))] * 2)[:3]))
    return Chart(
        outline.quantity,
        series,
        [(across([place])[0], text) for place, text in x_ticks],
        [(up([place])[0], text) for place, text in _ticks(*y_range)],
        bool(labels),
        max(map(len, labels), default=0) * len(labels) > _LETTERS,
    )


def _ticks(low: float, high: float, is_whole: bool = False) -> list[tuple[float, str]]:
    places = np.asarray(MaxNLocator(6, steps=[1, 2, 2.5, 5, 10], integer=is_whole).tick_values(low, high))
    places[np.abs(places) < 1e-9 * (high - low)] = 0
    return [(place, _number(place, 10)) for place in places if low <= place <= high]


def _number(value: float, digits: int) -> str:
    rounded = float(f"{value:.{digits}g}")
    for least, unit, suffix in ((1e6, 1e6, "M"), (1e4, 1e3, "k")):
        if least <= abs(rounded) < 1e10 and rounded % (unit / 10) == 0:
            return f"{rounded / unit:g}{suffix}"
    return f"{rounded:.10g}"


def _short(text: str) -> str:
    return text if len(text) <= 14 else text[:13] + "\N{HORIZONTAL ELLIPSIS}"

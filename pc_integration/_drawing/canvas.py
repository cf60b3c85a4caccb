"""Painting boxes, edges and a key on matplotlib axes, whose unit is a point at the picture's natural size."""

from collections.abc import Hashable, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyBboxPatch, Polygon
from matplotlib.text import Text
from scipy.spatial import KDTree

from .._graph import Mark
from .labels import LINE_SPACING, label, measure, text_style
from .layout import lay_out

INK, BLUE, ORANGE, PURPLE, GREY = "#27313b", "#0072b2", "#d55e00", "#a0459b", "#8d959d"
_NAME_SIZE, _NOTE_SIZE, _KEY_SIZE, _TITLE_SIZE = 10.0, 7.5, 8.5, 11.0
_PADDING = (16.0, 11.0)
_MARGIN = 12.0
_SAMPLE = 30.0  # the length of an edge in the key


class Pen(NamedTuple):
    marks: tuple[Mark, Mark] = (Mark.TAIL, Mark.TAIL)
    colour: str = INK
    dashes: Literal["solid", "dashed", "dotted", "dashdot"] = "solid"
    width: float = 1.2


class Stroke(NamedTuple):
    source: Hashable
    target: Hashable
    pen: Pen
    note: str = ""


class Picture:
    """A graph laid out, with a title above and a key below."""

    def __init__(
        self, nodes: Sequence[Hashable], strokes: Sequence[Stroke], key: dict[str, Pen], title: str
    ) -> None:
        self._names = [label(node) for node in nodes]
        self._strokes, self._key, self._title = strokes, key, title
        self._style = text_style([*self._names, title])
        sizes = np.array([measure(name, _NAME_SIZE, self._style) for name in self._names]).reshape(-1, 2)
        number = {node: i for i, node in enumerate(nodes)}
        links = [(number[u], number[v], pen.marks[0] != pen.marks[1]) for u, v, pen, _ in strokes]
        self._layout = lay_out(sizes + _PADDING, links)

        title_width, title_height = measure(title, _TITLE_SIZE, self._style) if title else (0.0, -_MARGIN)
        breadth, bottom = self._layout.extent
        entry_widths = [_SAMPLE + 6 + measure(text, _KEY_SIZE, self._style)[0] for text in key]
        width = max(breadth, title_width, min(sum(entry_widths) + 18 * len(key), 380), *entry_widths)
        self._left, self._top = (breadth - width) / 2, -title_height - _MARGIN
        self._key_places = []
        x, bottom = np.inf, bottom + 8
        for entry_width in entry_widths:
            if x + entry_width > width:
                x, bottom = 0.0, bottom + 15
            self._key_places.append((self._left + x, bottom))
            x += entry_width + 18
        self._size = np.array([width, bottom - self._top]) + 2 * _MARGIN

    def axes_on(self, figure: Figure) -> Axes:
        """Give the figure the picture's natural size, and axes that fill it."""
        figure.set_size_inches(*self._size / 72)
        return figure.add_axes((0, 0, 1, 1))

    def paint(self, ax: Axes) -> None:
        left, top = self._left - _MARGIN, self._top - _MARGIN
        ax.set(xlim=(left, left + self._size[0]), ylim=(top + self._size[1], top), aspect="equal")
        ax.set_axis_off()
        centres, sizes, routes, _ = self._layout
        for name, centre, size in zip(self._names, centres, sizes, strict=True):
            corner = tuple(centre - size / 2)
            ax.add_patch(
                FancyBboxPatch(corner, size[0], size[1], "round,pad=0,rounding_size=5", fc="#eef3f8", ec=GREY)
            )
            self._write(ax, centre, name, _NAME_SIZE)
        for stroke, route in zip(self._strokes, routes, strict=True):
            _paint_edge(ax, route, stroke.pen)
        if any(stroke.note for stroke in self._strokes):
            backing = {"boxstyle": "round,pad=0.12", "fc": "white", "ec": "none"}
            for stroke, place in zip(self._strokes, _note_places(routes), strict=True):
                self._write(ax, place, stroke.note, _NOTE_SIZE, color=stroke.pen.colour, bbox=backing)
        for (text, pen), (x, y) in zip(self._key.items(), self._key_places, strict=True):
            _paint_edge(ax, np.array([(x, y), (x + _SAMPLE, y)]), pen)
            self._write(ax, (x + _SAMPLE + 6, y), text, _KEY_SIZE, ha="left")
        self._write(ax, (self._left, self._top), self._title, _TITLE_SIZE, ha="left", va="top")

    def _write(self, ax: Axes, place: Any, text: str, size: float, **style: Any) -> None:
        usual = {"ha": "center", "va": "center", "color": INK, "linespacing": LINE_SPACING, "zorder": 4}
        if text:
            ax.add_artist(_ScaledText(place, text, size, **(usual | self._style | style)))


def new_figure(**options: Any) -> Figure:
    import matplotlib.pyplot as plt  # only here, since it picks a backend

    return plt.figure(**options)


class _ScaledText(Text):
    """Text that grows and shrinks with the axes, so that a name fits its box in a subplot of any size."""

    def __init__(self, place: Any, text: str, size: float, **style: Any) -> None:
        super().__init__(place[0], place[1], text, fontsize=size, in_layout=False, **style)
        self._natural_size = size

    def draw(self, renderer: Any) -> None:
        (start, _), (end, _) = self.get_transform().transform([(0, 0), (self._natural_size, 0)])
        self.set_fontsize(max(1.0, (end - start) / renderer.points_to_pixels(1.0)))
        super().draw(renderer)


def _paint_edge(ax: Axes, route: np.ndarray, pen: Pen) -> None:
    line = route.copy()
    for mark, end, inner in zip(pen.marks, (0, -1), (1, -2), strict=True):
        tip = route[end]
        back = (route[inner] - tip) / np.linalg.norm(route[inner] - tip)
        side = np.array([-back[1], back[0]])
        if mark is Mark.ARROW:
            corners = [tip, tip + 9 * back + 3.6 * side, tip + 9 * back - 3.6 * side]
            ax.add_patch(Polygon(corners, fc=pen.colour, ec="none", zorder=3))
        elif mark is Mark.CIRCLE:
            ax.add_patch(Circle(tuple(tip + 4.2 * back), 3.4, fc="white", ec=pen.colour, lw=1.1, zorder=3))
        if mark is not Mark.TAIL:
            line[end] = tip + 7.6 * back
    ax.add_line(
        Line2D(*line.T, color=pen.colour, linestyle=pen.dashes, linewidth=pen.width, solid_capstyle="butt")
    )


def _note_places(routes: list[np.ndarray]) -> list[np.ndarray]:
    """A point on each route, near its middle but clear of the other routes and of their notes."""
    samples = [_resampled(route) for route in routes]
    owners = np.repeat(np.arange(len(samples)), [len(points) for points in samples])
    tree = KDTree(np.vstack(samples))
    places: list[np.ndarray] = []
    for index, points in enumerate(samples):
        candidates = points[6:-6]  # the ends belong to the marks
        distances, nearest = tree.query(candidates, k=16)
        clearance = np.where(owners[nearest] == index, np.inf, distances).min(axis=1).clip(max=14)
        if places:
            clearance += KDTree(places).query(candidates)[0].clip(max=24)
        places.append(candidates[np.argmax(clearance - np.abs(np.linspace(-1, 1, len(candidates))))])
    return places


def _resampled(route: np.ndarray) -> np.ndarray:
    """Points 3 apart along the route."""
    travelled = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(route, axis=0), axis=1))])
    stops = np.arange(0, travelled[-1], 3)
    return np.column_stack([np.interp(stops, travelled, coordinate) for coordinate in route.T])

"""Painting boxes, edges and a key on matplotlib axes, whose unit is a point at the picture's natural size."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyBboxPatch, Polygon, Rectangle
from matplotlib.text import Text

from .._graph import Mark
from .labels import LINE_SPACING, label, measure, text_style
from .layout import lay_out

INK, BLUE, ORANGE, PURPLE, GREY, RED = "#27313b", "#0072b2", "#d55e00", "#a0459b", "#8d959d", "#b2182b"
NAME_SIZE, NOTE_SIZE, _KEY_SIZE, _TITLE_SIZE = 13.0, 11.0, 10.5, 13.0
CIRCLE_RADIUS = 3.4
PALE = 0.4  # the opacity of a weak edge
_HEAD = 11.0
_PADDING = (12.0, 8.0)
_MARGIN = 12.0
SAMPLE = 50.0  # the length of an edge in the key


class Pen(NamedTuple):
    marks: tuple[Mark, Mark] = (Mark.TAIL, Mark.TAIL)
    colour: str = INK
    dashes: Literal["solid", "dashed", "dotted", "dashdot"] = "solid"
    width: float = 1.2
    hollow: bool = False
    """Whether arrowheads are outlines."""
    note: str = ""
    opacity: float = 1.0


class Stroke(NamedTuple):
    source: Hashable
    target: Hashable
    pen: Pen
    name: str = ""
    """What a screen reader says of it."""


class Picture:
    """A graph laid out, with a title above and a key below."""

    def __init__(
        self,
        nodes: Sequence[Hashable],
        strokes: Sequence[Stroke],
        key: dict[str, Pen],
        title: str,
        subtitles: Mapping[Hashable, str] | None = None,
    ) -> None:
        below = {node: f"\n{text}" for node, text in (subtitles or {}).items()}
        self.nodes, self.names = nodes, [label(node) + below.get(node, "") for node in nodes]
        self.strokes, self.key, self._title = strokes, key, title
        self._style = text_style([*self.names, title])
        sizes = np.array([measure(name, NAME_SIZE, self._style) for name in self.names]).reshape(-1, 2)
        number = {node: i for i, node in enumerate(nodes)}
        links = [(number[u], number[v], pen.marks[0] != pen.marks[1]) for u, v, pen, _ in strokes]
        notes = [note_size(note) + 2 for note in {stroke.pen.note for stroke in strokes} if note]
        self.layout = lay_out(sizes + _PADDING, links, np.max([np.zeros(2), *notes], axis=0))

        title_width, title_height = measure(title, _TITLE_SIZE, self._style) if title else (0.0, -_MARGIN)
        breadth, bottom = self.layout.extent
        entry_widths = [SAMPLE + 6 + measure(text, _KEY_SIZE, self._style)[0] for text in key]
        width = max(breadth, title_width, min(sum(entry_widths) + 18 * len(key), 520), *entry_widths)
        self._left, self._top = (breadth - width) / 2, -title_height - _MARGIN
        self._key_places = []
        x, bottom = np.inf, bottom + 8
        for entry_width in entry_widths:
            if x + entry_width > width:
                x, bottom = 0.0, bottom + 18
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
        centres, sizes, routes, notes, _ = self.layout
        for name, centre, size in zip(self.names, centres, sizes, strict=True):
            corner = tuple(centre - size / 2)
            ax.add_patch(
                FancyBboxPatch(corner, size[0], size[1], "round,pad=0,rounding_size=5", fc="#eef3f8", ec=GREY)
            )
            self._write(ax, centre, name, NAME_SIZE)
        for stroke, route, place in zip(self.strokes, routes, notes, strict=True):
            self._paint_edge(ax, route, stroke.pen, place)
        for (text, pen), (x, y) in zip(self.key.items(), self._key_places, strict=True):
            self._paint_edge(ax, np.array([(x, y), (x + SAMPLE, y)]), pen, (x + SAMPLE / 2, y))
            self._write(ax, (x + SAMPLE + 6, y), text, _KEY_SIZE, ha="left")
        self._write(ax, (self._left, self._top), self._title, _TITLE_SIZE, ha="left", va="top")

    def _paint_edge(self, ax: Axes, route: np.ndarray, pen: Pen, place: Any) -> None:
        line, heads, circles = shapes_of(route, pen)
        colour = to_rgba(pen.colour, pen.opacity) if pen.opacity < 1 else pen.colour
        outline: Any = {"fc": "white", "ec": colour, "lw": 1.0, "zorder": 3}
        for corners in heads:
            ax.add_patch(Polygon(corners, **outline | ({} if pen.hollow else {"fc": colour, "lw": 0})))
        for centre in circles:
            ax.add_patch(Circle(tuple(centre), CIRCLE_RADIUS, **outline))
        ax.add_line(Line2D(*line.T, color=colour, ls=pen.dashes, lw=pen.width, solid_capstyle="butt"))
        if pen.note:
            width, height = size = note_size(pen.note)
            ax.add_patch(Rectangle(tuple(place - size / 2), width, height, fc="white", lw=0, zorder=3))
            self._write(ax, place, pen.note, NOTE_SIZE, color=pen.colour)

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


def note_size(note: str) -> np.ndarray:
    return np.add(measure(note, NOTE_SIZE, text_style([note])), (3, 0))


def shapes_of(route: np.ndarray, pen: Pen) -> tuple[np.ndarray, list[np.ndarray], list[np.ndarray]]:
    """An edge's line, the corners of each arrowhead, and the centre of each circle."""
    line, heads, circles = route.copy(), [], []
    for mark, end, inner in zip(pen.marks, (0, -1), (1, -2), strict=True):
        tip = route[end]
        back = (route[inner] - tip) / np.linalg.norm(route[inner] - tip)
        side = np.array([-back[1], back[0]]) * max(4.8, 3.4 + pen.width * 0.7)
        if mark is Mark.ARROW:
            heads.append(np.array([tip, tip + _HEAD * back + side, tip + _HEAD * back - side]))
        elif mark is Mark.CIRCLE:
            circles.append(tip + 4.2 * back)
        if mark is not Mark.TAIL:
            line[end] = tip + (_HEAD - 0.5 if mark is Mark.ARROW else 7.6) * back
    return line, heads, circles

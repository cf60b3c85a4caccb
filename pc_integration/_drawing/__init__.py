"""Pictures of graphs and of tests. Only this folder draws with matplotlib."""

from .canvas import (
    BLUE,
    CIRCLE_RADIUS,
    INK,
    NAME_SIZE,
    NOTE_SIZE,
    ORANGE,
    PURPLE,
    SAMPLE,
    note_size,
    shapes_of,
)
from .labels import LINE_SPACING, without_font
from .pictures import draw, draw_comparison, graph_picture
from .plots import draw_significance, draw_test, significance_axes, test_axes
from .rendering import render

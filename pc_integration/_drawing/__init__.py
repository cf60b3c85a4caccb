"""Pictures of graphs and of tests. Only this folder draws with matplotlib."""

from .labels import without_font
from .pictures import draw, draw_comparison, graph_picture
from .plots import draw_significance, draw_test, significance_axes, test_axes
from .rendering import render

"""A picture as the bytes of a file, made without pyplot and whatever its settings are."""

import io
from collections.abc import Callable

import matplotlib.style
from matplotlib.figure import Figure

from .labels import without_glyph_warnings

_DPI = 150
_MOST_PIXELS = 8000  # along a side


def render(paint: Callable[[Figure], object], file_format: str) -> bytes:
    content = io.BytesIO()
    # In SVG and PDF, names stay text that can be searched, and the same graph gives the same bytes.
    settings = {"svg.fonttype": "none", "svg.hashsalt": "wgcm", "pdf.fonttype": 42}
    with matplotlib.style.context(["default", settings]), without_glyph_warnings():
        figure = Figure()
        paint(figure)
        dpi = min(_DPI, _MOST_PIXELS / max(figure.get_size_inches()))
        undated = {"CreationDate" if file_format == "pdf" else "Date": None}
        figure.savefig(content, format=file_format, dpi=dpi, metadata=undated)
    return content.getvalue()

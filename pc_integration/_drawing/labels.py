"""Users' names as labels: literal, wrapped, and in a font that has their letters if the machine has one."""

import re
import textwrap
import unicodedata
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

from matplotlib import font_manager
from matplotlib.textpath import text_to_path

LINE_SPACING = 1.25
_FONT = "DejaVu Sans"  # comes with matplotlib
_UNPRINTABLE = re.compile("[\0-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def label(name: object, width: int = 22) -> str:
    """The name in lines of about equal length, broken after blanks and underscores."""
    text = _UNPRINTABLE.sub(" ", str(name))
    if len(text) <= width:
        return text
    balanced = min(width, len(text) // -(-len(text) // width) + 5)
    lines = [""]
    for word in re.findall(r"[^ _./-]*[ _./-]*", text):
        for part in textwrap.wrap(word, width, drop_whitespace=False):
            if lines[-1] and len(lines[-1] + part.rstrip()) > balanced:
                lines.append("")
            lines[-1] += part
    return "\n".join(line.strip() for line in lines)


def text_style(texts: Iterable[str]) -> dict[str, Any]:
    """Keywords for matplotlib's Text under which `$`, `_` and other scripts come out as they are."""
    families = [_FONT]
    lacking = {ord(letter) for text in texts for letter in text if not letter.isspace()} - _letters(_FONT)
    installed = sorted({font.name for font in font_manager.fontManager.ttflist}) if lacking else []
    for family in installed:
        if lacking and not family.replace(" ", "").startswith("LastResort") and lacking & _letters(family):
            families.append(family)
            lacking -= _letters(family)
    return {"family": [*families, "sans-serif"], "parse_math": False, "usetex": False}


def measure(text: str, size: float, style: dict[str, Any]) -> tuple[float, float]:
    font = font_manager.FontProperties(family=style["family"], size=size)
    lines = text.split("\n")
    with without_glyph_warnings():
        widths = [text_to_path.get_text_width_height_descent(line or " ", font, False)[0] for line in lines]
    # Whoever opens an SVG may have the wide letters that this machine lacks.
    widths += [size * sum(unicodedata.east_asian_width(c) in "WF" for c in line) for line in lines]
    return max(widths), len(lines) * size * LINE_SPACING


def without_font(names: Iterable[object]) -> list[str]:
    """The names with a letter that no installed font has."""
    labels = {str(name): label(name).replace("\n", "") for name in names}
    letters = frozenset().union(*map(_letters, text_style(labels.values())["family"][:-1]))
    return [name for name, text in labels.items() if not letters.issuperset(map(ord, text))]


@contextmanager
def without_glyph_warnings() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        yield


@cache
def _letters(family: str) -> frozenset[int]:
    with suppress(OSError, RuntimeError):  # a font may be broken, or gone since matplotlib listed it
        path = next(font.fname for font in font_manager.fontManager.ttflist if font.name == family)
        return frozenset(font_manager.get_font(path).get_charmap())
    return frozenset()

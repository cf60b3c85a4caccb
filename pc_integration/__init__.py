"""Causal graphs from tables: searches with WGCM, or with any other test of causal-learn."""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._analysis import Comparison, Explanation, check, compare, explain, strengths
    from ._drawing import draw, draw_comparison, draw_significance, draw_test
    from ._effects import effect
    from ._graph import from_causallearn, to_causallearn
    from ._io import read_graph, read_table, write_graph
    from ._knowledge import Knowledge
    from ._orientation import to_dag
    from ._report import report
    from ._search import bootstrap, fci, hybrid, neighbours, pc, skeleton
    from ._time import collapse

__all__ = [
    "Comparison",
    "Explanation",
    "Knowledge",
    "bootstrap",
    "check",
    "collapse",
    "compare",
    "draw",
    "draw_comparison",
    "draw_significance",
    "draw_test",
    "effect",
    "explain",
    "fci",
    "from_causallearn",
    "hybrid",
    "neighbours",
    "pc",
    "read_graph",
    "read_table",
    "report",
    "skeleton",
    "strengths",
    "to_causallearn",
    "to_dag",
    "write_graph",
]

# Names load on first use, so that `wgcm --help` answers without the numerical libraries.
_FOLDERS = {
    "_analysis": ["Comparison", "Explanation", "check", "compare", "explain", "strengths"],
    "_drawing": ["draw", "draw_comparison", "draw_significance", "draw_test"],
    "_effects": ["effect"],
    "_graph": ["from_causallearn", "to_causallearn"],
    "_io": ["read_graph", "read_table", "write_graph"],
    "_knowledge": ["Knowledge"],
    "_orientation": ["to_dag"],
    "_report": ["report"],
    "_search": ["bootstrap", "fci", "hybrid", "neighbours", "pc", "skeleton"],
    "_time": ["collapse"],
}


def __getattr__(name: str) -> Any:
    for folder, names in _FOLDERS.items():
        if name in names:
            return getattr(import_module(f".{folder}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


def _moved(old: str, name: str, folder: str) -> None:
    """Keep a name importable where pickles and installed scripts look for it."""

    def find(wanted: str) -> Any:
        if wanted != name:
            raise AttributeError(wanted)
        return getattr(import_module(f".{folder}", __name__), name)

    module = sys.modules[f"{__name__}.{old}"] = ModuleType(f"{__name__}.{old}")
    vars(module)["__getattr__"] = find


_moved("_cli", "main", "_command")
_moved("_compare", "Comparison", "_analysis")
_moved("_explain", "Explanation", "_analysis")
_moved("_table", "TableWarning", "_io")

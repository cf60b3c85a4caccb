"""Causal graphs from tables: PC and FCI with WGCM, or with any other test of causal-learn."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._bootstrap import bootstrap
    from ._compare import Comparison, compare
    from ._convert import from_causallearn, to_causallearn
    from ._draw import draw, draw_comparison
    from ._equivalence import to_dag
    from ._explain import Explanation, explain
    from ._export import read_graph, write_graph
    from ._knowledge import Knowledge
    from ._plots import draw_significance, draw_test
    from ._search import fci, pc, skeleton
    from ._table import read_table

__all__ = [
    "Comparison",
    "Explanation",
    "Knowledge",
    "bootstrap",
    "compare",
    "draw",
    "draw_comparison",
    "draw_significance",
    "draw_test",
    "explain",
    "fci",
    "from_causallearn",
    "pc",
    "read_graph",
    "read_table",
    "skeleton",
    "to_causallearn",
    "to_dag",
    "write_graph",
]

# Names load on first use, so that `wgcm --help` answers without the numerical libraries.
_MODULES = {
    "_bootstrap": ["bootstrap"],
    "_compare": ["Comparison", "compare"],
    "_convert": ["from_causallearn", "to_causallearn"],
    "_draw": ["draw", "draw_comparison"],
    "_equivalence": ["to_dag"],
    "_explain": ["Explanation", "explain"],
    "_export": ["read_graph", "write_graph"],
    "_knowledge": ["Knowledge"],
    "_plots": ["draw_significance", "draw_test"],
    "_search": ["fci", "pc", "skeleton"],
    "_table": ["read_table"],
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

"""`report`: gather the answers about a graph, and fill in the template."""

import os
import platform
from collections.abc import Hashable
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2
import networkx as nx
import numpy as np
import pandas as pd

from wgcm_ci import WGCM
from wgcm_ci._border import Interface, write_atomically

from .._analysis import (
    Check,
    as_table,
    engine_for,
    graph_for,
    grouped_doubts,
    implications,
    measure_edges,
    run_check,
)
from .._drawing import (
    CIRCLE_RADIUS,
    LINE_SPACING,
    NAME_SIZE,
    NOTE_SIZE,
    SAMPLE,
    graph_picture,
    note_size,
    shapes_of,
)
from .._graph import edges_of, often_absent, with_strengths, with_support
from .._io import check_writable
from .._time import is_lagged
from . import facts
from .rerun import Origin, rerun_facts

_LIBRARIES = ("wgcm-ci", "causal-learn", "numpy", "scipy", "pandas", "lightgbm", "networkx")
_ARROWS = {"-->": "→", "---": "—", "<->": "↔", "o->": "o→", "o-o": "o—o", "--o": "—o"}


def report(
    graph: Any,
    data: np.ndarray | pd.DataFrame,
    path: str | os.PathLike[str],
    *,
    support: nx.DiGraph | None = None,
    title: str | None = None,
    test: str | WGCM = "wgcm",
    n_jobs: int | None = 1,
    client: Any = None,
    progress: bool | None = None,
    **options: Any,
) -> None:
    """Write one HTML page about a graph, which opens offline and holds no rows of the table.

    It has the picture, each edge's strength, plot and evidence, the doubts and conflicts, the result of
    `check`, and how each column was read.

    Parameters
    ----------
    graph
        A result of a search on `data`, or a graph of your own on its columns.
    path
        An .html file. One that is there is replaced only once the new one is complete.
    support
        A result of `bootstrap`, to show each edge's support.
    title
        The page's heading.
    test, n_jobs, client, progress, **options
        For `strengths` and `check`. Pass the `WGCM` that made the graph, or the same options.

    Examples
    --------
    >>> from pc_integration import hybrid, read_table, report
    >>> table = read_table("examples/greenhouse.csv", columns=["sunlight", "vents", "temperature"])
    >>> report(hybrid(table), table, "report.html", title="What warms the greenhouse?")
    """
    running = {"n_jobs": n_jobs, "client": client, "progress": progress}
    page: Any = {"support": support, "title": "Causal graph" if title is None else title, "origin": None}
    write_report(
        graph, data, Path(path).expanduser(), **page, running=running, options=options | {"test": test}
    )


def write_report(
    graph: Any,
    data: Any,
    path: Path,
    *,
    support: nx.DiGraph | None,
    title: str,
    origin: Origin | None,
    outcome: Hashable | None = None,
    running: dict[str, Any],
    options: dict[str, Any],
) -> tuple[nx.Graph, Check | str]:
    """Returns the graph with its strengths, and the result of `check`, or why there is none."""
    check_page(path)
    options = dict(options)
    test = options.pop("test", "wgcm")
    graph = graph_for(graph, data, options)
    if not graph:
        raise ValueError("The graph has no nodes, so there is nothing to report.")
    graph = graph if support is None else with_support(graph, support)
    engine, position = engine_for(graph, data, test, options)
    measures = measure_edges(graph, engine, position)
    graph = with_strengths(graph, as_table(measures))
    alpha = graph.graph.get("alpha", 0.05)
    checked: Check | str
    try:
        implied = implications(graph)
    except ValueError as error:
        checked = str(error)
    else:
        checked = run_check(implied, engine, position, alpha, **running)

    measured = {frozenset(measure.edge[:2]): measure for measure in measures}
    interface: Interface = "python" if origin is None else "command"
    cards = [
        facts.card_of(graph, edge, measured.get(frozenset(edge[:2])), interface) for edge in edges_of(graph)
    ]
    picture = graph_picture(graph, title="", whole=True)
    number = {node: i for i, node in enumerate(picture.nodes)}
    lagged = {node for node in graph if node not in number}  # the picture shows each under its column
    by_name = {str(column): i for column, i in number.items()}
    number |= {node: by_name[str(graph.nodes[node]["column"])] for node in lagged}
    joined = {number[node] for card in cards for node in card.edge[:2]}
    attrs = getattr(data, "attrs", {})
    content = _template().render(
        title=title,
        about=graph.graph,
        number=number,
        picture=picture,
        has_lags=is_lagged(graph),
        cards=cards,
        alone=[node for node in picture.nodes if number[node] not in joined],
        absent=facts.absent_pairs(graph, number, interface),
        doubts=grouped_doubts(graph, interface),
        outcome=outcome,
        effects=outcome and facts.effects_on(graph, data, outcome, alpha=alpha, test=test, **options),
        check=checked,
        support=support and support.graph,
        often_absent=often_absent(graph, support),
        rows=len(engine.frame),
        columns=facts.columns_of(engine, lagged),
        warnings=facts.table_warnings(engine, origin),
        left_out=attrs.get("left_out", {}),
        notes=facts.reading_notes(attrs),
        options=facts.settings(engine),
        command=origin and str(origin),
        rerun=rerun_facts(picture.nodes, origin),
        versions={"Python": platform.python_version()} | {name: version(name) for name in _LIBRARIES},
    )
    write_atomically(path, content.encode(errors="backslashreplace"))
    return graph, checked


def check_page(path: Path) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"Cannot write '{path}': a report's extension must be .html.")
    check_writable(path)


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["points"] = lambda points: " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    environment.filters["counted"] = lambda count, noun: f"{count:,} {noun}{'s' * (count != 1)}"
    environment.filters["percent"] = "{:.0%}".format
    environment.globals.update(
        arrows=_ARROWS,
        shapes_of=shapes_of,
        note_size=note_size,
        sample=np.array([(0, 0), (SAMPLE, 0)]),
        sizes={"name": NAME_SIZE, "note": NOTE_SIZE, "circle": CIRCLE_RADIUS, "spacing": LINE_SPACING},
    )
    return environment.get_template("page.html")

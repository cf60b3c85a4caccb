"""Pictures of a graph, and of its differences from another."""

from collections.abc import Hashable
from itertools import chain
from typing import Any

import networkx as nx
import pandas as pd
from matplotlib.axes import Axes

from .._analysis import compare, named_like
from .._graph import Edge, as_networkx, edges_of, is_bootstrap, with_strengths, with_support
from .._time import collapse, is_lagged, is_past_label
from .canvas import BLUE, GREY, ORANGE, PURPLE, Pen, Picture, Stroke, new_figure
from .pens import key_of, lags_in_words, pen_of

_FAULTS = {
    "found": Pen(),
    "missing": Pen(colour=GREY, dashes="dotted", width=1.6),
    "extra": Pen(colour=ORANGE, dashes="dashed", width=1.6),
    "reversed": Pen(colour=PURPLE, width=2.4),
    "other end marks": Pen(colour=BLUE, dashes="dashdot", width=1.6),
}


def draw(
    graph: nx.Graph,
    *,
    strengths: pd.DataFrame | None = None,
    support: nx.DiGraph | None = None,
    min_support: float = 0.5,
    title: str | None = None,
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw a CPDAG, a PAG, a DAG, a skeleton or a result of `bootstrap`, with causes before effects.

    A sure arrow has a solid head, and an unsure one a hollow head. A weak edge is pale, an edge in doubt is
    dashed, and "!" marks an edge in a conflict. A graph with lags shows each column once, with the lags on
    the edges.

    Parameters
    ----------
    strengths
        A result of `strengths`. Each edge is labelled with its strength and the sign of its trend, and
        stronger edges are wider.
    support
        A result of `bootstrap`. Each edge is labelled with the share of the resamples that have it and,
        if it points one way, the share in which it points that way.
    min_support
        If `graph` itself is a result of `bootstrap`, the least share for which a pair is drawn.
    title
        By default, the kind of graph, the test and alpha.
    legend
        Whether to explain the kinds of edge below the graph.
    ax
        Axes to fit the picture into. By default, a new figure of the size that the graph needs.

    Returns
    -------
    matplotlib.axes.Axes
        Save it with ``ax.figure.savefig(path)``.

    Examples
    --------
    >>> from pc_integration import draw, hybrid, read_table
    >>> table = read_table("examples/greenhouse.csv", columns=["sunlight", "vents", "temperature"])
    >>> ax = draw(hybrid(table))
    >>> ax.figure.savefig("graph.png")
    """
    if not 0 <= min_support <= 1:
        raise ValueError(f"min_support must be a share between 0 and 1, not {min_support!r}.")
    graph = graph if strengths is None else with_strengths(graph, strengths)
    graph = graph if support is None else with_support(graph, support)
    return _show(graph_picture(graph, min_support=min_support, title=title, legend=legend), ax)


def draw_comparison(
    found: Any,
    truth: Any,
    *,
    equivalence: bool = True,
    title: str | None = None,
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw the edges of `found` as right, extra or reversed, and those of `truth` that it misses.

    The graphs and `equivalence` are those of `compare`; the other arguments are those of `draw`.

    Examples
    --------
    >>> import networkx as nx
    >>> from pc_integration import draw_comparison
    >>> truth = nx.DiGraph([("rain", "wet"), ("hose", "wet")])
    >>> found = nx.DiGraph([("rain", "wet"), ("rain", "hose")])
    >>> ax = draw_comparison(found, truth, equivalence=False)
    >>> ax.figure.savefig("comparison.png")
    """
    scores = compare(found, truth, equivalence=equivalence)
    found = named_like(found, truth, "found")
    if is_lagged(found) and not any(map(is_past_label, as_networkx(truth, "truth"))):
        found = collapse(found)
    listed = {"extra": scores.extra, "reversed": scores.reversed, "other end marks": scores.misoriented}
    faults = {frozenset(pair): fault for fault, pairs in listed.items() for pair in pairs}
    counts = dict.fromkeys(_FAULTS, 0) | {"missing": len(scores.missing)}
    strokes = [Stroke(u, v, _FAULTS["missing"]) for u, v in scores.missing]
    for edge in _drawn_edges(found)[0]:
        fault = faults.get(frozenset(edge[:2]), "found")
        counts[fault] += 1
        strokes.append(Stroke(edge.source, edge.target, _FAULTS[fault]._replace(marks=edge.marks)))
    key = {f"{fault} ({counts[fault]})": pen for fault, pen in _FAULTS.items() if legend and counts[fault]}
    if title is None:
        title = ", ".join(filter(None, [_caption(found), f"SHD {scores.shd}"]))
    return _show(Picture(list(dict.fromkeys(chain(found, *scores.missing))), strokes, key, title), ax)


def graph_picture(
    graph: nx.Graph,
    *,
    min_support: float = 0.5,
    title: str | None = None,
    legend: bool = True,
    whole: bool = False,
) -> Picture:
    """Unless `whole`, a target has only its neighbours."""
    graph = collapse(graph) if is_lagged(graph) else graph
    edges, subtitles = _drawn_edges(graph)
    if is_bootstrap(graph):
        edges = [edge for edge in edges if edge.attributes["adjacency"] >= min_support]
    strokes = [Stroke(edge.source, edge.target, pen_of(graph, edge), str(edge)) for edge in edges]
    key = key_of(graph, edges, [stroke.pen for stroke in strokes]) if legend else {}
    target = None if whole else graph.graph.get("target")
    nodes = [node for node in graph if target in (None, str(node)) or graph.degree(node)]
    return Picture(nodes, strokes, key, _caption(graph) if title is None else title, subtitles)


def _drawn_edges(graph: nx.Graph) -> tuple[list[Edge], dict[Hashable, str]]:
    """After `collapse`, two columns may act on each other. An edge to itself goes under a column's name."""
    if not (isinstance(graph, nx.DiGraph) and graph.graph.get("kind") == "summary"):
        return edges_of(graph), {}
    edges: dict[Hashable, Edge] = {}
    own_past = {}
    for u, v, arc in graph.edges(data=True):
        edge = Edge(u, v, arc["kind"], arc)
        if u == v:
            own_past[u] = f"own {lags_in_words(arc['lags'])}"
        else:
            edges.setdefault((u, v) if edge.is_one_way else frozenset((u, v)), edge)
    return list(edges.values()), own_past


def _caption(graph: nx.Graph) -> str:
    templates = {"kind": "{}", "test": "test {}", "alpha": "alpha {}"}
    return ", ".join(
        text.format(graph.graph[name]) for name, text in templates.items() if name in graph.graph
    )


def _show(picture: Picture, ax: Axes | None) -> Axes:
    if ax is None:
        ax = picture.axes_on(new_figure(layout="none"))
    picture.paint(ax)
    return ax

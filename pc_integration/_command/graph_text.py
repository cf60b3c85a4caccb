"""Graphs as the command prints them. It is apart from text.py since it needs causal-learn, which is slow."""

import networkx as nx

from wgcm_ci._border import listed

from .._analysis import Explanation, doubts
from .._graph import Edge, edges_of, often_absent
from .arguments import with_flags
from .text import aligned, counted, joined, page

_REASONS_SHOWN = 10


def graph(found: nx.Graph, support: nx.DiGraph | None) -> str:
    edges = edges_of(found)
    about = "{kind}, test {test}, alpha {alpha:g}".format_map(found.graph)
    at = " at {target}".format_map(found.graph) if "target" in found.graph else ""
    lines = [f"{counted(len(edges), 'edge')}{at} among {len(found)} columns ({about})"]
    lines += aligned([_edge_cells(edge) for edge in edges])
    if "target" not in found.graph and (alone := list(nx.isolates(found))):
        lines.append(f"No edge: {joined(alone)}")
    lines += [f"Conflict: {sentence}" for sentence in found.graph.get("conflicts", "").splitlines()]
    for heading, of_edges in (("May be spurious", True), ("Absent, but may be real", False)):
        reasons = [
            f"{heading}: {listed(f'{u} - {v}' for u, v in pairs)}. Reason: {with_flags(reason)}."
            for reason, pairs in doubts(found, of_edges=of_edges).items()
        ]
        lines += reasons[:_REASONS_SHOWN]
        if more := reasons[_REASONS_SHOWN:]:
            lines.append(f"{heading}: others, for {counted(len(more), 'more reason')}; see 'wgcm report'")
    for u, v, _, shares in often_absent(found, support):
        lines.append(f"Not in the graph, but in {shares['adjacency']:.0%} of resamples: {u} and {v}")
    return page(lines)


def explanation(found: nx.Graph, pair: Explanation) -> str:
    facts = found.get_edge_data(pair.a, pair.b) or found.get_edge_data(pair.b, pair.a) or {}
    strength = ["Strength {strength:.2f}, {trend}.".format_map(facts)] if "strength" in facts else []
    return page([with_flags(str(pair)), *strength])


def _edge_cells(edge: Edge) -> list[str]:
    pvalue = edge.attributes["pvalue"]  # 0 only by underflow
    cells = [str(edge), f"p = {pvalue:.2g}" if pvalue else "p < 1e-300"]
    is_measured = "strength" in edge.attributes
    cells.append("strength {strength:.2f}, {trend}".format_map(edge.attributes) if is_measured else "")
    if "adjacency" in edge.attributes:
        arrow = f", this way in {edge.attributes['direction']:.0%}" if edge.is_one_way else ""
        cells.append(f"in {edge.attributes['adjacency']:.0%} of resamples{arrow}")
    return [*cells, "" if edge.reliable else "unreliable"]

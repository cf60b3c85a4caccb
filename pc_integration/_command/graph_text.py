"""Graphs as the command prints them. It is apart from text.py since it needs causal-learn, which is slow."""

from collections.abc import Sequence

import networkx as nx

from wgcm_ci._border import listed

from .._analysis import Explanation, grouped_doubts
from .._graph import Edge, edges_of, often_absent, standing_of
from .._time import collapse, is_lagged
from .text import aligned, counted, joined, page

_HEADINGS = {
    "sure": "Sure arrows ({}): at least 75% of resamples agree on the direction",
    "unsure": "Unsure arrows ({}): do not rely on the direction",
    "arrow": "Arrows ({}): their support was not measured",
    "open": "Edges with no single direction ({})",
    "weak": "Weak edges ({}): most resamples lack them, or chance could explain them",
}
_SHOWN = 3


def graph(found: nx.Graph, support: nx.DiGraph | None) -> str:
    edges = edges_of(found)
    columns = collapse(found) if is_lagged(found) else found
    about = "{kind}, test {test}, alpha {alpha:g}".format_map(found.graph)
    about += ", lags up to {lags}, step {step}".format_map(found.graph) if is_lagged(found) else ""
    at = " at {target}".format_map(found.graph) if "target" in found.graph else ""
    lines = [f"{counted(len(edges), 'edge')}{at} among {len(columns)} columns ({about})"]
    rows = list(zip(edges, aligned([_edge_cells(edge) for edge in edges]), strict=True))
    for standing, heading in _HEADINGS.items():
        if own := [row for edge, row in rows if standing_of(found, edge) == standing]:
            lines += ["", heading.format(len(own)), *own]
    remarks = _first([f"Conflict: {sentence}" for sentence in found.graph.get("conflicts", "").splitlines()])
    if "target" not in found.graph and (alone := list(nx.isolates(columns))):
        remarks.insert(0, f"No edge: {joined(alone)}")
    for u, v, _, shares in often_absent(found, support):
        remarks.append(f"Not in the graph, but in {shares['adjacency']:.0%} of resamples: {u} and {v}")
    return page([*lines, *[""][: len(remarks)], *remarks, *_doubts(found, edges)])


def explanation(found: nx.Graph, pair: Explanation) -> str:
    facts = found.get_edge_data(pair.a, pair.b) or found.get_edge_data(pair.b, pair.a) or {}
    strength = ["Strength {strength:.2f}, {trend}.".format_map(facts)] if "strength" in facts else []
    return page([str(pair), *strength])


def _doubts(found: nx.Graph, edges: list[Edge]) -> list[str]:
    if not (groups := grouped_doubts(found, "command")):
        return []
    marked = sum(not edge.reliable for edge in edges)
    count = f" ({marked} of {counted(len(edges), 'edge')} in doubt)" if marked else ""
    lines = ["", f"Doubts, the most serious first{count}:"]
    for number, group in enumerate(groups, 1):
        lines.append(f"{number}. {group.title}.")
        lines += [f"   {detail}" for detail in _first(group.details)]
        for heading, pairs in (("May be spurious", group.edges), ("Absent, but may be real", group.absent)):
            if pairs:
                lines.append(f"   {heading} ({len(pairs)}): {listed(f'{u} - {v}' for u, v in pairs)}")
        lines.append(f"   Remedy: {group.remedy}.")
    return lines


def _first(sentences: Sequence[str]) -> list[str]:
    if len(sentences) <= _SHOWN + 1:
        return list(sentences)
    return [*sentences[:_SHOWN], f"... and {len(sentences) - _SHOWN} more, which 'wgcm report' lists."]


def _edge_cells(edge: Edge) -> list[str]:
    facts = edge.attributes
    cells = [str(edge), f"q = {facts['qvalue']:.2g}" if facts["qvalue"] else "q < 1e-300"]  # 0 by underflow
    cells.append("strength {strength:.2f}, {trend}".format_map(facts) if "strength" in facts else "")
    arrow = ", this way in {direction:.0%}" if edge.is_one_way else ""
    cells.append(
        ("in {adjacency:.0%} of resamples" + arrow).format_map(facts) if "adjacency" in facts else ""
    )
    return [*cells, "" if edge.reliable else "in doubt"]

"""Which line stands for what. Nothing rests on colour alone, so a picture also reads in grey."""

import networkx as nx

from .._analysis import explained
from .._graph import Edge, Mark, is_bootstrap
from .canvas import BLUE, INK, ORANGE, RED, Pen

_MEANINGS = {
    "-->": "causes",
    "---": "direction unknown",
    "o->": "causes, or shares a hidden cause",
    "<->": "hidden common cause",
    "o-o": "direction or hidden cause unknown",
}
_TRENDS = {
    "increasing": ("+", BLUE, "rises with it"),
    "decreasing": ("\N{MINUS SIGN}", RED, "falls with it"),
    "non-monotone": ("\N{PLUS-MINUS SIGN}", INK, "rises and falls"),
    "spread": ("\N{UP DOWN ARROW}", INK, "only the spread changes"),
    "categories": ("", INK, "differs by category"),
}
_CONFLICT = "!"


def pen_of(graph: nx.Graph, edge: Edge) -> Pen:
    facts, notes = edge.attributes, []
    pen = Pen(edge.marks) if edge.reliable else Pen(edge.marks, ORANGE, "dashed")
    if "adjacency" in facts:
        shares = [facts["adjacency"], facts["direction"]][: 1 + edge.is_one_way]
        notes.append("/".join(f"{100 * share:.0f}" for share in shares))
        is_unsure = edge.is_one_way and facts["direction"] < 0.5
        pen = pen._replace(width=0.5 + 1.7 * facts["adjacency"], hollow=is_unsure)
    if facts.get("trend") in _TRENDS:
        sign, colour, _ = _TRENDS[facts["trend"]]
        notes.insert(0, sign + f"{facts['strength']:.2f}".removeprefix("0"))
        pen = pen._replace(colour=colour, width=0.6 + 3.0 * facts["strength"])
    if graph.graph.get("conflicts") and (found := explained(graph, *edge[:2])) and found.conflicts:
        notes[:1] = [" ".join([*notes[:1], _CONFLICT])]
    return pen._replace(note="\n".join(notes))


def key_of(graph: nx.Graph, edges: list[Edge], pens: list[Pen]) -> dict[str, Pen]:
    """A sample of each thing that the picture has, under its meaning."""
    kinds = {edge.kind: Pen(edge.marks) for edge in edges}
    # Under FCI a bootstrap's arrow stands for o-> too, and so claims no cause.
    meanings = _MEANINGS | ({"-->": "mostly this way"} if is_bootstrap(graph) else {})
    key = {meaning: kinds[kind] for kind, meaning in meanings.items() if kind in kinds}
    trends = {edge.attributes.get("trend") for edge in edges}
    for trend, (sign, colour, meaning) in _TRENDS.items():
        if sign and trend in trends:
            key[meaning] = Pen(colour=colour, width=1.8, note=sign)
    if trends & set(_TRENDS):
        key["strength, 0 to 1" + "; no sign for categories" * ("categories" in trends)] = Pen(
            width=3, note=".80"
        )
    if doubted := [pen for edge, pen in zip(edges, pens, strict=True) if not edge.reliable]:
        key["rests on an unreliable test"] = Pen(
            colour=INK if trends & set(_TRENDS) else doubted[0].colour, dashes="dashed"
        )
    if any("adjacency" in edge.attributes for edge in edges):
        key["% of resamples with the edge / with its arrow"] = Pen(note="90/70")
    if any(pen.hollow for pen in pens):
        key["most resamples lack this arrow"] = Pen((Mark.TAIL, Mark.ARROW), hollow=True)
    if conflicts := len(graph.graph.get("conflicts", "").splitlines()):
        key[f"the evidence conflicts ({conflicts} in all)"] = Pen(note=_CONFLICT)
    return key

"""Which line stands for what. Nothing rests on colour alone, so a picture also reads in grey."""

import networkx as nx

from .._analysis import explained
from .._graph import Edge, Mark, standing_of
from .canvas import BLUE, INK, ORANGE, PALE, RED, Pen

_MEANINGS = {
    "-->": "causes (support not measured)",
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
    is_weak = standing_of(graph, edge) == "weak"
    pen = pen._replace(hollow=edge.is_one_way and edge.is_sure is False, opacity=PALE if is_weak else 1.0)
    if "adjacency" in facts:
        pen = pen._replace(width=0.5 + 1.7 * facts["adjacency"])
    if "adjacency" in facts and _shows_shares(graph):
        shares = [facts["adjacency"], facts["direction"]][: 1 + edge.is_one_way]
        notes.append("/".join(f"{100 * share:.0f}" for share in shares))
    if facts.get("trend") in _TRENDS:
        sign, colour, _ = _TRENDS[facts["trend"]]
        notes.insert(0, sign + f"{facts['strength']:.2f}".removeprefix("0"))
        pen = pen._replace(colour=colour, width=0.6 + 3.0 * facts["strength"])
    if graph.graph.get("conflicts") and (found := explained(graph, *edge[:2])) and found.conflicts:
        notes[:1] = [" ".join([*notes[:1], _CONFLICT])]
    if "lags" in facts:
        notes.append(lags_in_words(facts["lags"]))
    return pen._replace(note="\n".join(notes))


def lags_in_words(lags: list[int]) -> str:
    is_a_run = len(lags) > 2 and lags[-1] - lags[0] == len(lags) - 1
    return f"lag {lags[0]}\N{EN DASH}{lags[-1]}" if is_a_run else f"lag {','.join(map(str, lags))}"


def _shows_shares(graph: nx.Graph) -> bool:
    """Those of a bootstrap, which the user asked for. Hybrid's own would crowd every picture."""
    return "n_resamples" in graph.graph or graph.graph.get("algorithm") != "hybrid"


def key_of(graph: nx.Graph, edges: list[Edge], pens: list[Pen]) -> dict[str, Pen]:
    """A sample of each thing that the picture has, under its meaning."""
    kinds = {edge.kind: Pen(edge.marks) for edge in edges}
    arrow, key = Pen((Mark.TAIL, Mark.ARROW)), {}
    if any(edge.is_one_way and edge.is_sure for edge in edges):
        key["sure arrow"] = arrow
    if any(pen.hollow for pen in pens):
        key["unsure arrow: under 75% of resamples agree"] = arrow._replace(hollow=True)
    if key:
        kinds.pop("-->", None)
    meanings = _MEANINGS | ({} if "evidence" in graph.graph or "lags" in graph.graph else {"-->": "causes"})
    key |= {meaning: kinds[kind] for kind, meaning in meanings.items() if kind in kinds}
    if any(pen.opacity < 1 for pen in pens):
        key["weak edge: may be chance"] = Pen(opacity=PALE)
    trends = {edge.attributes.get("trend") for edge in edges}
    for trend, (sign, colour, meaning) in _TRENDS.items():
        if sign and trend in trends:
            key[meaning] = Pen(colour=colour, width=1.8, note=sign)
    if trends & set(_TRENDS):
        key["strength, 0 to 1" + "; no sign for categories" * ("categories" in trends)] = Pen(
            width=3, note=".80"
        )
    if doubted := [pen for edge, pen in zip(edges, pens, strict=True) if not edge.reliable]:
        key["edge in doubt"] = Pen(
            colour=INK if trends & set(_TRENDS) else doubted[0].colour, dashes="dashed"
        )
    if _shows_shares(graph) and any("adjacency" in edge.attributes for edge in edges):
        key["% of resamples with the edge / with its arrow"] = Pen(note="90/70")
    if any("lags" in edge.attributes for edge in edges):
        step = f" of {graph.graph['step']}" if "step" in graph.graph else ""
        key[f"the delay, in steps{step}"] = Pen(note="lag 1")
    if conflicts := len(graph.graph.get("conflicts", "").splitlines()):
        key[f"the evidence conflicts ({conflicts} in all)"] = Pen(note=_CONFLICT)
    return key

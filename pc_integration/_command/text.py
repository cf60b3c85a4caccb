"""Results and reports as the command prints them for people."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from pathlib import Path

import networkx as nx
import pandas as pd

from wgcm_ci import WGCMResult

from .._analysis import explain
from .._graph import Edge, edges_of


def reading(path: Path, frame: pd.DataFrame) -> str:
    lines = [f"Read {len(frame):,} rows and {_counted(frame.shape[1], 'column')} from {path}"]
    lines += [f"  note: {note}" for note in frame.attrs["notes"]]
    lines += [f"  left out {name!r}: {reason}" for name, reason in frame.attrs["left_out"].items()]
    return "\n".join(lines)


def column_types(types: Mapping[Hashable, str]) -> str:
    return "\n".join(
        f"  {kind}: {_joined(name for name in types if types[name] == kind)}"
        for kind in dict.fromkeys(types.values())
    )


def graph(found: nx.Graph, support: nx.DiGraph | None) -> str:
    edges = edges_of(found)
    about = "{kind}, test {test}, alpha {alpha:g}".format_map(found.graph)
    lines = [f"{_counted(len(edges), 'edge')} among {len(found)} columns ({about})"]
    lines += _aligned([_edge_cells(found, edge) for edge in edges])
    if alone := list(nx.isolates(found)):
        lines.append(f"No edge: {_joined(alone)}")
    lines += [f"Conflict: {sentence}" for sentence in found.graph.get("conflicts", "").splitlines()]
    for u, v, _, shares in [] if support is None else edges_of(support):
        if shares["adjacency"] >= 0.5 and not (found.has_edge(u, v) or found.has_edge(v, u)):
            lines.append(f"Not in the graph, but in {shares['adjacency']:.0%} of resamples: {u} and {v}")
    return _page(lines)


def test(result: WGCMResult, x: str, y: str, given: Sequence[str], alpha: float) -> str:
    verdict = "dependent" if result.pvalue <= alpha else "no evidence of dependence"
    condition = f" given {_joined(given)}" if given else ""
    return _page([f"{x} and {y}{condition}: {verdict} at alpha {alpha:g}", str(result)])


def selection(table: pd.DataFrame, target: str) -> str:
    about = "alpha {alpha:g}, correction {correction}".format_map(table.attrs)
    count = f"{table['significant'].sum()} of {_counted(len(table), 'predictor')}"
    rows = [["predictor", "p-value", "adjusted", "significant", ""]]
    for name, row in table.sort_values("pvalue", kind="stable").iterrows():
        pvalues = f"{row['pvalue']:.2g}", f"{row['pvalue_adjusted']:.2g}"
        doubt = "" if row["reliable"] else f"unreliable: {row['reason']}"
        rows.append([str(name), *pvalues, "yes" if row["significant"] else "no", doubt])
    return _page([f"{count} significant for {target} ({about})", *_aligned(rows)])


def _edge_cells(found: nx.Graph, edge: Edge) -> list[str]:
    pvalue = edge.attributes["pvalue"]  # 0 only by underflow
    cells = [str(edge), f"p = {pvalue:.2g}" if pvalue else "p < 1e-300"]
    if "adjacency" in edge.attributes:
        arrow = f", this way in {edge.attributes['direction']:.0%}" if edge.is_one_way else ""
        cells.append(f"in {edge.attributes['adjacency']:.0%} of resamples{arrow}")
    return [*cells, "" if edge.reliable else explain(found, edge.source, edge.target).reason]


def _aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["   ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def _joined(names: Iterable[Hashable]) -> str:
    return ", ".join(map(str, names))


def _page(lines: Iterable[str]) -> str:
    return "".join(f"{line}\n" for line in lines)

"""How far hybrid's edges and arrows can be believed.

python -m benchmarks.belief support FOLDER   support against truth, on the 13 tables with a known graph
python -m benchmarks.belief tiers FOLDER     arrows between known tiers, also with 2% of the rows left out
python -m benchmarks.belief chance           edges among independent columns
python -m benchmarks.belief correction       what the correction for many pairs costs on small tables

For `tiers`, each subfolder of FOLDER/tiered holds data.csv, and tiers.csv with each column's tier.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

from pc_integration import compare, hybrid, pc
from wgcm_ci import WGCM

from .harness import fixed, header, parser, row
from .scenarios import FAMILIES, Rng, structural_model
from .searches import TABLES, read_problem, tiered_folders

SURE = 0.75
_BANDS = {"Under 0.25": 0.0, "0.25 to 0.5": 0.25, "0.5 to 0.75": 0.5, "0.75 to 0.99": SURE, "1": 1.0}


def noise(rng: Rng, rows: int, columns: int) -> pd.DataFrame:
    return pd.DataFrame(rng.normal(size=(rows, columns))).add_prefix("g")


def overlapping_studies(rng: Rng, rows: int = 600) -> pd.DataFrame:
    """The chain a - b - c - d - e, where no row has both a and e."""
    columns, last = {}, 0.0
    for name in "abcde":
        last = columns[name] = 0.8 * last + rng.normal(size=2 * rows)
    table = pd.DataFrame(columns)
    table.loc[: rows - 1, "e"] = table.loc[rows:, "a"] = np.nan
    return table


def _arrows(graph: nx.DiGraph) -> Iterator[tuple[str, str, float]]:
    return ((u, v, arc["direction"]) for u, v, arc in graph.edges(data=True) if arc["kind"] == "-->")


def _share(events: list[bool]) -> str:
    return f"{sum(events)} of {len(events)}" + (f" ({np.mean(events):.0%})" if events else "")


def support(settings: argparse.Namespace) -> None:
    arrows, edges = [], []
    for name in TABLES:
        table, dag = read_problem(settings.folder, name)
        graph, pairs = hybrid(table, progress=False), nx.Graph(dag)
        arrows += [(share, dag.has_edge(u, v)) for u, v, share in _arrows(graph)]
        edges += [(share, pairs.has_edge(u, v)) for u, v, share in nx.Graph(graph).edges(data="adjacency")]
    header("Support", *_BANDS, "0.75 or more")
    bounds = [*zip(_BANDS.values(), [*list(_BANDS.values())[1:], 2], strict=True), (SURE, 2)]
    for title, found in (("Arrows that are right", arrows), ("Edges that are true", edges)):
        row(
            title, *(_share([right for share, right in found if low <= share < high]) for low, high in bounds)
        )
    print(f"\nSure arrows: {_share([share >= SURE for share, _ in arrows])}")


def tiers(settings: argparse.Namespace) -> None:
    titles = "Arrows between tiers that are right", "Sure ones that are right", "Sure arrows that turn"
    header("Table", *titles)
    totals: list[list[bool]] = [[], [], []]
    for folder in tiered_folders(settings.folder):
        table, tier = (
            pd.read_csv(folder / "data.csv"),
            pd.read_csv(folder / "tiers.csv", index_col=0).iloc[:, 0],
        )
        arrows = list(_arrows(hybrid(table, progress=False)))
        between = [
            (tier[u] < tier[v], s) for u, v, s in arrows if {u, v} <= {*tier.index} and tier[u] != tier[v]
        ]
        events = [[right for right, _ in between], [right for right, share in between if share >= SURE], []]
        for seed in range(settings.seed, settings.seed + 3):
            fewer = hybrid(table.sample(frac=0.98, random_state=seed), progress=False)
            again = {(u, v) for u, v, _ in _arrows(fewer)}
            events[2] += [(v, u) in again for u, v, share in arrows if share >= SURE]
        row(folder.name, *map(_share, events))
        totals = [total + each for total, each in zip(totals, events, strict=True)]
    row("All", *map(_share, totals))


def chance(settings: argparse.Namespace) -> None:
    header("Edges, mean of 10 tables", "`hybrid`", "`hybrid(correction=None)`", "`pc`", "`pc`, unmarked")
    rng = np.random.default_rng(settings.seed)
    for rows, columns in ((60, 100), (100, 50), (250, 30), (1000, 30)):
        counts = []
        for table in (noise(rng, rows, columns) for _ in range(10)):
            options = {"test": WGCM(table), "progress": False}
            graphs = hybrid(table, **options), hybrid(table, correction=None, **options), pc(table, **options)
            unmarked = sum(reliable for *_, reliable in nx.Graph(graphs[2]).edges(data="reliable"))
            counts.append([*(nx.Graph(graph).size() for graph in graphs), unmarked])
        row(f"{rows:,} rows, {columns} columns", *fixed(np.mean(counts, axis=0), 1))


def correction(settings: argparse.Namespace) -> None:
    header("Rows", "`correction`", "Precision", "Recall", "F1")
    seeds = range(settings.seed, settings.seed + 10)
    for rows in (100, 250):
        problems = [structural_model(law, seed, rows=rows) for law in FAMILIES.values() for seed in seeds]
        for choice in ("bh", None):
            scores = [compare(hybrid(data, correction=choice, progress=False), dag) for data, dag in problems]
            figures = [(s.adjacency_precision, s.adjacency_recall, s.adjacency_f1) for s in scores]
            row(rows, f"`{choice!r}`", *fixed(np.mean(figures, axis=0), 2))


def main() -> None:
    parts = {part.__name__: part for part in (support, tiers, chance, correction)}
    options = parser(__doc__)
    options.add_argument("part", choices=parts)
    options.add_argument("folder", type=Path, nargs="?", metavar="FOLDER")
    options.add_argument("--seed", type=int, default=500)
    settings = options.parse_args()
    parts[settings.part](settings)


if __name__ == "__main__":
    main()

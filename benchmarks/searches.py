"""hybrid beside pc, Tetrad's BOSS and RCoT's PC, all with default settings. speed.py has the times.

python -m benchmarks.searches FOLDER [--parts tables families] [--without RCoT] [--first-seed 100]

FOLDER/NAME holds data.csv, and truth.csv with the columns cause and effect. The parts:
  tables       the 13 tables with a known graph, and the isolated columns of boston
  families     the five families with 16 and with 30 edges, and the share of absences that explain doubts
  kinds        the simulated tables of benchmarks/kinds.py
  wide         100 columns and 5,000 rows, without the peers
  local        neighbours on 500 columns and 2,000 rows
"""

import argparse
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

from pc_integration import compare, explain, hybrid, neighbours, pc

from .harness import fixed, header, parser, row, timed
from .kinds import KINDS, Problem
from .peers import rcot_pc
from .scenarios import FAMILIES, additive, skeleton_f1, structural_model
from .tetrad_peer import boss

TABLES = [
    *("sachs", "light_tunnel", "light_tunnel_polariser", "child", "alarm", "assembly", "syntren"),
    *("gp_sparse", "gp_dense", "post_nonlinear", "ecoli70", "magic_niab", "sangiovese"),
]
Search = Callable[[pd.DataFrame], nx.DiGraph]


def _rcot(table: pd.DataFrame) -> nx.DiGraph:
    numbers = table.apply(lambda column: column if column.dtype.kind in "iuf" else pd.factorize(column)[0])
    return nx.relabel_nodes(rcot_pc(numbers.to_numpy(dtype=float)), dict(enumerate(table.columns)))


SEARCHES: dict[str, Search] = {
    "hybrid": partial(hybrid, progress=False),
    "pc": partial(pc, progress=False),
    "Tetrad": boss,
    "RCoT": _rcot,
}


def _measure(problems: Iterable[Problem], searches: dict[str, Search]) -> np.ndarray:
    """For each search, the means of F1, SHD per true edge, and the share of absences doubted."""
    figures = []
    for table, truth in problems:
        for search in searches.values():
            graph, _ = timed(search, table)  # on one thread
            score = compare(graph, truth)
            apart = list(nx.non_edges(nx.Graph(truth))) if "evidence" in graph.graph else []
            doubted = [not (why := explain(graph, *pair)).reliable and not why.adjacent for pair in apart]
            figures.append([score.adjacency_f1, score.shd / truth.size(), np.mean(doubted or 0)])
    return np.reshape(figures, (-1, len(searches), 3)).mean(axis=0)


def _report(groups: dict[str, list[Problem]], searches: dict[str, Search]) -> np.ndarray:
    header("F1 / SHD per true edge", *searches)
    figures = []
    for name, problems in groups.items():
        figures.append(_measure(problems, searches))
        row(name, *(f"{f1:.2f} / {shd:.2f}" for f1, shd, _ in figures[-1]))
    means = np.mean(figures, axis=0)
    row("Mean", *(f"{f1:.3f} / {shd:.3f}" for f1, shd, _ in means))
    return means


def _seeds(settings: argparse.Namespace) -> range:
    return range(settings.first_seed, settings.first_seed + settings.seeds)


def read_problem(folder: Path, name: str) -> Problem:
    table = pd.read_csv(folder / name / "data.csv", nrows=2000 if name == "light_tunnel" else None)
    arrows = pd.read_csv(folder / name / "truth.csv")
    return table, nx.from_pandas_edgelist(arrows, "cause", "effect", create_using=nx.DiGraph)


def tiered_folders(folder: Path) -> list[Path]:
    return sorted(path.parent for path in folder.glob("tiered/*/tiers.csv"))


def tables(settings: argparse.Namespace, searches: dict[str, Search]) -> None:
    _report({name: [read_problem(settings.folder, name)] for name in TABLES}, searches)
    boston = pd.read_csv(settings.folder / "boston" / "data.csv")
    row(
        "Isolated columns of boston", *(nx.number_of_isolates(search(boston)) for search in searches.values())
    )


def families(settings: argparse.Namespace, searches: dict[str, Search]) -> None:
    for edges in (16, 30):
        models = {
            f"{name}, {edges} edges": [structural_model(law, seed, edges=edges) for seed in _seeds(settings)]
            for name, law in FAMILIES.items()
        }
        groups = {name: [(pd.DataFrame(data), dag) for data, dag in each] for name, each in models.items()}
        means = _report(groups, searches)
        row("Mean SHD", *fixed(edges * means[:, 1], 2))
        row("True absences that explain doubts", *(f"{share:.2%}" for share in means[:2, 2]))


def kinds(settings: argparse.Namespace, searches: dict[str, Search]) -> None:
    _report({name: [draw(seed) for seed in _seeds(settings)] for name, draw in KINDS.items()}, searches)


def wide(settings: argparse.Namespace, searches: dict[str, Search]) -> None:
    data, dag = structural_model(additive, settings.first_seed, rows=5000, nodes=100, edges=133)
    _report(
        {"100 columns, 5,000 rows": [(pd.DataFrame(data), dag)]}, {k: searches[k] for k in ("hybrid", "pc")}
    )


def local(settings: argparse.Namespace, searches: dict[str, Search]) -> None:
    header("neighbours, 3 targets each", "F1")
    figures = []
    for name, law in FAMILIES.items():
        data, dag = structural_model(law, settings.first_seed, rows=2000, nodes=500, edges=667)
        for target in [node for node in dag if dag.degree(node)][:3]:
            graph = neighbours(data, target, progress=False)
            figures.append(skeleton_f1(graph, nx.Graph(nx.Graph(dag).edges(target))))
        row(name, f"{np.mean(figures[-3:]):.2f}")
    row("All", f"{np.mean(figures):.2f}")


def main() -> None:
    parts = {part.__name__: part for part in (tables, families, kinds, wide, local)}
    options = parser(__doc__)
    options.add_argument("folder", type=Path)
    options.add_argument("--parts", nargs="+", default=parts, choices=parts)
    options.add_argument("--without", nargs="+", default=[], choices=["Tetrad", "RCoT"])
    options.add_argument("--seeds", type=int, default=5, help="graphs of each family or kind")
    options.add_argument("--first-seed", type=int, default=100)
    settings = options.parse_args()
    searches = {name: search for name, search in SEARCHES.items() if name not in settings.without}
    for name in settings.parts:
        parts[name](settings, searches)


if __name__ == "__main__":
    main()

"""hybrid(hidden=True) beside plain hybrid, fci and Tetrad's BOSS-FCI, where some common causes are hidden.

python -m benchmarks.confounders FOLDER [--parts tables simulated] [--without fci BOSS-FCI] [--first-seed 0]

  tables     11 third-party tables on at most 2,000 rows. An eighth of the columns are hidden, each a cause of
             two to four others, in three ways for each table
  simulated  the five families, with 14 columns, 2,000 rows and 3 hidden causes, where the PAG has <-> edges
"""

import argparse
from collections.abc import Iterator
from functools import partial
from itertools import combinations, count, islice
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

from pc_integration import fci, hybrid
from pc_integration._graph import Mark, marks_of
from pc_integration._orientation import pag_of

from .harness import fixed, header, parser, row, timed
from .kinds import Problem
from .scenarios import FAMILIES, additive, random_dag, standardise, structural_model
from .searches import TABLES, Search, read_problem
from .tetrad_peer import boss_fci

SEARCHES: dict[str, Search] = {
    "hybrid(hidden=True)": partial(hybrid, hidden=True, progress=False),
    "hybrid": partial(hybrid, progress=False),
    "fci": partial(fci, progress=False),
    "BOSS-FCI": boss_fci,
}


def tables(settings: argparse.Namespace) -> Iterator[Problem]:
    for name in TABLES:
        if name not in ("magic_niab", "syntren"):
            table, dag = read_problem(settings.folder, name)
            dag.add_nodes_from(table)
            causes = [column for column in table if 2 <= dag.out_degree(column) <= 4]
            for seed in range(settings.first_seed, settings.first_seed + 3):
                hidden = np.random.default_rng(seed).permutation(causes)[: max(table.shape[1] // 8, 1)]
                yield table.drop(columns=hidden)[:2000], dag


def confounded(family: str, seed: int, rows: int = 2000, nodes: int = 14) -> Problem:
    rng = np.random.default_rng(seed)
    dag = random_dag(nodes, nodes, rng)
    for hidden in range(nodes, nodes + 3):
        dag.add_edges_from((hidden, int(child)) for child in rng.choice(nodes, 2, replace=False))
    data = np.empty((rows, len(dag)))
    for node in nx.topological_sort(dag):
        parents = data[:, sorted(dag.predecessors(node))]
        data[:, node] = standardise(FAMILIES[family](parents, rng) if parents.size else rng.normal(size=rows))
    return pd.DataFrame(data[:, :nodes]), dag


def simulated(settings: argparse.Namespace) -> Iterator[Problem]:
    for number, family in enumerate(FAMILIES):
        problems = (confounded(family, seed) for seed in count(1000 * settings.first_seed + 100 * number))
        yield from islice((each for each in problems if _both_ways(pag_of(each[1], list(each[0])))), 6)


def _both_ways(marks: dict) -> set[frozenset]:
    return {frozenset((u, v)) for u in marks for v in marks[u] if marks[u][v] is marks[v][u] is Mark.ARROW}


def counts(graph: nx.DiGraph, dag: nx.DiGraph) -> list[float]:
    """The skeleton's F1; arrowheads, `-->` and `<->`, each with how many are right; and the true `<->`."""
    marks, truth = marks_of(graph), pag_of(dag, list(graph))
    ours, true = ({frozenset(p) for p in combinations(graph, 2) if p[1] in m[p[0]]} for m in (marks, truth))
    heads = [(u, v) for u in marks for v in marks[u] if marks[u][v] is Mark.ARROW]
    causes = [(u, v) for u, v in heads if marks[v][u] is Mark.TAIL]
    return [
        2 * len(ours & true) / (len(ours) + len(true)),
        *(len(heads), sum(not nx.has_path(dag, v, u) for u, v in heads)),
        *(len(causes), sum(nx.has_path(dag, u, v) for u, v in causes)),
        *(len(_both_ways(marks)), len(_both_ways(marks) & _both_ways(truth)), len(_both_ways(truth))),
    ]


def report(name: str, figures: dict[str, list[list[float]]]) -> None:
    header(
        name, "Skeleton F1", "Arrowheads right", "`-->` true", "`<->` right", "True `<->` found", "Seconds"
    )
    for search, rows in figures.items():
        _, heads, right, arrows, true, both, found, real, seconds = np.sum(rows, axis=0)
        shares = [(right, heads), (true, arrows), (found, both), (found, real)]
        cells = [f"{part:.0f} of {whole:.0f} ({part / whole:.0%})" if whole else "" for part, whole in shares]
        row(search, *fixed([np.mean(rows, axis=0)[0]]), *cells, f"{seconds:.0f}")


def main() -> None:
    parts = {part.__name__: part for part in (tables, simulated)}
    options = parser(__doc__)
    options.add_argument("folder", type=Path)
    options.add_argument("--parts", nargs="+", default=parts, choices=parts)
    options.add_argument("--without", nargs="+", default=[], choices=SEARCHES)
    options.add_argument("--first-seed", type=int, default=0)
    settings = options.parse_args()
    searches = {name: search for name, search in SEARCHES.items() if name not in settings.without}
    for search in searches.values():
        search(pd.DataFrame(structural_model(additive, 0)[0]))  # imports, and Java's start, are not timed
    for part in settings.parts:
        figures: dict[str, list[list[float]]] = {name: [] for name in searches}
        for table, dag in parts[part](settings):
            for name, search in searches.items():
                graph, seconds = timed(search, table)
                figures[name].append([*counts(graph, dag), seconds])
        report(part.capitalize(), figures)


if __name__ == "__main__":
    main()

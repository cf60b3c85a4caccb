"""The searches that allow for hidden causes, under a d-separation oracle.

python -m benchmarks.hidden [--graphs 1000]
"""

from __future__ import annotations

import contextlib
import io
from collections.abc import Callable
from functools import partial
from itertools import combinations
from typing import Any
from unittest.mock import patch

import networkx as nx
import numpy as np
from causallearn.search.ConstraintBased.FCI import fci as causallearn_fci

from pc_integration import compare, fci, from_causallearn, hybrid
from pc_integration._search.adjacency import separate_marginally
from pc_integration._search.steps import STEPS, from_proposal

from .harness import header, parser, row
from .scenarios import random_dag


def hidden_dag(seed: int) -> tuple[nx.DiGraph, int]:
    """A DAG, and how many of its first nodes are observed: 5 to 10, with 1 to 6 more hidden."""
    rng = np.random.default_rng(seed)
    observed = int(rng.integers(5, 11))
    nodes = observed + int(rng.integers(3))
    if seed % 4:
        dag = random_dag(nodes, int(nodes * rng.uniform(0.8, 1.6)), rng)
        confounded = [rng.choice(observed, 2, replace=False).tolist() for _ in range(rng.integers(1, 5))]
    else:  # Chance seldom makes a pair that only Possible-D-SEP separates, as 0 and 4 are here.
        dag = nx.empty_graph(nodes, nx.DiGraph)
        dag.add_edges_from([(2, 1), (2, 3), (1, 4), (3, 0)])
        confounded = [[0, 1], [3, 4]]
        for u, v in random_dag(nodes, nodes // 2, rng).edges:
            if not nx.has_path(dag, v, u):
                dag.add_edge(u, v)
    dag.add_edges_from((nodes + i, child) for i, pair in enumerate(confounded) for child in pair)
    return dag, observed


def faults(pag: nx.DiGraph, dag: nx.DiGraph) -> tuple[int, int]:
    """The numbers of wrong adjacencies, and of marks that contradict the true ancestry."""
    above = {node: nx.ancestors(dag, node) for node in pag}
    adjacencies = sum(
        (pag.has_edge(x, y) or pag.has_edge(y, x))
        == nx.is_d_separator(dag, x, y, (above[x] | above[y]).intersection(pag) - {x, y})
        for x, y in combinations(pag, 2)
    )
    marks = {}
    for u, v, kind in pag.edges(data="kind"):
        marks[v, u], marks[u, v] = kind[0], kind[2]
    false = sum(mark != "o" and (mark == "-") != (v in above[u]) for (u, v), mark in marks.items())
    return adjacencies, false


def ours(data: np.ndarray, test: str, **options: Any) -> nx.DiGraph:
    return fci(data, test=test, progress=False, **options)


def theirs(data: np.ndarray, test: str, **options: Any) -> nx.DiGraph:
    with contextlib.redirect_stdout(io.StringIO()):
        result = causallearn_fci(data, test, show_progress=False, **options)
    return from_causallearn(result, range(data.shape[1]))


def from_a_true_proposal(dag: nx.DiGraph, observed: int) -> nx.DiGraph:
    """hybrid's own steps under an oracle. In place of the score comes the minimal I-map of a true order."""

    def steps(plan: Any, evidence: Any, constraints: Any) -> Any:
        columns = plan.dataset.columns
        order = [columns.index(column) for column in nx.topological_sort(dag) if column < observed]

        def is_parent(x: int, y: int, earlier: list[int]) -> bool:
            return not nx.is_d_separator(dag, columns[x], columns[y], {columns[z] for z in earlier if z != x})

        blankets = {y: [x for x in order[:k] if is_parent(x, y, order[:k])] for k, y in enumerate(order)}
        proposal = {y: tuple(sorted(blanket)) for y, blanket in blankets.items()}
        separate_marginally(evidence, evidence.standing())
        return from_proposal(plan, evidence, constraints, proposal, [proposal])

    with patch.dict(STEPS, hybrid=steps):
        return _asking_an_oracle(hidden_hybrid, dag, observed)


def hidden_hybrid(data: np.ndarray, test: str, **options: Any) -> nx.DiGraph:
    return hybrid(data, test=test, hidden=True, progress=False, **options)


def _asking_an_oracle(search: Callable[..., nx.DiGraph], dag: nx.DiGraph, observed: int) -> nx.DiGraph:
    return search(np.zeros((observed, observed)), "d_separation", true_dag=dag)


def under_an_oracle(graphs: int) -> None:
    header(f"Oracle, {graphs:,} graphs", "Wrong skeleton", "A mark against the ancestry", "Not the true PAG")
    searches = {
        "`hybrid(hidden=True)`": partial(_asking_an_oracle, hidden_hybrid),
        "The same, from a true proposal": from_a_true_proposal,
        "`fci`": partial(_asking_an_oracle, ours),
        "causal-learn's FCI": partial(_asking_an_oracle, theirs),
    }
    for name, search in searches.items():
        failures = np.zeros(3, dtype=int)
        for dag, observed in map(hidden_dag, range(graphs)):
            pag = search(dag, observed)
            failures += np.array([*faults(pag, dag), compare(pag, dag).shd]) > 0
        row(name, *failures)


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--graphs", type=int, default=1000, help="graphs under the oracle")
    under_an_oracle(options.parse_args().graphs)


if __name__ == "__main__":
    main()

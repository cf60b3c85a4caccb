"""How well `strengths` and `check` answer, on simulated tables with a known graph.

python -m benchmarks.answers [--only strengths trends check] [--draws 100]
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import networkx as nx
import numpy as np

from pc_integration import check, strengths
from wgcm_ci import WGCM

from .harness import fixed, header, repeat, row, simulation_parser
from .scenarios import FAMILIES, Array, Rng, linear, structural_model

SIZES = (200, 1000, 5000)
CLEAR = 0.2  # the strength from which an edge counts as clear

# Y from X, its other parent Z, and noise; and the right trend.
LAWS: dict[str, tuple[Callable[[Array, Array, Array], Array], str]] = {
    "x + z + e": (lambda x, z, e: x + z + e, "increasing"),
    "-tanh(3x) + z² + e": (lambda x, z, e: -np.tanh(3 * x) + z * z + e, "decreasing"),
    "exp(x + z/2 + e/2)": (lambda x, z, e: np.exp(x + z / 2 + e / 2), "increasing"),
    "x² + z + e": (lambda x, z, e: x * x + z + e, "non-monotone"),
    "sin(3x) + z + e/2": (lambda x, z, e: np.sin(3 * x) + z + e / 2, "non-monotone"),
    "xz + e": (lambda x, z, e: x * z + e, "non-monotone"),
    "z + exp(x/2) e": (lambda x, z, e: z + np.exp(x / 2) * e, "spread"),
}


def partial_correlation(data: Array, x: int, y: int, given: list[int]) -> float:
    precision = np.linalg.inv(np.cov(data[:, [x, y, *given]].T))
    return -precision[0, 1] / np.sqrt(precision[0, 0] * precision[1, 1])


def linear_trial(rows: int, rng: Rng) -> list[float]:
    """With the true graph and three random edges more, whose partial correlations are near 0."""
    data, dag = structural_model(linear, int(rng.integers(2**32)), rows)
    order = list(nx.topological_sort(dag))
    dag.add_edges_from([order[i] for i in sorted(rng.choice(len(order), 2, replace=False))] for _ in range(3))
    table = strengths(dag, data)
    expected = np.array(
        [partial_correlation(data, u, v, [z for z in dag.pred[v] if z != u]) for u, v in dag.edges]
    )
    errors = np.abs(table["strength"] - np.abs(expected))
    is_right = table["trend"] == np.where(expected > 0, "increasing", "decreasing")
    return [errors.mean(), np.mean(errors <= 0.05), errors.max(), is_right[np.abs(expected) > CLEAR].mean()]


def trend_trial(name: str, rows: int, rng: Rng) -> list[float]:
    law, trend = LAWS[name]
    z, u, e = rng.normal(size=(3, rows))
    x = 0.5 * z + 0.75**0.5 * u
    found = strengths(nx.DiGraph([(0, 2), (1, 2)]), np.column_stack([x, z, law(x, z, e)])).iloc[0]
    return [found["strength"], found["trend"] == trend]


def check_trial(family: str, rng: Rng) -> list[float]:
    data, dag = structural_model(FAMILIES[family], int(rng.integers(2**32)))
    test = WGCM(data)
    passes = check(dag, data, test=test, progress=False).consistent
    table = strengths(dag, data, test=test)
    u, v, *_, strength, _ = table.iloc[rng.integers(len(table))]
    dag.remove_edge(u, v)
    violations = check(dag, data, test=test, progress=False).violations
    is_named = {u, v} in map(set, violations[["x", "y"]].to_numpy())
    return [passes, is_named, strength >= CLEAR]


def main() -> None:
    options = simulation_parser(__doc__, 100)
    parts = ["strengths", "trends", "check"]
    options.add_argument("--only", nargs="+", default=parts, choices=parts)
    settings = options.parse_args()
    if "strengths" in settings.only:
        header("Rows", "Mean error", "Edges within 0.05", "Largest error", f"Right sign, above {CLEAR}")
        for rows in SIZES:
            mean, within, largest, right = repeat(partial(linear_trial, rows), rows, settings).T
            row(f"{rows:,}", *fixed([mean.mean(), within.mean(), largest.max(), right.mean()]))
    if "trends" in settings.only:
        header("Strength (share with the right trend)", "Trend", *(f"{rows:,} rows" for rows in SIZES))
        for name, (_, trend) in LAWS.items():
            means = [repeat(partial(trend_trial, name, n), (name, n), settings).mean(axis=0) for n in SIZES]
            row(name, trend, *(f"{strength:.2f} ({right:.2f})" for strength, right in means))
    if "check" in settings.only:
        header("Family", "True graph passes", "Removed edge is named", f"The same, if above {CLEAR}")
        for family in FAMILIES:
            passes, is_named, is_clear = repeat(partial(check_trial, family), family, settings).T
            row(family, *fixed([passes.mean(), is_named.mean(), is_named[is_clear > 0].mean()], 2))


if __name__ == "__main__":
    main()

"""How often a search says that one hidden quantity would explain a cluster of its edges.

python -m benchmarks.clusters [--draws N] [--search hybrid|pc]

The first table has tables where that is so, and every edge within the cluster is false. The second has the
simulated families, where nothing is hidden.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

import pc_integration
from pc_integration import explain

from .harness import fixed, header, repeat, row, simulation_parser
from .scenarios import FAMILIES, Rng, structural_model

# In these tables, the columns that one hidden quantity joins have names that start with "c".


def read_counts(
    rng: Rng, rows: int = 400, taxa: int = 10, depth: float = 0.7, shares: bool = False
) -> pd.DataFrame:
    """Unrelated taxa, counted at an uneven depth or given as shares."""
    values = np.exp(rng.normal(np.linspace(2, -2, taxa), 1, (rows, taxa)))
    values /= values.sum(axis=1, keepdims=True)
    if not shares:
        values = rng.multinomial(np.exp(rng.normal(9, depth, rows)).astype(int), values)
    return pd.DataFrame(values).add_prefix("c")


def questionnaire(rng: Rng, rows: int = 800, items: int = 6, traits: int = 1) -> pd.DataFrame:
    """Items from 1 to 5 for each of some related traits, and two further columns."""
    levels = np.repeat(
        0.85 * rng.normal(size=(rows, traits)) + 0.5 * rng.normal(size=(rows, 1)), items, axis=1
    )
    answers = np.clip(np.round(3 + levels + 0.8 * rng.normal(size=levels.shape)), 1, 5)
    tea = rng.normal(size=rows)
    return pd.DataFrame(answers).add_prefix("c").assign(tea=tea, sleep=rng.normal(size=rows) - 0.5 * tea)


def exam(rng: Rng, rows: int = 1000, items: int = 10) -> pd.DataFrame:
    """Right or wrong answers to items of uneven difficulty, some of them scored in reverse."""
    ease = rng.normal(size=(rows, 1)) * rng.uniform(1, 2, items) + rng.uniform(-1, 1, items)
    right = ease + rng.logistic(size=ease.shape) > 0
    return pd.DataFrame(right ^ (rng.random(items) < 0.3)).add_prefix("c")


def body_sizes(rng: Rng, rows: int = 300, parts: int = 7) -> pd.DataFrame:
    """Lengths, areas and masses of animals of uneven size, with a twentieth of the values missing."""
    logs = rng.normal(0, 0.2, (rows, 1)) + rng.normal(size=(rows, parts)) * rng.uniform(0.05, 0.12, parts)
    sizes = pd.DataFrame(np.exp(logs * rng.integers(1, 4, parts))).add_prefix("c")
    return sizes.mask(rng.random(sizes.shape) < 0.05)


def returns(rng: Rng, rows: int = 750, stocks: int = 15) -> pd.DataFrame:
    """Heavy-tailed returns that follow the market."""
    market = rng.standard_t(4, (rows, 1)) * rng.uniform(0.5, 1.5, stocks)
    return pd.DataFrame(market + rng.standard_t(4, (rows, stocks))).add_prefix("c")


def within_a_graph(rng: Rng, rows: int = 800, items: int = 5) -> pd.DataFrame:
    """Items whose trait is caused by one of twelve linear columns."""
    data, _ = structural_model(FAMILIES["linear"], int(rng.integers(2**31)), rows)
    trait = 0.6 * data[:, :1] + 0.8 * rng.normal(size=(rows, 1))
    answers = pd.DataFrame(trait + 0.8 * rng.normal(size=(rows, items))).add_prefix("c")
    return answers.join(pd.DataFrame(data).add_prefix("x"))


HIDDEN: dict[str, Callable[[Rng], pd.DataFrame]] = {
    "read counts": read_counts,
    "read counts, at a more even depth": partial(read_counts, depth=0.3),
    "shares": partial(read_counts, shares=True),
    "shares of 6 taxa": partial(read_counts, shares=True, taxa=6),
    "6 items": questionnaire,
    "4 items": partial(questionnaire, items=4),
    "8 items, 150 rows": partial(questionnaire, items=8, rows=150),
    "3 traits with 5 items each": partial(questionnaire, items=5, traits=3),
    "right or wrong answers": exam,
    "body sizes": body_sizes,
    "stock returns": returns,
    "5 items within a graph": within_a_graph,
}
SIZES = {
    "1,000 rows, 16 edges": (1000, 12, 16),
    "200 rows, 16 edges": (200, 12, 16),
    "1,000 rows, 28 edges": (1000, 12, 28),
}


def marks(search: str, table: pd.DataFrame) -> dict[tuple[str, str], bool]:
    """For each edge, whether it is put down to a hidden quantity."""
    graph = getattr(pc_integration, search)(table, progress=False)
    return {pair: "hidden common cause" in str(explain(graph, *pair)) for pair in graph.to_undirected().edges}


def with_hidden(search: str, make: Callable[[Rng], pd.DataFrame], rng: Rng) -> list[int]:
    marked = marks(search, make(rng))
    false = [is_marked for (u, v), is_marked in marked.items() if u[0] == v[0] == "c"]
    return [any(false), len(false), sum(false), sum(marked.values()) - sum(false)]


def without_hidden(search: str, family: str, size: tuple[int, int, int], rng: Rng) -> bool:
    data, _ = structural_model(FAMILIES[family], int(rng.integers(2**31)), *size)
    return any(marks(search, pd.DataFrame(data).add_prefix("x")).values())


def main() -> None:
    parser = simulation_parser(__doc__, draws=20)
    parser.add_argument("--search", default="hybrid", choices=["hybrid", "pc", "fci"])
    settings = parser.parse_args()
    header("Table", "Share with a warning", "False edges", "Of those, marked", "Other edges marked")
    for name, make in HIDDEN.items():
        means = repeat(partial(with_hidden, settings.search, make), name, settings).mean(axis=0)
        row(name, *fixed(means[:1], 2), *fixed(means[1:], 1))
    header("Share with a warning, on 12 columns", *SIZES)
    for family in FAMILIES:
        trials = {size: partial(without_hidden, settings.search, family, size) for size in SIZES.values()}
        row(family, *fixed((repeat(trials[size], (family, size), settings).mean() for size in trials), 2))


if __name__ == "__main__":
    main()

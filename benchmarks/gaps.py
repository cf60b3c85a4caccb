"""Which edges a search puts down to missing values.

python -m benchmarks.gaps [--draws N] [--search hybrid|pc]

In every table, x and y are unrelated causes of s, and y causes `out`. `age` causes a and b, and a causes b.
So an edge between x and y is false. The tables differ in what the gaps depend on.
"""

from __future__ import annotations

from functools import partial

import pandas as pd
from scipy.special import expit

import pc_integration
from pc_integration import explain

from .harness import fixed, header, repeat, row, simulation_parser
from .scenarios import Rng

TRUE_EDGES = [("x", "s"), ("y", "s"), ("s", "visit"), ("y", "out"), ("age", "a"), ("age", "b"), ("a", "b")]
# The column with gaps, and the log odds that a value is there.
GAPS = {
    "y, completely at random": ("y", "0 * s + 0.5"),
    "y, steeply by the common effect": ("y", "3 * s + 0.5"),
    "y, gently by the common effect": ("y", "s + 0.5"),
    "y, by an effect of the common effect": ("y", "1.5 * visit + 0.5"),
    "y, where the common effect is extreme": ("y", "3 - 1.5 * abs(s)"),
    "y, by x": ("y", "2 * x + 0.5"),
    "b, by the common cause of a true edge": ("b", "age + 1"),
}


def with_gaps(rng: Rng, column: str, odds: str, rows: int = 2000) -> pd.DataFrame:
    x, y, age, *noise = rng.normal(size=(8, rows))
    s, a = x + y + 0.7 * noise[0], 0.7 * age + noise[1]
    table = pd.DataFrame({"x": x, "y": y, "s": s, "visit": s + noise[2], "out": 0.7 * y + noise[3]})
    table = table.assign(age=age, a=a, b=0.5 * age + 0.5 * a + noise[4])
    return table.assign(**{column: table[column].where(rng.random(rows) < expit(table.eval(odds)))})


def trial(search: str, case: str, rng: Rng) -> list[int]:
    graph = getattr(pc_integration, search)(with_gaps(rng, *GAPS[case]), progress=False)

    def is_marked(u: str, v: str) -> bool:
        return "is missing depends on" in str(explain(graph, u, v))

    joined = graph.to_undirected().has_edge("x", "y")
    return [joined, joined and not is_marked("x", "y"), sum(is_marked(*edge) for edge in TRUE_EDGES)]


def main() -> None:
    parser = simulation_parser(__doc__, draws=20)
    parser.add_argument("--search", default="hybrid", choices=["hybrid", "pc", "fci"])
    settings = parser.parse_args()
    header("Gaps in", "Share with the false edge", "With it and no mark", "True edges marked, of 7")
    for case in GAPS:
        row(case, *fixed(repeat(partial(trial, settings.search, case), case, settings).mean(axis=0), 2))


if __name__ == "__main__":
    main()

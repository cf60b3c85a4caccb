"""PC on tables with a known graph: skeleton F1, and seconds on one core.

python -m benchmarks.real FOLDER [--only sachs child] [--no-peers]

FOLDER/NAME holds data.csv, and truth.csv with the columns cause and effect.
"""

from __future__ import annotations

from functools import partial
from pathlib import Path

import networkx as nx
import pandas as pd

from pc_integration import pc

from .harness import header, parser, row, timed
from .peers import causallearn_pc, rcot_pc
from .scenarios import skeleton_f1

ROWS = {"sachs": None, "sachs_pooled": None, "light_tunnel": 2000, "child": None, "alarm": None}
DISCRETE = ("child", "alarm")
PEERS = {
    "Fisher-z": partial(causallearn_pc, test="fisherz"),
    "RCoT": rcot_pc,
    "chi-square": partial(causallearn_pc, test="chisq"),
}


def main() -> None:
    options = parser(__doc__)
    options.add_argument("folder", type=Path)
    options.add_argument("--only", nargs="+", default=ROWS, choices=ROWS)
    options.add_argument("--no-peers", action="store_true")
    settings = options.parse_args()
    peers = {} if settings.no_peers else PEERS
    header("F1 (seconds)", "Rows, columns", "wgcm", "Its edges (unreliable)", *peers)
    for name in settings.only:
        table = pd.read_csv(settings.folder / name / "data.csv", nrows=ROWS[name])
        truth = nx.from_pandas_edgelist(pd.read_csv(settings.folder / name / "truth.csv"), "cause", "effect")
        graph, seconds = timed(pc, table, progress=False)
        marks = [not reliable for *_, reliable in nx.Graph(graph).edges(data="reliable")]
        cells = [f"{skeleton_f1(graph, truth):.3f} ({seconds:.1f})", f"{len(marks)} ({sum(marks)})"]
        for peer, search in peers.items():
            if (peer == "chi-square") != (name in DISCRETE):
                cells.append("")
                continue
            found, seconds = timed(search, table.to_numpy(dtype=float))
            named = nx.relabel_nodes(found, dict(enumerate(table.columns)))
            cells.append(f"{skeleton_f1(named, truth):.3f} ({seconds:.1f})")
        row(name, f"{len(table):,}, {table.shape[1]}", *cells)


if __name__ == "__main__":
    main()

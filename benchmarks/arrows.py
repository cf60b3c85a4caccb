"""PC's arrows under each collider rule, beside RCoT's PC: the mean SHD to the true CPDAG.

python -m benchmarks.arrows [--seeds 10] [--first-seed 0]
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import networkx as nx
import numpy as np

from pc_integration import compare, pc

from .harness import ALPHA, fixed, header, parser, row, timed
from .peers import rcot_pc
from .scenarios import FAMILIES, structural_model

SEARCHES: dict[str, Callable[[np.ndarray, float], nx.DiGraph]] = {
    "RCoT's PC": rcot_pc,
    **{
        f'`"{rule}"`': partial(pc, colliders=rule, progress=False)
        for rule in ("sepset", "conservative", "max_p", "contrast")
    },
}


def measure(search: Callable[[np.ndarray, float], nx.DiGraph], family: str, seed: int) -> list[float]:
    data, dag = structural_model(FAMILIES[family], seed)
    found, seconds = timed(search, data, ALPHA)
    found.graph["kind"] = "CPDAG"  # so that a peer's graph, too, is scored against the class
    score = compare(found, dag)
    return [score.shd, score.arrowhead_precision, score.arrowhead_recall, seconds]


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--seeds", type=int, default=10, help="graphs of each family")
    options.add_argument("--first-seed", type=int, default=0)
    settings = options.parse_args()
    seeds = range(settings.first_seed, settings.first_seed + settings.seeds)
    header("SHD", *FAMILIES, "Mean", "Ratio to RCoT", "Arrowhead precision", "Arrowhead recall", "Seconds")
    peer = None
    for name, search in SEARCHES.items():
        means = np.mean([[measure(search, family, seed) for seed in seeds] for family in FAMILIES], axis=1)
        shd, *others = means.mean(axis=0)
        peer = peer or shd
        row(name, *fixed([*means[:, 0], shd, shd / peer, *others], 2))


if __name__ == "__main__":
    main()

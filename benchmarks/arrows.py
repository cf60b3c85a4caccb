"""PC's arrows under each collider rule, beside RCoT's PC: the mean SHD to the true CPDAG.

python -m benchmarks.arrows [--seeds 10] [--first-seed 0]
"""

from __future__ import annotations

import argparse
import time
import warnings
from collections.abc import Callable
from functools import partial

import networkx as nx
import numpy as np
from threadpoolctl import threadpool_limits

from pc_integration import compare, pc

from .peers import rcot_pc
from .scenarios import FAMILIES, structural_model

ALPHA = 0.05
SEARCHES: dict[str, Callable[[np.ndarray, float], nx.DiGraph]] = {
    "RCoT's PC": rcot_pc,
    **{
        f'`"{rule}"`': partial(pc, colliders=rule, progress=False)
        for rule in ("sepset", "conservative", "max_p", "contrast")
    },
}


def measure(search: Callable[[np.ndarray, float], nx.DiGraph], family: str, seed: int) -> list[float]:
    data, dag = structural_model(FAMILIES[family], seed)
    started = time.perf_counter()
    found = search(data, ALPHA)
    seconds = time.perf_counter() - started
    found.graph["kind"] = "CPDAG"  # so that a peer's graph, too, is scored against the class
    score = compare(found, dag)
    return [score.shd, score.arrowhead_precision, score.arrowhead_recall, seconds]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10, help="graphs of each family")
    parser.add_argument("--first-seed", type=int, default=0)
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.seeds)
    warnings.simplefilter("ignore")
    header = ["SHD", *FAMILIES, "Mean", "Ratio to RCoT", "Arrowhead precision", "Arrowhead recall", "Seconds"]
    print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    peer = None
    for name, search in SEARCHES.items():
        with threadpool_limits(1):
            means = np.mean(
                [[measure(search, family, seed) for seed in seeds] for family in FAMILIES], axis=1
            )
        shd, *others = means.mean(axis=0)
        peer = peer or shd
        cells = [f"{value:.2f}" for value in (*means[:, 0], shd, shd / peer, *others)]
        print(f"| {name} | " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()

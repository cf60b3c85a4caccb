"""PC on five families of simulated graphs, beside the peers: skeleton F1 and time on one core.

python -m benchmarks.graphs [--seeds 10] [--first-seed 0] [--without RCIT]
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import networkx as nx
import numpy as np

from pc_integration import pc
from wgcm_ci import WGCM

from .harness import fixed, header, parser, row, timed
from .peers import causallearn_pc, rcot_pc
from .scenarios import FAMILIES, skeleton_f1, structural_model

SEARCHES: dict[str, Callable[[np.ndarray], nx.Graph]] = {
    "wgcm": partial(pc, progress=False),
    "wgcm_fix": partial(pc, test="wgcm_fix", progress=False),
    "gcm": partial(pc, test="gcm", progress=False),
    "wgcm in causal-learn's pc": partial(causallearn_pc, test="wgcm"),
    "Fisher-z": partial(causallearn_pc, test="fisherz"),
    "RCoT": rcot_pc,
    "RCIT": partial(causallearn_pc, test="rcit"),
}


def marked_tests(data: np.ndarray) -> tuple[int, int]:
    """How many of a search's tests are marked unreliable, and how many there are."""
    test = WGCM(data)
    pc(data, test=test, progress=False)
    answers = list(test._engine.store._answers.values())
    return sum(bool(answer.reason) for answer in answers), len(answers)


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--seeds", type=int, default=10, help="graphs of each family")
    options.add_argument("--first-seed", type=int, default=0)
    options.add_argument("--without", nargs="+", default=[], choices=list(SEARCHES)[1:], metavar="NAME")
    settings = options.parse_args()
    seeds = range(settings.first_seed, settings.first_seed + settings.seeds)
    problems = [structural_model(mechanism, seed) for mechanism in FAMILIES.values() for seed in seeds]
    searches = {name: search for name, search in SEARCHES.items() if name not in settings.without}
    for search in searches.values():
        search(problems[0][0][:200, :4])  # imports are not timed

    # The searches take turns, so that a drift in the machine's speed touches all alike.
    results = np.empty((len(problems), len(searches), 2))
    for number, (data, dag) in enumerate(problems):
        for position, search in enumerate(searches.values()):
            found, seconds = timed(search, data)
            results[number, position] = skeleton_f1(found, dag), seconds

    header("Skeleton F1", *FAMILIES, "Mean", "Seconds", "Time over wgcm's")
    times = results[:, :, 1].mean(axis=0)
    for position, name in enumerate(searches):
        scores = results[:, position, 0].reshape(len(FAMILIES), -1).mean(axis=1)
        row(name, *fixed([*scores, scores.mean(), times[position]]), f"{times[position] / times[0]:.1f}")
    marked, tests = np.sum([marked_tests(data) for data, _ in problems], axis=0)
    print(f"\nMarked unreliable: {marked} of {tests:,} tests ({marked / tests:.2%}).")


if __name__ == "__main__":
    main()

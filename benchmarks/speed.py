"""Time and memory on large problems of the "additive" family. Run it on a quiet machine.

python -m benchmarks.speed large   100 nodes, and 20,000 rows, beside RCoT
python -m benchmarks.speed cache   a search with the cache and without
python -m benchmarks.speed rows    one test, at 10,000 to 1,000,000 rows
python -m benchmarks.speed memory  the peak of a process that runs one search (Linux)
python -m benchmarks.speed jobs    one process against two
"""

from __future__ import annotations

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from pc_integration import pc
from wgcm_ci import WGCM, wgcm_test

from .harness import fixed, header, parser, row, timed
from .peers import rcot_pc
from .scenarios import additive, skeleton_f1, structural_model

WIDE = {"rows": 5000, "nodes": 100, "edges": 133}
LONG = {"rows": 20_000, "nodes": 12, "edges": 16}


def _name(size: dict[str, int]) -> str:
    return f"{size['nodes']} nodes, {size['rows']:,} rows"


def large(seed: int) -> None:
    header("Problem", "F1", "RCoT's F1", "Seconds", "RCoT's seconds", "Ratio")
    for size in (WIDE, LONG):
        data, dag = structural_model(additive, seed, **size)
        (ours, seconds), (theirs, peer) = timed(pc, data, progress=False), timed(rcot_pc, data)
        scores = skeleton_f1(ours, dag), skeleton_f1(theirs, dag)
        row(_name(size), *fixed(scores), *fixed([seconds, peer, peer / seconds], 1))


def cache(seed: int) -> None:
    data, _ = structural_model(additive, seed)
    header("Regressor", "Fits", "Without the cache", "Seconds", "Without the cache", "Ratio")
    for regressor in ("auto", "spline", "lightgbm"):
        tests = WGCM(data, regressor=regressor), WGCM(data, regressor=regressor, memory_budget=0)
        on, off = (timed(pc, data, test=test, progress=False)[1] for test in tests)
        row(regressor, *(test.cache_info().fits for test in tests), *fixed([on, off], 2), f"{off / on:.1f}")


def rows(seed: int) -> None:
    header("Rows, 3 columns in Z", "Seconds, mean of 5", "Microseconds a row")
    rng = np.random.default_rng(seed)
    for count in (10_000, 100_000, 1_000_000):
        times = []
        for _ in range(5):
            z = rng.normal(size=(count, 3))
            x, y = np.tanh(z).sum(axis=1) + rng.normal(size=(2, count))
            times.append(timed(wgcm_test, x, y, z)[1])
        row(f"{count:,}", f"{np.mean(times):.3f}", f"{1e6 * np.mean(times) / count:.1f}")


def _peak(seed: int, size: dict[str, int]) -> tuple[float, float, float]:
    import resource

    data, dag = structural_model(additive, seed, **size)
    graph, seconds = timed(pc, data, progress=False)
    return skeleton_f1(graph, dag), seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9


def memory(seed: int) -> None:
    header("Problem", "F1", "Seconds", "Peak, GB")
    for size in ({"rows": 100_000, "nodes": 20, "edges": 27}, {"rows": 2000, "nodes": 300, "edges": 400}):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            score, seconds, peak = fresh.submit(_peak, seed, size).result()
        row(_name(size), f"{score:.3f}", f"{seconds:.0f}", f"{peak:.2f}")


def jobs(seed: int) -> None:
    data, _ = structural_model(additive, seed, **WIDE)
    header(_name(WIDE), "Seconds", "Speed-up", "The same edges and p-values")
    alone, base = timed(pc, data, progress=False)
    row("n_jobs=1", f"{base:.1f}", "", "")
    for name in ("n_jobs=2, workers to start", "n_jobs=2, workers running"):
        graph, seconds = timed(pc, data, n_jobs=2, progress=False)
        row(name, f"{seconds:.1f}", f"{base / seconds:.2f}", dict(graph.edges) == dict(alone.edges))


def main() -> None:
    parts = {part.__name__: part for part in (large, cache, rows, memory, jobs)}
    options = parser(__doc__)
    options.add_argument("part", choices=parts)
    options.add_argument("--seed", type=int, default=0)
    settings = options.parse_args()
    pc(structural_model(additive, 0, nodes=4, edges=4)[0], progress=False)  # imports are not timed
    parts[settings.part](settings.seed)


if __name__ == "__main__":
    main()

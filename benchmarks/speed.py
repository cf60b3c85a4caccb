"""Time and memory. Times are CPU seconds on one core, except in `jobs` and `start`. Use a quiet machine.

python -m benchmarks.speed real FOLDER    real tables, beside RCoT [--only boston fair]
python -m benchmarks.speed orders FOLDER  hybrid on real tables, beside Tetrad's BOSS and FLOP
python -m benchmarks.speed small          12 nodes and 1,000 rows, every family on each seed, beside RCoT
python -m benchmarks.speed large          60 nodes and 5,000 rows, the families in turn, beside RCoT
python -m benchmarks.speed wide [FOLDER]  `wgcm discover` on 60 rows and 300 columns, beside a checkout (Unix)
python -m benchmarks.speed growth FOLDER  a tenth of a real table's rows, and all (Linux)
python -m benchmarks.speed rows           one test, at 10,000 to 1,000,000 rows
python -m benchmarks.speed cache          a search with the cache and without
python -m benchmarks.speed memory         the peak of a process that runs one search (Linux)
python -m benchmarks.speed jobs           one process against two [--nodes 300 --rows 5000]
python -m benchmarks.speed start          `import wgcm_ci` and `wgcm test`, from start to finish

Except in `wide`, FOLDER/NAME holds data.csv, or for wine the red wines' file as published, raw.red.csv.
"""

from __future__ import annotations

import multiprocessing
import os
import subprocess
import sys
import tempfile
from argparse import Namespace
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import cycle, product
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from pc_integration import hybrid, pc
from wgcm_ci import WGCM, wgcm_test

from .harness import fixed, header, on_the_clock, parser, row, timed
from .peers import rcot_pc
from .scenarios import FAMILIES, HARD_NULLS, Mechanism, additive, skeleton_f1, structural_model
from .searches import TABLES, read_problem, tiered_folders
from .tetrad_peer import boss

REAL = (
    "boston",
    "auto_mpg",
    "abalone",
    "wine",
    "student",
    "sachs_pooled",
    "magic_niab",
    "fair",
    "breast_cancer",
)
ROOT = Path(__file__).parents[1]
EXAMPLE = ROOT / "examples" / "greenhouse.csv"


def _size(settings: Namespace, nodes: int, rows: int) -> dict[str, int]:
    nodes = settings.nodes or nodes
    return {"rows": settings.rows or rows, "nodes": nodes, "edges": 4 * nodes // 3}


def _name(size: dict[str, int]) -> str:
    return f"{size['nodes']} nodes, {size['rows']:,} rows"


def _warm_up() -> None:
    """Imports are not timed, on either side, so this also loads what only a climb or a mark needs."""
    data, _ = structural_model(additive, 0, nodes=4, edges=4)
    pc(data, progress=False)
    rcot_pc(data)
    wgcm_test(*data.T[:3], regressor="lightgbm", time=np.arange(len(data)))
    for count in (1000, 2000):  # in double precision and in single
        wgcm_test(*HARD_NULLS["three_way_product"](count, np.random.default_rng(0)))
        wgcm_test(*np.random.default_rng(0).normal(size=(2, count)).cumsum(axis=1))


def _table(folder: Path | None, name: str) -> pd.DataFrame:
    """Its complete rows, since RCoT takes no others."""
    if name == "fair":
        from statsmodels.datasets import fair

        return fair.load_pandas().data
    if name == "breast_cancer":
        from sklearn.datasets import load_breast_cancer

        return load_breast_cancer(as_frame=True).frame
    if folder is None:
        raise SystemExit(f"Name the FOLDER that holds {name}.")
    if name == "wine":
        return pd.read_csv(folder / name / "raw.red.csv", sep=";")
    return pd.read_csv(folder / name / "data.csv").dropna()


def _numbers(table: pd.DataFrame) -> np.ndarray:
    return table.apply(lambda c: c if c.dtype.kind in "biuf" else c.astype("category").cat.codes).to_numpy(
        float
    )


def real(settings: Namespace) -> None:
    header("Table", "Rows, columns", "Edges", "RCoT's edges", "Seconds", "RCoT's seconds", "Ratio")
    ratios = []
    for name in settings.only or REAL:
        table = _table(settings.folder, name)[: settings.rows]
        (ours, seconds), (theirs, peer) = (
            timed(pc, table, progress=False),
            timed(rcot_pc, _numbers(table)),
        )
        ratios.append(peer / seconds)
        edges = [nx.Graph(graph).number_of_edges() for graph in (ours, theirs)]
        row(
            name, f"{len(table):,}, {table.shape[1]}", *edges, *fixed([seconds, peer], 2), f"{ratios[-1]:.1f}"
        )
    row("Geometric mean", *[""] * 5, f"{np.exp(np.mean(np.log(ratios))):.1f}")


def _flop(table: pd.DataFrame) -> Any:
    import flopsearch

    numbers = _numbers(table)
    return flopsearch.flop(numbers[:, numbers.std(axis=0) > 0], 2.0, restarts=20)


def orders(settings: Namespace) -> None:
    """FLOP fits linear models alone, so it shows how fast a search over orders can be."""
    searches = {"hybrid": partial(hybrid, progress=False), "Tetrad": boss, "FLOP": _flop}
    for search in searches.values():
        search(pd.DataFrame(structural_model(additive, 0, rows=2000)[0]))
    header("Seconds", *searches, "hybrid over Tetrad")

    def report(name: str, seconds: np.ndarray) -> None:
        row(name, *fixed([*seconds, seconds[0] / seconds[1]], 1))

    def times(table: pd.DataFrame) -> np.ndarray:
        return np.array([timed(search, table)[1] for search in searches.values()])

    report("The 13 tables", sum(times(read_problem(settings.folder, name)[0]) for name in TABLES))
    total = np.zeros(len(searches))
    for folder in tiered_folders(settings.folder):
        report(folder.name, seconds := times(pd.read_csv(folder / "data.csv")))
        total += seconds
    report("The tables with tiers", total)


def _beside_rcot(problems: list[tuple[int, Mechanism]], size: dict[str, int]) -> None:
    results = []
    for seed, mechanism in problems:
        data, dag = structural_model(mechanism, seed, **size)
        (ours, seconds), (theirs, peer) = timed(pc, data, progress=False), timed(rcot_pc, data)
        results.append((mechanism.__name__, skeleton_f1(ours, dag), skeleton_f1(theirs, dag), seconds, peer))
    table = pd.DataFrame(results).set_index(0)
    header(_name(size), "Graphs", "F1", "RCoT's F1", "Total seconds", "RCoT's", "Ratio")
    for name, part in [*table.groupby(0, sort=False), ("All", table)]:
        seconds, peer = part[3].sum(), part[4].sum()
        row(name, len(part), *fixed(part[[1, 2]].mean()), *fixed([seconds, peer, peer / seconds], 1))


def small(settings: Namespace) -> None:
    seeds = range(settings.seed, settings.seed + settings.seeds)
    _beside_rcot(list(product(seeds, FAMILIES.values())), _size(settings, 12, 1000))


def large(settings: Namespace) -> None:
    seeds = range(settings.seed, settings.seed + settings.seeds)
    _beside_rcot(list(zip(seeds, cycle(FAMILIES.values()))), _size(settings, 60, 5000))


def _discover(checkout: Path, table: Path) -> float:
    """The CPU seconds of a whole process, imports included."""
    before = os.times()
    command = [sys.executable, "-m", "pc_integration", "discover", str(table)]
    subprocess.run(command, cwd=checkout, check=True, capture_output=True)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def wide(settings: Namespace) -> None:
    size, rng = _size(settings, 300, 60), np.random.default_rng(settings.seed)
    noise = rng.normal(size=(size["rows"], size["nodes"]))
    tables = {
        "noise": noise,
        "a sparse graph": structural_model(additive, settings.seed, **size)[0],
        "five hidden factors": noise
        + 0.6 * rng.normal(size=(len(noise), 5)) @ rng.normal(size=(5, size["nodes"])),
    }
    header(_name(size), "Seconds", *(["The checkout's", "Ratio"] if settings.folder else []))
    with tempfile.TemporaryDirectory() as folder:
        for name, data in tables.items():
            pd.DataFrame(data).add_prefix("x").to_csv(path := Path(folder, "wide.csv"), index=False)
            figures = [_discover(ROOT, path)]
            if settings.folder:
                figures += [other := _discover(settings.folder, path), other / figures[0]]
            row(name, *fixed(figures, 1))


def cache(settings: Namespace) -> None:
    data, _ = structural_model(additive, settings.seed)
    header("Regressor", "Fits", "Without the cache", "Seconds", "Without the cache", "Ratio")
    for regressor in ("auto", "spline", "lightgbm"):
        tests = WGCM(data, regressor=regressor), WGCM(data, regressor=regressor, memory_budget=0)
        on, off = (timed(pc, data, test=test, progress=False)[1] for test in tests)
        row(regressor, *(test.cache_info().fits for test in tests), *fixed([on, off], 2), f"{off / on:.1f}")


def rows(settings: Namespace) -> None:
    header("Rows, 3 columns in Z", "Seconds, mean of 5", "Microseconds a row")
    rng = np.random.default_rng(settings.seed)
    for count in (10_000, 100_000, 1_000_000):
        times = []
        for _ in range(5):
            z = rng.normal(size=(count, 3))
            x, y = np.tanh(z).sum(axis=1) + rng.normal(size=(2, count))
            times.append(timed(wgcm_test, x, y, z)[1])
        row(f"{count:,}", f"{np.mean(times):.3f}", f"{1e6 * np.mean(times) / count:.1f}")


def _search(data: Any) -> tuple[nx.Graph, float, int, float]:
    """The graph, its seconds, its regressions, and the peak of the process in GB."""
    import resource

    parser(None)  # silences warnings
    _warm_up()
    test = WGCM(data)
    graph, seconds = timed(pc, data, test=test, progress=False)
    return (
        graph,
        seconds,
        test.cache_info().fits,
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9,
    )


def _in_fresh_process(data: Any) -> tuple[nx.Graph, float, int, float]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        return fresh.submit(_search, data).result()


def memory(settings: Namespace) -> None:
    header("Problem", "F1", "Seconds", "Peak, GB")
    for size in (_size(settings, 20, 100_000), _size(settings, 300, 2000)):
        data, dag = structural_model(additive, settings.seed, **size)
        graph, seconds, _, peak = _in_fresh_process(data)
        row(_name(size), f"{skeleton_f1(graph, dag):.3f}", f"{seconds:.0f}", f"{peak:.2f}")


def growth(settings: Namespace) -> None:
    """More rows show more edges, which need more tests, so the time of a regression is given too."""
    header("Table", "Rows", "Seconds", "Regressions", "Microseconds a row and regression", "Peak, GB")
    for name in settings.only or ("abalone", "light_tunnel"):
        table = _table(settings.folder, name).sample(frac=1, random_state=settings.seed)[: settings.rows]
        for count in (len(table) // 10, len(table)):
            _, seconds, fits, peak = _in_fresh_process(table[:count])
            row(name, f"{count:,}", f"{seconds:.1f}", fits, *fixed([1e6 * seconds / count / fits, peak], 2))


def jobs(settings: Namespace) -> None:
    size = _size(settings, 300, 5000)
    data, _ = structural_model(additive, settings.seed, **size)
    header(_name(size), "Seconds", "Speed-up", "The same edges and p-values")
    alone, base = on_the_clock(pc, data, progress=False)
    row("n_jobs=1", f"{base:.1f}", "", "")
    for name in ("n_jobs=2, workers to start", "n_jobs=2, workers running"):
        graph, seconds = on_the_clock(pc, data, n_jobs=2, progress=False)
        row(name, f"{seconds:.1f}", f"{base / seconds:.2f}", dict(graph.edges) == dict(alone.edges))


def start(settings: Namespace) -> None:
    test = ["-m", "pc_integration", "test", str(EXAMPLE), "sunlight", "growth", "--given", "temperature"]
    header("Command", "Seconds, least of 5")
    for name, arguments in (("import wgcm_ci", ["-c", "import wgcm_ci"]), ("wgcm test", test)):
        command = [sys.executable, *arguments]
        times = [on_the_clock(subprocess.run, command, check=True, capture_output=True)[1] for _ in range(5)]
        row(f"`{name}`", f"{min(times):.2f}")


def main() -> None:
    parts = {
        part.__name__: part
        for part in (real, orders, small, large, wide, growth, rows, cache, memory, jobs, start)
    }
    options = parser(__doc__)
    options.add_argument("part", choices=parts)
    options.add_argument("folder", type=Path, nargs="?", metavar="FOLDER")
    options.add_argument("--only", nargs="+", metavar="NAME", help="other tables")
    options.add_argument(
        "--seed", type=int, default=1000, help="the first; none from here on served for tuning"
    )
    options.add_argument("--seeds", type=int, default=10)
    options.add_argument("--nodes", type=int)
    options.add_argument("--rows", type=int)
    settings = options.parse_args()
    _warm_up()
    parts[settings.part](settings)


if __name__ == "__main__":
    main()

"""Searches with lags beside PCMCI+, and tests with trends and seasons.

python -m benchmarks.series tables --data FOLDER   F1 on series with a known graph, a subfolder each
python -m benchmarks.series simulated --draws 5    F1 at the exact lag, and false edges among unrelated series
python -m benchmarks.series speed                  beside tigramite's PCMCI+ with a nonlinear test
python -m benchmarks.series patterns --draws 400   level, power and marks with a shared trend or cycle
"""

from __future__ import annotations

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from pc_integration import collapse, hybrid, pc
from wgcm_ci import wgcm_test

from .hard_cases import autoregressive
from .harness import ALPHA, fixed, header, repeat, row, simulation_parser, timed
from .scenarios import Rng

Link = tuple[int, int, int]
"""A cause, an effect and a lag. An edge within a step whose direction is open is a link each way."""

_LAGS = {"storm": 3, "web": 3}  # as their sources advise; the others have 1
_CURVES: list[Callable[[np.ndarray], np.ndarray]] = [
    lambda x: np.clip(x, -4, 4) / 1.4,
    lambda x: 1.4 * np.tanh(x),
    lambda x: 1.4 * np.sin(1.5 * x),
    lambda x: 3 * np.exp(-x * x / 2) - 1.7,
    lambda x: np.minimum(np.abs(x), 3) - 1,
]


def nonlinear_series(rng: Rng, columns: int, steps: int, lags: int = 3) -> tuple[pd.DataFrame, set[Link]]:
    """Each column follows its own last value. 1.5 links a column join two columns, a fifth within a step."""
    links: dict[Link, tuple[float, Callable[[np.ndarray], np.ndarray]]] = {}
    while len(links) < round(1.5 * columns):
        cause, effect = rng.choice(columns, 2, replace=False).tolist()
        lag = 0 if rng.random() < 0.2 else int(rng.integers(1, lags + 1))
        link = (cause, effect, lag) if lag or cause < effect else (effect, cause, 0)
        links[link] = rng.choice([-1, 1]) * rng.uniform(0.3, 0.6), _CURVES[rng.integers(len(_CURVES))]
    memory, values = rng.uniform(0.2, 0.7, columns), rng.normal(size=(steps + 100, columns))
    ordered = sorted(links.items(), key=lambda item: item[0][1])
    for t in range(lags, len(values)):
        values[t] += memory * values[t - 1]
        for (cause, effect, lag), (size, curve) in ordered:
            values[t, effect] += size * curve(values[t - lag, cause])
    return pd.DataFrame(values[100:]), {*links, *((j, j, 1) for j in range(columns))}


def _ours(search: Callable[..., nx.DiGraph], table: pd.DataFrame, lags: int) -> set[Link]:
    numbered = table.set_axis(range(table.shape[1]), axis=1)
    summary = collapse(search(numbered, time=range(len(table)), lags=lags, progress=False))
    return {(u, v, lag) for u, v, each in summary.edges(data="lags") for lag in each}


def _pcmciplus(table: pd.DataFrame, lags: int) -> set[Link]:
    """With partial correlations. tigramite's own takes over eight minutes on 25 closely related series."""
    import andrey

    structure = andrey.pcmciplus(table.to_numpy(dtype=float), tau_max=lags, pc_alpha=0.01).structure
    links = set()
    for lag in range(lags + 1):
        for u, v, (at_u, at_v) in (
            structure.lag(lag).to_networkx().edges(data="endpoints")
        ):  # 2 is an arrowhead
            links.update([(u, v, lag)] * (at_u <= at_v), [(v, u, lag)] * (at_v <= at_u))
    return links


def _nonlinear_pcmciplus(table: pd.DataFrame, lags: int) -> set[Link]:
    from tigramite.data_processing import DataFrame
    from tigramite.independence_tests.gpdc import GPDC
    from tigramite.pcmci import PCMCI

    search = PCMCI(DataFrame(table.to_numpy(dtype=float)), GPDC(), verbosity=0)
    marks = search.run_pcmciplus(tau_max=lags, pc_alpha=0.01)["graph"]
    return {(u, v, lag) for u, v, lag in np.argwhere((marks != "") & (marks != "<--")).tolist()}


_METHODS = {"hybrid": partial(_ours, hybrid), "pc": partial(_ours, pc), "PCMCI+": _pcmciplus}


def _f1(found: set[Any], true: set[Any]) -> float:
    return 2 * len(found & true) / (len(found) + len(true))


def _between(links: set[Link]) -> set[Link]:
    return {link for link in links if link[0] != link[1]}


def tables(settings: argparse.Namespace) -> None:
    """Of the directed edges between columns, at any lag."""
    folders = sorted(path.parent for path in Path(settings.data).glob("*/truth.csv"))
    header("Series", *(f"{name}: {what}" for name in settings.methods for what in ("F1", "s")))
    figures = []
    for folder in folders:
        if settings.only and folder.name not in settings.only:
            continue
        table = pd.read_csv(folder / "data.csv")
        truth = pd.read_csv(folder / "truth.csv").map(table.columns.get_loc)
        true = {(u, v) for u, v in truth.itertuples(index=False) if u != v}
        figures.append([])
        for name in settings.methods:
            links, seconds = timed(_METHODS[name], table, _LAGS.get(folder.name, 1))
            figures[-1] += [_f1({link[:2] for link in _between(links)}, true), seconds]
        row(folder.name, *fixed(figures[-1], 2))
    row("Mean", *fixed(np.mean(figures, axis=0), 2))


def simulated(settings: argparse.Namespace) -> None:
    methods = [_METHODS[name] for name in settings.methods]

    def exact(rng: Rng, columns: int) -> list[float]:
        table, true = nonlinear_series(rng, columns, 1000)
        return [_f1(_between(method(table, 3)), _between(true)) for method in methods]

    def false(rng: Rng, rho: float) -> list[int]:
        table = pd.DataFrame(autoregressive(1000, 6, rho, rng))
        return [
            len({(*sorted(link[:2]), link[2]) for link in _between(method(table, 3))}) for method in methods
        ]

    header("1,000 steps, 3 lags", *settings.methods)
    for columns in (6, 20):
        scores = repeat(partial(exact, columns=columns), ("exact", columns), settings)
        row(f"F1 at the exact lag, {columns} columns", *fixed(scores.mean(axis=0), 2))
    for rho in (0.0, 0.8, 0.95):
        counts = repeat(partial(false, rho=rho), ("false", rho), settings)
        row(f"False edges among 6 unrelated series, rho {rho}", *fixed(counts.mean(axis=0), 2))


def speed(settings: argparse.Namespace) -> None:
    rng, ours = np.random.default_rng(settings.seed), _METHODS["hybrid"]
    ours(nonlinear_series(rng, 4, 300)[0], 3)  # loads the libraries
    header("Columns", "Steps", "Method", "F1", "CPU seconds")
    for columns, steps, methods in ((20, 2000, {}), (5, 400, {"PCMCI+, GPDC": _nonlinear_pcmciplus})):
        table, true = nonlinear_series(rng, columns, steps)
        for name, method in ({"hybrid": ours} | methods).items():
            links, seconds = timed(method, table, 3)
            row(columns, steps, name, *fixed([_f1(_between(links), _between(true)), seconds], 2))


def _monthly(rng: Rng, size: float = 1.5) -> np.ndarray:
    return size * np.sin(2 * np.pi * np.arange(500)[:, None] / 12 + rng.uniform(0, 2 * np.pi, 3))


def _weekdays(rng: Rng, size: float = 1.0) -> np.ndarray:
    return size * rng.normal(size=(7, 3))[np.arange(500) % 7]


def _lines(rng: Rng, size: float = 3.0) -> np.ndarray:
    return np.linspace(0, size, 500)[:, None] * rng.choice([-1, 1], 3) * rng.uniform(2 / 3, 4 / 3, 3)


def _bends(rng: Rng) -> np.ndarray:
    return 2 * np.sin(np.linspace(0, 1, 500)[:, None] * rng.uniform(3, 9, 3) + rng.uniform(0, 6, 3))


def _years(rng: Rng) -> np.ndarray:
    days = np.arange(1500)[:, None]
    return np.sin(2 * np.pi * days / 365.25 + rng.uniform(0, 6, 3)) + rng.normal(size=(7, 3))[days[:, 0] % 7]


# Each has the means of x, y and z over time, the noise's rho, and the options that hold those means fixed.
PATTERNS: dict[str, tuple[Callable[[Rng], np.ndarray], float, dict[str, Any]]] = {
    "A yearly cycle in months": (_monthly, 0.0, {"seasons": 12}),
    "A faint one": (partial(_monthly, size=0.4), 0.0, {"seasons": 12}),
    "A pattern of weekdays": (_weekdays, 0.0, {"seasons": 7}),
    "A faint one, rho 0.5": (partial(_weekdays, size=0.3), 0.5, {"seasons": 7}),
    "Weekdays and years": (_years, 0.0, {"seasons": [7, 365.25]}),
    "Straight trends": (_lines, 0.0, {"trend": True}),
    "Faint ones": (partial(_lines, size=1), 0.0, {"trend": True}),
    "Curved trends, rho 0.5": (_bends, 0.5, {"trend": True}),
    "Trends and a cycle": (lambda rng: _lines(rng) + _monthly(rng), 0.0, {"trend": True, "seasons": 12}),
    "Neither, rho 0.8": (lambda rng: np.zeros((500, 3)), 0.8, {"trend": True, "seasons": 12}),
}


def patterns(settings: argparse.Namespace) -> None:
    """Half of the tests are given z, which has the same kind of pattern, and half are given nothing."""

    def trial(
        rng: Rng, means: Callable[[Rng], np.ndarray], rho: float, options: dict[str, Any]
    ) -> list[bool]:
        level = means(rng)
        noise = autoregressive(len(level), 3, rho, rng)
        x, y, z = (level + noise).T
        days = pd.date_range("2020-01-01", periods=len(x))
        test = partial(wgcm_test, z=z if rng.random() < 0.5 else None, time=days)
        plain = test(x, y)
        return [
            plain.pvalue <= ALPHA,
            plain.pvalue <= ALPHA and plain.reliable,
            test(x, y, **options).pvalue <= ALPHA,
            test(x, y + 0.3 * x, **options).pvalue <= ALPHA,
        ]

    header(
        "Shared by the series",
        "Rejected with `time` alone",
        "And unmarked",
        "With the option",
        "Power with it",
    )
    for name, (means, rho, options) in PATTERNS.items():
        if not settings.only or name in settings.only:
            rates = repeat(partial(trial, means=means, rho=rho, options=options), name, settings)
            row(name, *fixed(rates.mean(axis=0)))


def main() -> None:
    parts = {part.__name__: part for part in (tables, simulated, speed, patterns)}
    options = simulation_parser(__doc__, draws=5)
    options.add_argument("part", choices=parts)
    options.add_argument("--data", help="for tables: a folder whose subfolders have data.csv and truth.csv")
    options.add_argument("--methods", nargs="+", choices=_METHODS, default=["hybrid", "PCMCI+"])
    options.add_argument("--only", nargs="+", metavar="CASE", help="for tables and patterns")
    settings = options.parse_args()
    if settings.part == "tables" and not settings.data:
        options.error("tables needs --data")
    parts[settings.part](settings)


if __name__ == "__main__":
    main()

"""Level and power on rows as they come: sites, series, repeats, small groups and rare events.

python -m benchmarks.rows declared [--variant fix]  with groups= and time=
python -m benchmarks.rows undeclared                without them: what is marked
python -m benchmarks.rows plain                     many small levels and rare events, beside classical tests
python -m benchmarks.rows regressors                flexible scikit-learn regressors
python -m benchmarks.rows graphs --draws 5          PC's F1, beside RCoT; the draws are graphs of each family
"""

from __future__ import annotations

import argparse
from collections.abc import Callable
from functools import partial
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from scipy import stats
from sklearn.ensemble import RandomForestRegressor
from sklearn.neighbors import KNeighborsRegressor

from pc_integration import pc
from wgcm_ci import wgcm_test

from .hard_cases import autoregressive, many_small_groups, panel, repeated_rows, series
from .harness import ALPHA, fixed, header, repeat, row, simulation_parser
from .peers import rcot_pc
from .scenarios import FAMILIES, Mechanism, Rng, random_dag, skeleton_f1, standardise

Case = Callable[[Rng], pd.DataFrame]


def _series_by_site(rng: Rng, sites: int, each: int, rho: float) -> pd.DataFrame:
    return pd.concat([series(rng, 0, each, rho).assign(site_id=k) for k in range(sites)], ignore_index=True)


def _uneven(table: pd.DataFrame, rng: Rng) -> pd.DataFrame:
    """Each run of 50 rows keeps a share of its own, and the rows are shuffled."""
    kept = rng.random(len(table)) < rng.random(len(table) // 50).repeat(50) ** 2
    return table[kept].sample(frac=1, random_state=rng)


def _independent(rng: Rng, effect: float = 0.0, rows: int = 900) -> pd.DataFrame:
    return series(rng, effect, rows, rho=0).drop(columns="day")


DECLARED: dict[str, Case] = {
    "40 sites x 25 rows": panel,
    "200 x 5": partial(panel, sites=200, each=5),
    "15 x 60": partial(panel, sites=15, each=60),
    "5 x 200": partial(panel, sites=5, each=200),
    "60 sites of 0 to 50 rows, shuffled": lambda rng: _uneven(panel(rng, sites=60, each=50), rng),
    "40 x 25, effect 0.3": partial(panel, effect=0.3),
    "series, rho 0.5": partial(series, rho=0.5),
    "series, rho 0.9": series,
    "series, rho 0.97": partial(series, rho=0.97),
    "series, rho 0.9999": partial(series, rho=0.9999),
    "series with gaps, rho 0.9, shuffled": lambda rng: _uneven(series(rng, rows=3000), rng),
    "series, rho 0.9, effect 0.4": partial(series, effect=0.4),
    "3 series x 400, rho 0.8": partial(_series_by_site, sites=3, each=400, rho=0.8),
}
UNDECLARED: dict[str, Case] = {
    "series, rho 0.9": series,
    "40 sites x 25 rows": panel,
    "15 x 60": partial(panel, sites=15, each=60),
    "10 x 100": partial(panel, sites=10, each=100),
    "each row twice": repeated_rows,
    "sorted by x, effect 0.1": lambda rng: _independent(rng, 0.1).sort_values("x"),
    "sorted by z, effect 0.1": lambda rng: _independent(rng, 0.1).sort_values("z"),
    "whole numbers, effect 0.1": lambda rng: _independent(rng, 0.1).round(),
}


def _test(table: pd.DataFrame, declare: bool = True, **options: Any) -> tuple[float, bool]:
    if declare:
        options |= {"groups": table.get("site_id"), "time": table.get("day")}
    result = wgcm_test(table["x"], table["y"], table.filter(regex="^z"), **options)
    return result.pvalue, result.reliable


def _rates(cases: dict[str, Case], settings: argparse.Namespace, **options: Any) -> None:
    header("Case", "Rejected", "Rejected, unmarked", "Marked")
    for name, case in cases.items():
        if not settings.only or name in settings.only:
            pvalues, reliable = repeat(lambda rng, case=case: _test(case(rng), **options), name, settings).T
            row(
                name, *fixed(np.mean([pvalues <= ALPHA, (pvalues <= ALPHA) * reliable, 1 - reliable], axis=1))
            )


def declared(settings: argparse.Namespace) -> None:
    _rates(DECLARED, settings, variant=settings.variant)
    if settings.only:
        return
    rows = np.arange(900)
    ways = {
        "Neither": {},
        "15 groups": {"groups": rows // 60},
        "180 groups": {"groups": rows // 5},
        "Time": {"time": rows},
    }

    def trial(rng: Rng) -> list[float]:
        table = _independent(rng, 0.09)
        return [_test(table, False, variant=settings.variant, **way)[0] for way in ways.values()]

    header("Independent rows", *ways)
    row("Power", *fixed(np.mean(repeat(trial, "independent", settings) <= ALPHA, axis=0)))


def undeclared(settings: argparse.Namespace) -> None:
    _rates(UNDECLARED, settings, declare=False)


def _small_groups(rng: Rng, with_z: bool, **shape: Any) -> list[float]:
    table = many_small_groups(rng, **shape)
    classical = stats.f_oneway(*table["y"].to_numpy().reshape(table["x"].nunique(), -1)).pvalue
    if with_z:
        z = rng.normal(size=table["x"].nunique())[table["x"].factorize()[0]] + rng.normal(size=len(table))
        table = table.assign(z=z, y=table["y"] + 2 * np.tanh(z))
    return [_test(table)[0], classical]


def _rare(rng: Rng, with_z: bool, share: float, other: float, together: float, rows: int) -> list[float]:
    x = rng.random(rows) < share
    table = pd.DataFrame({"x": x, "y": rng.random(rows) < np.where(x, together, other)})
    classical = stats.fisher_exact(np.bincount(2 * x + table["y"], minlength=4).reshape(2, 2)).pvalue
    return [_test(table.assign(z=rng.normal(size=rows)) if with_z else table)[0], classical]


def plain(settings: argparse.Namespace) -> None:
    """The classical test never sees Z, nor its effect."""
    cases = {
        "50 levels x 8 rows, null": partial(_small_groups, effect=0),
        "50 x 8, effect 2": _small_groups,
        "50 x 8, effect 0.4": partial(_small_groups, effect=0.4),
        "1,000 x 3, null": partial(_small_groups, effect=0, groups=1000, each=3),
        "1,000 x 3, effect 0.4": partial(_small_groups, effect=0.4, groups=1000, each=3),
        "1% and 1% of 5,000, null": partial(_rare, share=0.01, other=0.01, together=0.01, rows=5000),
        "1% and 1% of 5,000, 10% together": partial(_rare, share=0.01, other=0.01, together=0.1, rows=5000),
        "2% and 30% of 1,000, null": partial(_rare, share=0.02, other=0.3, together=0.3, rows=1000),
        "2% and 30% of 1,000, 60% together": partial(_rare, share=0.02, other=0.3, together=0.6, rows=1000),
    }
    header("Rejected", "Without Z", "With Z", "ANOVA, or Fisher's exact test")
    for name, case in cases.items():
        (ours, classical), (given, _) = (
            np.mean(repeat(partial(case, with_z=with_z), name, settings) <= ALPHA, axis=0)
            for with_z in (False, True)
        )
        row(name, *fixed([ours, given, classical]))


def regressors(settings: argparse.Namespace) -> None:
    def case(rng: Rng) -> pd.DataFrame:
        z = rng.normal(size=(400, 2))
        x, y = np.sin(2 * z[:, 0]) + 0.5 * z[:, 1] + 0.7 * rng.normal(size=(2, 400))
        return pd.DataFrame({"x": x, "y": y, "z0": z[:, 0], "z1": z[:, 1]})

    for model in (KNeighborsRegressor(), RandomForestRegressor(10)):
        _rates({repr(model): case}, settings, regressor=model)


class _DependentNoise:
    """Stands in for the generator of a mechanism, whose noise then depends from row to row."""

    def __init__(self, kind: str, rng: Rng) -> None:
        self._kind, self._rng = kind, rng

    def __getattr__(self, name: str) -> Any:
        return getattr(self._rng, name)

    def normal(self, size: int) -> np.ndarray:
        if self._kind == "time":
            return autoregressive(size, 1, 0.8, self._rng)[:, 0]
        return (self._rng.normal(size=size // 25).repeat(25) + self._rng.normal(size=size)) / np.sqrt(2)

    def standard_t(self, freedom: float, size: int) -> np.ndarray:
        return stats.t.ppf(stats.norm.cdf(self.normal(size)), freedom)


def _graph_trial(mechanism: Mechanism, kind: str, rng: Rng, rows: int = 1000) -> list[float]:
    dag, noise, data = random_dag(12, 16, rng), _DependentNoise(kind, rng), np.empty((rows, 12))
    for node in nx.topological_sort(dag):
        parents = sorted(dag.predecessors(node))
        data[:, node] = standardise(mechanism(data[:, parents], noise) if parents else noise.normal(rows))
    option = {kind: np.arange(rows) // (25 if kind == "groups" else 1)}
    found = pc(data, progress=False, **option), pc(data, progress=False), rcot_pc(data)
    return [skeleton_f1(graph, dag) for graph in found]


def graphs(settings: argparse.Namespace) -> None:
    for kind, title in (("time", "Series, rho 0.8"), ("groups", "40 sites x 25 rows")):
        header(title, *FAMILIES, "Mean")
        scores = np.array(
            [
                repeat(partial(_graph_trial, mechanism, kind), (name, kind), settings).mean(axis=0)
                for name, mechanism in FAMILIES.items()
            ]
        )
        for name, column in zip((f"With {kind}=", "Without", "RCoT"), scores.T, strict=True):
            row(name, *fixed([*column, column.mean()]))


def main() -> None:
    parts = {part.__name__: part for part in (declared, undeclared, plain, regressors, graphs)}
    options = simulation_parser(__doc__, draws=400)
    options.add_argument("part", choices=parts)
    options.add_argument("--variant", default="extended", help="for declared")
    options.add_argument("--only", nargs="+", metavar="CASE", help="for declared and undeclared")
    settings = options.parse_args()
    parts[settings.part](settings)


if __name__ == "__main__":
    main()

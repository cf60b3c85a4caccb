"""Effects: the intervals' coverage, and the error and time beside DoWhy's linear estimate and DoubleML.

python -m benchmarks.effects coverage      with the true graph
python -m benchmarks.effects learned       with the graph that hybrid finds
python -m benchmarks.effects peers         needs dowhy and doubleml
python -m benchmarks.effects nhefs --file FILE    the NHEFS table of Hernán and Robins, as CSV
"""

from __future__ import annotations

import argparse
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import pandas as pd
from scipy.special import expit

from pc_integration import effect, hybrid

from . import harness, scenarios

Rng = np.random.Generator


class Study(NamedTuple):
    """The effect of x on y."""

    table: pd.DataFrame
    graph: nx.DiGraph
    truth: float
    options: dict[str, Any]


def _confounded(z: np.ndarray, x: np.ndarray, y: np.ndarray, truth: float, **options: Any) -> Study:
    columns = {f"z{j}": values for j, values in enumerate(z)}
    graph = nx.DiGraph([("x", "y"), *((name, end) for name in columns for end in "xy")])
    return Study(pd.DataFrame({**columns, "x": x, "y": y}), graph, truth, options)


def _coin(rng: Rng, odds: np.ndarray) -> np.ndarray:
    return (rng.random(len(odds)) < expit(odds)).astype(int)


def linear(rng: Rng, rows: int) -> Study:
    z, (a, b) = rng.normal(size=(3, rows)), rng.normal(size=(2, rows))
    x = [0.8, -0.5, 0.3] @ z + a
    return _confounded(z, x, 0.5 * x + z.sum(axis=0) + b, 0.5)


def curves(rng: Rng, rows: int) -> Study:
    z, (a, b) = rng.normal(size=(3, rows)), rng.normal(size=(2, rows))
    x = np.sin(2 * z[0]) + 0.5 * z[1] ** 2 + np.tanh(z[2]) + a
    return _confounded(z, x, 0.5 * x + 2 * np.sin(2 * z[0]) + np.abs(z[1]) - z[2] + b, 0.5)


def products(rng: Rng, rows: int) -> Study:
    z, (a, b) = rng.normal(size=(4, rows)), rng.normal(size=(2, rows))
    x = z[0] * z[1] + np.cos(z[2] + z[3]) + a
    return _confounded(z, x, 3 * x + z[0] * z[1] + 2 * np.cos(z[2] + z[3]) + b, 3.0)


def jumps(rng: Rng, rows: int) -> Study:
    z, (a, b) = rng.normal(size=(3, rows)), rng.normal(size=(2, rows))
    shared = 1.0 * (z[0] > 0.3) + (z[1] > 0) * (z[2] > -0.5)
    x = 1.5 * shared + a
    return _confounded(z, x, -x + 2 * shared + b, -1.0)


def wide(rng: Rng, rows: int) -> Study:
    z, (a, b) = rng.normal(size=(10, rows)), rng.normal(size=(2, rows))
    x = 0.4 * np.tanh(2 * z).sum(axis=0) + 0.5 * z[0] ** 2 + a
    return _confounded(z, x, 0.5 * x + 0.5 * np.sin(z).sum(axis=0) + np.abs(z[0]) + b, 0.5)


def uneven_noise(rng: Rng, rows: int) -> Study:
    z = rng.normal(size=(2, rows))
    size = 0.5 + np.abs(z[0])
    x = np.exp(z[1] / 2) + size * rng.normal(size=rows)
    return _confounded(z, x, 0.5 * x + z[1] ** 2 + size * rng.standard_t(4, rows), 0.5)


def mediated(rng: Rng, rows: int) -> Study:
    """The cause's noise is normal, so the slope on its residual is the mean derivative (Stein's lemma)."""
    z, w, a, b, c = rng.normal(size=(5, rows))
    x = z + a
    m = x + np.sin(x) + w**2 + b
    table = pd.DataFrame({"z": z, "w": w, "x": x, "m": m, "y": 0.5 * m + np.tanh(2 * z) + c})
    return Study(table, nx.DiGraph(["zx", "xm", "wm", "my", "zy"]), 0.5 * (1 + np.exp(-1)), {})


def binary(rng: Rng, rows: int) -> Study:
    z = rng.normal(size=(3, rows))
    x = _coin(rng, np.sin(2 * z[0]) + 0.8 * np.abs(z[1]) + 0.5 * z[2] - 1)
    return _confounded(z, x, 2 * x + 2 * np.sin(2 * z[0]) + z[1] ** 2 + z[2] + rng.normal(size=rows), 2.0)


def varying_effect(rng: Rng, rows: int) -> Study:
    z = rng.normal(size=(3, rows))
    x = _coin(rng, z[0] + 0.7 * np.tanh(z[1] * z[2]) - 0.7)
    y = x * (1 + z[0] + z[1] ** 2) + np.cos(z[0]) + z[1] * z[2] + rng.normal(size=rows)
    return _confounded(z, x, y, 2.0)


def kang_schafer(rng: Rng, rows: int) -> Study:
    """Kang and Schafer's (2007) law, in which only distorted confounders are seen."""
    a, b, c, d = z = rng.normal(size=(4, rows))
    x = _coin(rng, [-1, 0.5, -0.25, -0.1] @ z)
    y = 210 + 10 * x + [27.4, 13.7, 13.7, 13.7] @ z + 10 * rng.normal(size=rows)
    seen = np.array([np.exp(a / 2), b / (1 + np.exp(a)) + 10, (a * c / 25 + 0.6) ** 3, (b + d + 20) ** 2])
    return _confounded(seen, x, y, 10.0)


def threshold_effect(rng: Rng, rows: int) -> Study:
    """The treatment helps only some, and those get it more often."""
    z = rng.uniform(-2, 2, size=(3, rows))
    x = _coin(rng, 1.5 * (z[0] > 1) + 0.5 * z[1] * np.sign(z[2]) - 1)
    return _confounded(z, x, 4 * x * (z[0] > 1) + np.exp(z[1] / 2) * z[2] + rng.normal(size=rows), 1.0)


def binary_outcome(rng: Rng, rows: int) -> Study:
    def odds(z: np.ndarray) -> np.ndarray:
        return z[0] + np.abs(z[1]) - 2

    z, many = rng.normal(size=(2, rows)), np.random.default_rng(0).normal(size=(2, 200_000))
    x = _coin(rng, 0.7 * z[0] + np.abs(z[1]) - 1)
    return _confounded(z, x, _coin(rng, odds(z) + x), np.mean(expit(odds(many) + 1) - expit(odds(many))))


def category(rng: Rng, rows: int) -> Study:
    """The truth is that of the first row of the estimates: b against a."""
    z = rng.normal(size=(2, rows))
    scores = np.array([np.full(rows, 1.0), np.sin(2 * z[0]) + 0.3, 0.7 * z[1] - 0.7])
    x = (scores + rng.gumbel(size=(3, rows))).argmax(axis=0)
    y = (x == 1) * (1 + z[1]) - (x == 2) + 2 * np.sin(2 * z[0]) + z[1] ** 2 + rng.normal(size=rows)
    return _confounded(z, np.array(list("abc"))[x], y, 1.0)


def mixed_with_gaps(rng: Rng, rows: int) -> Study:
    z, site = rng.normal(size=(2, rows)), rng.integers(5, size=rows)
    shared = np.cos(2 * site) + (site % 2) * z[0] + np.abs(z[1])
    x = shared + rng.normal(size=rows)
    study = _confounded([*z, np.array(list("abcde"))[site]], x, 0.5 * x + shared + rng.normal(size=rows), 0.5)
    return study._replace(table=study.table.mask(rng.random(study.table.shape) < 0.03))


def _in_groups(rng: Rng, rows: int, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Forty groups of unequal size, and normal variables with half of their variance between groups."""
    groups = rng.choice(40, rows, p=np.linspace(1, 3, 40) / 80)
    return groups, (rng.normal(size=(count, 40))[:, groups] + rng.normal(size=(count, rows))) / np.sqrt(2)


def groups(rng: Rng, rows: int) -> Study:
    group, (z0, z1, a, b) = _in_groups(rng, rows, 4)
    x = np.sin(2 * z0) + 0.5 * z1**2 + a
    return _confounded([z0, z1], x, 0.5 * x + 2 * np.sin(2 * z0) + np.abs(z1) + b, 0.5, groups=group)


def groups_binary(rng: Rng, rows: int) -> Study:
    group, (z0, z1, a, b) = _in_groups(rng, rows, 4)
    x = _coin(rng, np.sin(2 * z0) + 0.5 * z1 + a)
    return _confounded([z0, z1], x, x * (2 + z1) + 2 * np.sin(2 * z0) + b, 2.0, groups=group)


def group_traits(rng: Rng, rows: int) -> Study:
    """One confounder is the same throughout a group."""
    group, (z, a, b) = _in_groups(rng, rows, 3)
    trait = rng.normal(size=40)[group]
    x = np.abs(trait) + np.tanh(z) + a
    return _confounded([trait, z], x, 0.5 * x + 0.5 * trait**2 + z + b, 0.5, groups=group)


def treated_groups(rng: Rng, rows: int) -> Study:
    """Whole groups are treated, by a trait of theirs."""
    group, (z, b) = _in_groups(rng, rows, 2)
    trait = rng.normal(size=40)
    x = _coin(rng, 0.7 * trait)[group]
    return _confounded([trait[group], z], x, x + np.tanh(trait[group]) + z**2 + b, 1.0, groups=group)


def series(rng: Rng, rows: int) -> Study:
    from scipy.signal import lfilter

    z0, z1, a, b = lfilter([0.6], [1, -0.8], rng.normal(size=(4, rows + 50)))[:, 50:]
    x = np.sin(2 * z0) + 0.5 * z1**2 + a
    return _confounded([z0, z1], x, 0.5 * x + 2 * np.sin(2 * z0) + np.abs(z1) + b, 0.5, time=np.arange(rows))


LAWS: dict[str, Callable[[Rng, int], Study]] = {
    law.__name__: law
    for law in (
        *(linear, curves, products, jumps, wide, uneven_noise, mediated, mixed_with_gaps),
        *(binary, varying_effect, threshold_effect, kang_schafer, binary_outcome, category),
        *(groups, groups_binary, group_traits, treated_groups, series),
    )
}


def _ours(study: Study) -> tuple[float, float, float]:
    """The estimate and its interval."""
    result = effect(study.graph, study.table, "x", "y", **study.options)
    return tuple(result.estimates.loc[0, ["estimate", "low", "high"]])


def _dowhy(study: Study) -> tuple[float, float, float]:
    from dowhy import CausalModel

    model = CausalModel(study.table, treatment="x", outcome="y", graph=study.graph)
    found = model.estimate_effect(model.identify_effect(), "backdoor.linear_regression", effect_modifiers=[])
    return found.value, *np.ravel(found.get_confidence_intervals())


def _doubleml(study: Study) -> tuple[float, float, float]:
    """With five folds of random forests. It is given the set that `effect` would use."""
    import doubleml
    from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor

    given = [name for name in study.table if name not in nx.descendants(study.graph, "x") | {"x"}]
    data = doubleml.DoubleMLData(study.table, "y", "x", given)
    settings = {"min_samples_leaf": 5, "random_state": 0}
    outcome = RandomForestRegressor(**settings)
    np.random.seed(0)  # noqa: NPY002 (it draws its folds from the global generator)
    if study.table["x"].nunique() == 2:
        model = doubleml.DoubleMLIRM(data, outcome, RandomForestClassifier(**settings))
    else:
        model = doubleml.DoubleMLPLR(data, outcome, RandomForestRegressor(**settings))
    model.fit()
    return model.coef[0], *model.confint().to_numpy()[0]


METHODS = {"effect": _ours, "DoWhy, linear": _dowhy, "DoubleML, forests": _doubleml}


def _trial(law: str, rows: int, method: str, rng: Rng) -> list[float]:
    """Whether the interval covers, the error, and the CPU seconds."""
    study = LAWS[law](rng, rows)
    (estimate, low, high), seconds = harness.timed(METHODS[method], study)
    return [low <= study.truth <= high, estimate - study.truth, seconds]


def _trials(law: str, rows: int, method: str, settings: argparse.Namespace) -> tuple[float, float, float]:
    """The coverage, the root mean squared error and the median time. All methods get the same draws."""
    covers, errors, seconds = harness.repeat(partial(_trial, law, rows, method), (law, rows), settings).T
    return covers.mean(), np.sqrt(np.nanmean(errors**2)), np.median(seconds)


def coverage(settings: argparse.Namespace) -> None:
    names = (f"{what}, {rows:,} rows" for rows in settings.rows for what in ("Coverage", "Error"))
    harness.header("Law", *names)
    for law in settings.laws or LAWS:
        cells = [cell for rows in settings.rows for cell in _trials(law, rows, "effect", settings)[:2]]
        harness.row(law, *harness.fixed(cells))


def peers(settings: argparse.Namespace) -> None:
    harness.header("Law", "Rows", *(f"{method}: coverage, error, seconds" for method in METHODS))
    for law in settings.laws or ["linear", "curves", "jumps", "binary"]:
        for rows in settings.rows:
            cells = (_trials(law, rows, method, settings) for method in METHODS)
            harness.row(law, rows, *("{:.2f}, {:.3f}, {:.2f}".format(*cell) for cell in cells))


def nhefs(settings: argparse.Namespace) -> None:
    table = pd.read_csv(settings.file)
    study = _confounded(table.iloc[:, :9].to_numpy().T, table["qsmk"], table["wt82_71"], np.nan)
    harness.header("Method", "Estimate", "Low", "High", "Seconds")
    for name, method in METHODS.items():
        method(study)  # imports are not timed
        found, seconds = harness.timed(method, study)
        harness.row(name, *harness.fixed([*found, seconds], 2))


def _learned_trial(rows: int, rng: Rng) -> list[float]:
    """Eight columns with nonlinear laws. The only path from x to y is an arc with a slope of 0.5."""
    dag = scenarios.random_dag(8, 11, rng)
    arcs = [(u, v) for u, v in dag.edges if len(list(nx.all_simple_paths(dag, u, v))) == 1]
    x, y = arcs[rng.integers(len(arcs))]
    shapes, values = [np.tanh, np.sin, np.abs, np.positive], {}
    for node in nx.topological_sort(dag):
        parts = [
            0.5 * values[u] if (u, node) == (x, y) else rng.choice([-1, 1]) * rng.choice(shapes)(values[u])
            for u in dag.pred[node]
        ]
        values[node] = sum(parts) + rng.normal(size=rows)
    table = pd.DataFrame(values).sort_index(axis=1)
    known, found = (effect(graph, table, x, y) for graph in (dag, hybrid(table)))
    covers = [each.estimates.eval("low <= 0.5 <= high").any() for each in (known, found)]
    is_sure = found.identified and not any("not sure" in caution for caution in found.cautions)
    return [*covers, found.identified, is_sure]


def learned(settings: argparse.Namespace) -> None:
    harness.header("Rows", "True graph", "Learned", "Identified", "Covers if so", "And sure", "Covers if so")
    for rows in settings.rows:
        known, covers, *kinds = harness.repeat(partial(_learned_trial, rows), rows, settings).T
        shares = [share for kind in kinds for share in (kind.mean(), covers[kind > 0].mean())]
        harness.row(rows, *harness.fixed([known.mean(), covers.mean(), *shares], 2))


if __name__ == "__main__":
    tables = {table.__name__: table for table in (coverage, learned, peers, nhefs)}
    parser = harness.simulation_parser(__doc__, draws=200)
    parser.add_argument("table", choices=tables)
    parser.add_argument("--rows", type=int, nargs="+", default=[500, 2000])
    parser.add_argument("--laws", nargs="+", choices=LAWS)
    parser.add_argument("--file")
    arguments = parser.parse_args()
    tables[arguments.table](arguments)

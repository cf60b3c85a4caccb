"""Effects: the intervals' coverage, and the error and time beside DoWhy's linear estimate and DoubleML.

python -m benchmarks.effects coverage      with the true graph
python -m benchmarks.effects learned       with the graph that hybrid finds
python -m benchmarks.effects peers         needs dowhy and doubleml
python -m benchmarks.effects nhefs FILE    the NHEFS table of Hernán and Robins, as CSV
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import pandas as pd
from scipy.special import expit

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
        *(curves, products, jumps, wide, uneven_noise, mediated, mixed_with_gaps),
        *(binary, varying_effect, binary_outcome, category),
        *(groups, groups_binary, group_traits, treated_groups, series),
    )
}

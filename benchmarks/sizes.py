"""Level and power against the number of rows, beside KCI, RCoT and Fisher-z.

python -m benchmarks.sizes laws    our level on each law of nulls.py, the hard nulls and wild_tails
python -m benchmarks.sizes level   the mean level over those laws, beside the peers'
python -m benchmarks.sizes power   the power on small_tables.ALTERNATIVES, each test at a true level of 0.05
python -m benchmarks.sizes plot --to level.png

With --keep FOLDER, each cell's p-values are saved there, and read instead of being computed again.
"""

from __future__ import annotations

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from wgcm_ci import wgcm_test

from .harness import ALPHA, fixed, header, repeat, row, simulation_parser
from .nulls import MORE_NULLS, Null
from .peers import causallearn_pvalue, rcot_pvalue
from .scenarios import HARD_NULLS, Rng
from .small_tables import ALTERNATIVES, wild_tails

OURS = "WGCM"
PEERS: dict[str, Callable[..., float]] = {
    "KCI": partial(causallearn_pvalue, "kci"),
    "RCoT": rcot_pvalue,
    "Fisher-z": partial(causallearn_pvalue, "fisherz"),
}
NULLS: dict[str, Null] = {**HARD_NULLS, **MORE_NULLS, "wild_tails": wild_tails}
LEVEL_ROWS = (50, 100, 250, 500, 1000)
POWER_ROWS = (80, 150, 250)

_PEER_LEVEL_DRAWS = 10  # a law; only the mean over the laws is shown
_MOST_KCI_ROWS = 500  # its time grows with their cube


def _trial(test: str, law: Null, rows: int, rng: Rng) -> tuple[float, bool]:
    """The p-value, and whether it is marked. A test that refuses the table counts as not rejecting."""
    data = law(rows, rng)
    try:
        if test == OURS:
            result = wgcm_test(*data)
            return result.pvalue, not result.reliable
        return float(np.nan_to_num(PEERS[test](*data), nan=1.0)), False
    except ValueError:
        return 1.0, True


def _cell(test: str, name: str, law: Null, rows: int, settings: argparse.Namespace) -> np.ndarray:
    """The p-values and the marks. Every test meets the same tables."""
    path = settings.keep and settings.keep / f"{test}-{name}-{rows}-{settings.draws}-{settings.seed}.npy"
    if path and path.exists():
        return np.load(path)
    found = repeat(partial(_trial, test, law, rows), (name, rows), settings).T
    if path:
        path.parent.mkdir(parents=True, exist_ok=True)
        np.save(path, found)
    return found


def _rates(test: str, name: str, rows: int, settings: argparse.Namespace) -> np.ndarray:
    """The shares of a null's tests that are unmarked rejections, rejections, and marked."""
    if test != OURS:
        settings = argparse.Namespace(**vars(settings) | {"draws": _PEER_LEVEL_DRAWS})
    pvalues, marks = _cell(test, name, NULLS[name], rows, settings)
    return np.mean([(pvalues <= ALPHA) * (1 - marks), pvalues <= ALPHA, marks], axis=1)


def _mean_rates(test: str, rows: int, settings: argparse.Namespace) -> np.ndarray:
    if test == "KCI" and rows > _MOST_KCI_ROWS:
        return np.full(3, np.nan)
    return np.mean([_rates(test, name, rows, settings) for name in settings.only or NULLS], axis=0)


def _powers(test: str, rows: int, settings: argparse.Namespace) -> np.ndarray:
    """For each alternative: the power at a true level of alpha, and the power and the level at alpha."""
    figures = []
    for name, law in ALTERNATIVES.items():
        real = _cell(test, name, law, rows, settings)[0]
        null = _cell(test, f"{name}_null", partial(law, effect=0), rows, settings)[0]
        bar = np.sort(null)[int(ALPHA * len(null))]
        figures.append(np.mean([real < bar, real <= ALPHA, null <= ALPHA], axis=1))
    return np.array(figures)


def laws(settings: argparse.Namespace) -> None:
    sizes = settings.rows or LEVEL_ROWS
    header("Unmarked rejections (all rejections; marked)", *(f"{rows:,} rows" for rows in sizes))
    rates = []
    for name in settings.only or NULLS:
        rates.append([_rates(OURS, name, rows, settings) for rows in sizes])
        row(name, *(f"{unmarked:.3f} ({every:.2f}; {marked:.2f})" for unmarked, every, marked in rates[-1]))
    unmarked, _, marked = np.transpose(rates, (2, 0, 1))
    row("Unmarked rejections, mean", *fixed(unmarked.mean(axis=0)))
    row("Unmarked rejections, worst law", *fixed(unmarked.max(axis=0)))
    row("Marked, median law", *fixed(np.median(marked, axis=0)))


def level(settings: argparse.Namespace) -> None:
    sizes = settings.rows or LEVEL_ROWS
    header("Rejections, mean over the laws", *(f"{rows:,} rows" for rows in sizes))
    for test in settings.tests:
        unmarked, every, _ = np.transpose([_mean_rates(test, rows, settings) for rows in sizes])
        if test == OURS:
            row(f"{test}, unmarked", *fixed(unmarked, 2))
        row(test, *fixed(every, 2))


def power(settings: argparse.Namespace) -> None:
    for rows in settings.rows or POWER_ROWS:
        figures = np.array([_powers(test, rows, settings) for test in settings.tests])
        header(f"{rows} rows", *settings.tests)
        for name, powers in zip(ALTERNATIVES, figures[:, :, 0].T, strict=True):
            row(name, *fixed(powers, 2))
        titles = "Mean", "Mean at the nominal 0.05", "Level at the nominal 0.05"
        for title, means in zip(titles, figures.mean(axis=1).T, strict=True):
            row(title, *fixed(means, 3))


def plot(settings: argparse.Namespace) -> None:
    figure = Figure(figsize=(9.5, 3.9), layout="constrained")
    left, right = figure.subplots(1, 2)
    for test, colour, marker in zip(settings.tests, ("C0", "C1", "C2", "C7"), "os^x", strict=False):
        style = {"color": colour, "marker": marker, "linewidth": 2.5 if test == OURS else 1.2}
        unmarked, every, _ = np.transpose([_mean_rates(test, rows, settings) for rows in LEVEL_ROWS])
        left.plot(LEVEL_ROWS, unmarked, label=test, **style)
        if test == OURS:
            left.plot(LEVEL_ROWS, every, color=colour, linestyle=":", label=f"{test}, with marked rejections")
        right.plot(POWER_ROWS, [_powers(test, rows, settings)[:, 0].mean() for rows in POWER_ROWS], **style)
    left.axhline(ALPHA, color="black", linewidth=0.6)
    left.set(title=f"False rejections at {ALPHA}: mean of {len(NULLS)} hard nulls", ylim=(0, 0.9))
    right.set(title=f"Power at a true level of {ALPHA}: mean of {len(ALTERNATIVES)} effects", ylim=(0, 0.9))
    for axes, sizes in ((left, LEVEL_ROWS), (right, POWER_ROWS)):
        axes.set(xscale="log", xlabel="Rows")
        axes.set_xticks(sizes, [f"{rows:,}" for rows in sizes])
        axes.minorticks_off()
    figure.legend(loc="outside lower center", ncols=5, frameon=False)
    figure.savefig(settings.to, dpi=110)


def main() -> None:
    parts = {part.__name__: part for part in (laws, level, power, plot)}
    options = simulation_parser(__doc__, draws=400)
    options.add_argument("part", choices=parts)
    options.add_argument("--rows", type=int, nargs="+")
    options.add_argument("--only", nargs="+", choices=NULLS, metavar="NULL")
    options.add_argument("--tests", nargs="+", choices=[OURS, *PEERS], default=[OURS, *PEERS])
    options.add_argument("--keep", type=Path, metavar="FOLDER")
    options.add_argument("--to", default="level.png", metavar="FILE")
    settings = options.parse_args()
    parts[settings.part](settings)


if __name__ == "__main__":
    main()

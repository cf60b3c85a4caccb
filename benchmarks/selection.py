"""Variable selection, in the paper's examples.

python -m benchmarks.selection simulated             50 predictors, of which three matter
python -m benchmarks.selection boston --data FOLDER  reads FOLDER/boston/data.csv
python -m benchmarks.selection news --data FOLDER    reads FOLDER/online_news/data.csv
"""

from __future__ import annotations

import argparse
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from wgcm_ci import feature_significance

from .harness import header, on_the_clock, repeat, row, simulation_parser
from .scenarios import Rng, paper_selection

VARIANTS = ("gcm", "fix", "est", "extended")


def _trial(options: dict[str, Any], rng: Rng) -> tuple[bool, bool, float]:
    table, seconds = on_the_clock(feature_significance, *paper_selection(rng), progress=False, **options)
    found = table["significant"].to_numpy()
    return found[:3].all(), found[3:].any(), seconds


def simulated(settings: argparse.Namespace) -> None:
    header("Variant", "Exactly the three", "One of them missed", "A false one", "Seconds a data set")
    for variant in settings.variants:
        trial = partial(_trial, {"variant": variant, "regressor": settings.regressor})
        complete, false, seconds = repeat(trial, "selection", settings).T
        counts = np.sum([complete * (1 - false), 1 - complete, false], axis=1)
        row(variant, *counts.astype(int), f"{seconds.mean():.1f}")


def _report(x: pd.DataFrame, y: pd.Series, runs: dict[str, dict], settings: argparse.Namespace) -> None:
    header("Variant", "Significant", "Predictors (* unreliable)", "Seconds")
    for name, options in runs.items():
        table, seconds = on_the_clock(
            feature_significance, x, y, n_jobs=settings.jobs, regressor=settings.regressor, **options
        )
        found = table[table["significant"]].sort_values("pvalue")
        names = [f"{predictor}{'' if ok else '*'}" for predictor, ok in found["reliable"].items()]
        row(name, len(found), ", ".join(names), f"{seconds:.0f}")


def boston(settings: argparse.Namespace) -> None:
    table = pd.read_csv(settings.data / "boston" / "data.csv")
    runs: dict[str, dict] = {variant: {"variant": variant} for variant in settings.variants}
    for aggregation in () if settings.no_splits else ("quantile", "adaptive"):
        runs[f"est, 100 splits, {aggregation}"] = {
            "variant": "est",
            "n_splits": 100,
            "aggregation": aggregation,
        }
    _report(table.drop(columns="medv"), table["medv"], runs, settings)


def news(settings: argparse.Namespace) -> None:
    table = pd.read_csv(settings.data / "online_news" / "data.csv")
    runs = {variant: {"variant": variant} for variant in settings.variants}
    _report(table.drop(columns="shares"), np.log(table["shares"]), runs, settings)


def main() -> None:
    parts = {"simulated": simulated, "boston": boston, "news": news}
    options = simulation_parser(__doc__, draws=100)
    options.add_argument("part", choices=parts)
    options.add_argument("--data", type=Path, metavar="FOLDER")
    options.add_argument("--variants", nargs="+", default=VARIANTS)
    options.add_argument("--regressor", default="auto")
    options.add_argument("--no-splits", action="store_true", help="leave out Boston's repeated splits")
    settings = options.parse_args()
    if settings.part != "simulated" and settings.data is None:
        options.error(f"{settings.part} needs --data")
    parts[settings.part](settings)


if __name__ == "__main__":
    main()

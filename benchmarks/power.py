"""How often a real dependence is found, in the paper's simulations.

python -m benchmarks.power curve [--plot power.png]  the motivating example, over lambda
python -m benchmarks.power grid --draws 50           1D, 10D.Add and 10D.NonAdd, with h(X) added to Y
"""

from __future__ import annotations

import argparse
from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np
from matplotlib.figure import Figure

from wgcm_ci import wgcm_test

from .harness import ALPHA, fixed, header, repeat, row, simulation_parser
from .peers import rcot_pvalue
from .scenarios import PAPER_SETTINGS, Rng, h, paper_motivating, paper_null

VARIANTS = ("gcm", "fix", "est", "extended")
NAMES = (*VARIANTS, "RCoT")
STEPS = (0.0, 0.5, 1.0)


def _trial(draw: Callable[[Rng], tuple], rng: Rng) -> list[float]:
    data = draw(rng)
    return [*(wgcm_test(*data, variant=variant).pvalue for variant in VARIANTS), rcot_pvalue(*data)]


def _power(draw: Callable[..., tuple], cell: tuple, settings: argparse.Namespace) -> np.ndarray:
    return np.mean(repeat(partial(_trial, partial(draw, *cell)), cell, settings) <= ALPHA, axis=0)


def curve(settings: argparse.Namespace) -> None:
    lambdas = settings.lambdas
    header("lambda", *NAMES)
    powers = []
    for lam in lambdas:
        powers.append(_power(paper_motivating, (lam, 200), settings))
        row(lam, *fixed(powers[-1]))
    if settings.plot:
        figure = Figure(figsize=(6, 3.8), layout="constrained")
        axes = figure.subplots()
        for name, power, marker in zip(NAMES, np.transpose(powers), "osD^x", strict=True):
            axes.plot(lambdas, power, marker=marker, linestyle=":" if name == "RCoT" else "-", label=name)
        axes.axhline(ALPHA, color="grey", linewidth=0.8)
        axes.set(xlabel="lambda (0: quadratic, 1: linear)", ylabel="Rejection rate", ylim=(0, 1))
        axes.legend(loc="lower right", bbox_to_anchor=(1, 0.06))
        figure.savefig(settings.plot, dpi=110)


def _alternative(setting: str, b: float, c1: float, c2: float, rows: int, rng: Rng) -> tuple:
    x, y, z = paper_null(setting, b, b, rows, rng)
    return x, y + h(x, c1, c2), z


def grid(settings: argparse.Namespace) -> None:
    """The part of the paper's grid with b1 = b2 and 200 rows."""
    header("Setting", "h(X)", *NAMES)
    for setting in PAPER_SETTINGS:
        for c1, shape in zip(STEPS, ("odd", "mixed", "even"), strict=True):
            cells = [(setting, b, c1, c2, 200) for b, c2 in product(STEPS, STEPS)]
            powers = [_power(_alternative, cell, settings) for cell in cells]
            row(setting, f"{shape} (c1 = {c1:g})", *fixed(np.mean(powers, axis=0), 2))


def main() -> None:
    parts = {"curve": curve, "grid": grid}
    options = simulation_parser(__doc__, draws=1000)
    options.add_argument("part", choices=parts)
    options.add_argument("--plot", metavar="FILE")
    options.add_argument("--lambdas", nargs="+", type=float, default=[step / 10 for step in range(11)])
    settings = options.parse_args()
    parts[settings.part](settings)


if __name__ == "__main__":
    main()

"""How often a true null is rejected, beside RCoT.

python -m benchmarks.levels paper                            the paper's three settings, 400 rows
python -m benchmarks.levels hard [--rows 10000 --draws 100]  laws that defeat single learners
python -m benchmarks.levels more [--only ridge cauchy]       further laws of that kind
"""

from __future__ import annotations

import argparse
from functools import partial
from itertools import product

import numpy as np
from scipy.stats import binom

from wgcm_ci import wgcm_test

from .harness import ALPHA, fixed, header, repeat, row, simulation_parser
from .nulls import MORE_NULLS, Null
from .peers import rcot_pvalue
from .scenarios import HARD_NULLS, PAPER_SETTINGS, Rng, paper_null

VARIANTS = ("extended", "gcm", "fix", "est")


def _paper_trial(setting: str, b1: float, b2: float, rows: int, rng: Rng) -> list[float]:
    data = paper_null(setting, b1, b2, rows, rng)
    return [*(wgcm_test(*data, variant=variant).pvalue for variant in VARIANTS), rcot_pvalue(*data)]


def paper(settings: argparse.Namespace) -> None:
    header("Mean (worst cell)", *VARIANTS, "RCoT")
    for setting in settings.only or PAPER_SETTINGS:
        rates = []
        for b1, b2 in product(np.arange(4) / 3, repeat=2):
            cell = setting, float(b1), float(b2), settings.rows or 400
            rates.append(np.mean(repeat(partial(_paper_trial, *cell), cell, settings) <= ALPHA, axis=0))
        row(setting, *(f"{rate.mean():.3f} ({rate.max():.3f})" for rate in np.transpose(rates)))
    bound = binom.ppf(0.95 ** (1 / 16), settings.draws, ALPHA) / settings.draws
    print(f"\nAn exact test's worst of 16 cells is at most {bound:.3f}, 19 times in 20.")


def _hard_trial(null: Null, rows: int, rng: Rng) -> tuple[float, bool, float]:
    data = null(rows, rng)
    result = wgcm_test(*data)
    return result.pvalue, result.reliable, rcot_pvalue(*data)


def hard(nulls: dict[str, Null], settings: argparse.Namespace) -> None:
    rows = settings.rows or 1000
    header("Null", "At 0.05", "At 0.05, unmarked", "At 0.01", "Marked", "RCoT at 0.05", "RCoT at 0.01")
    for name in settings.only or nulls:
        ours, reliable, rcot = repeat(partial(_hard_trial, nulls[name], rows), (name, rows), settings).T
        events = [ours <= ALPHA, (ours <= ALPHA) * reliable, ours <= 0.01, 1 - reliable]
        row(name, *fixed(np.mean([*events, rcot <= ALPHA, rcot <= 0.01], axis=1)))


def main() -> None:
    parts = {"paper": paper, "hard": partial(hard, HARD_NULLS), "more": partial(hard, MORE_NULLS)}
    options = simulation_parser(__doc__, draws=500)
    options.add_argument("part", choices=parts)
    options.add_argument("--rows", type=int)
    options.add_argument("--only", nargs="+", metavar="NAME")
    settings = options.parse_args()
    parts[settings.part](settings)


if __name__ == "__main__":
    main()

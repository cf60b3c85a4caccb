"""How often a true null of the paper's three settings is rejected, by each variant and by RCoT.

python -m benchmarks.levels [--rows 400] [--only 1D]

benchmarks/sizes.py has the harder laws.
"""

from __future__ import annotations

import argparse
from functools import partial
from itertools import product

import numpy as np
from scipy.stats import binom

from wgcm_ci import wgcm_test

from .harness import ALPHA, header, repeat, row, simulation_parser
from .peers import rcot_pvalue
from .scenarios import PAPER_SETTINGS, Rng, paper_null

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


def main() -> None:
    options = simulation_parser(__doc__, draws=500)
    options.add_argument("--rows", type=int)
    options.add_argument("--only", nargs="+", metavar="SETTING")
    paper(options.parse_args())


if __name__ == "__main__":
    main()

"""The variants of the test: which rows and which weights go up the ladder."""

from collections.abc import Hashable
from functools import partial

import numpy as np
import pandas as pd

from .._data import Given, Sample
from .._ladder import climb
from .._statistic import Outcome, adaptive_aggregate, fixed_weights, quantile_aggregate
from .estimated_weights import estimated_weights

_FEWEST_SPLIT_ROWS = 5

Columns = tuple[int, ...]
Batch = dict[Hashable, Given]
"""What consecutive tests on one conditioning set share."""


def run_variant(sample: Sample, xs: Columns, ys: Columns, zs: Columns, floor: float, batch: Batch) -> Outcome:
    given, variant = _given(batch, sample, zs), sample.options.variant
    # Without Z there is no weight to estimate, so every row can be tested.
    if not given.zs or variant not in ("est", "fix+est"):
        return climb(given, xs, ys, lambda *_: fixed_weights(given), floor)
    estimated = _with_estimated_weights(sample, xs, ys, zs, batch)
    if variant == "est":
        return estimated
    fixed = climb(given, xs, ys, lambda *_: fixed_weights(given))
    stronger = fixed if fixed.pvalue <= estimated.pvalue else estimated
    return stronger._replace(pvalue=min(1.0, 2 * stronger.pvalue))


def _with_estimated_weights(sample: Sample, xs: Columns, ys: Columns, zs: Columns, batch: Batch) -> Outcome:
    options = sample.options

    def on_split(number: int) -> Outcome:
        auxiliary, main = sample.sorted_by(zs, xs + ys).split(number)
        if min(auxiliary.size, main.size) < _FEWEST_SPLIT_ROWS:
            raise ValueError(
                f"est_fraction={options.est_fraction} splits the rows into {auxiliary.size} and {main.size}, "
                f"and each part needs at least {_FEWEST_SPLIT_ROWS}. {_how_to_split(sample)}"
            )
        shared = batch if options.n_splits == 1 else {}  # many splits' bases would not fit in memory
        make_weights = partial(estimated_weights, _given(shared, auxiliary, zs), main, xs=xs, ys=ys)
        return climb(_given(shared, main, zs), xs, ys, make_weights)

    if options.n_splits == 1:
        return on_split(0)
    answers = [(outcome.pvalue, outcome.doubts) for outcome in map(on_split, range(options.n_splits))]
    pvalues = np.array([pvalue for pvalue, _ in answers])
    if options.aggregation == "quantile":
        pvalue = quantile_aggregate(pvalues, options.gamma)
    else:
        pvalue = adaptive_aggregate(pvalues, options.gamma_min)
    doubted = [doubts for _, doubts in answers if doubts]
    median = on_split(int(np.argsort(pvalues, kind="stable")[(len(pvalues) - 1) // 2]))
    return median._replace(pvalue=pvalue, doubts=doubted[0] if 4 * len(doubted) > len(answers) else ())


def _how_to_split(sample: Sample) -> str:
    if (grouping := sample.grouping) is not None and grouping.labels is not None and grouping.by_group:
        sizes = pd.Series(grouping.labels).value_counts()
        if 2 * sizes.iloc[0] > sample.size:
            return (
                f"A split keeps each group whole, and the group {sizes.index.tolist()[0]!r} has "
                f"{sizes.iloc[0]:,} of the {sample.size:,} rows. Use the default variant, which needs no "
                "split, or pass smaller groups."
            )
    return "Move it towards 0.5."


def _given(batch: Batch, sample: Sample, zs: Columns) -> Given:
    key = sample.key, zs
    if key not in batch:
        if len(batch) >= 4:  # with missing values, every pair may have rows of its own
            batch.clear()
        batch[key] = Given(sample, zs)
    return batch[key]

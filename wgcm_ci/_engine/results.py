"""From the engine's outcome to a result in the user's own names and units."""

import numpy as np
import pandas as pd

from .._result import WGCMResult
from .._statistic import Label, Outcome, describe


def to_result(outcome: Outcome, xs: tuple[int, ...], ys: tuple[int, ...], rows: int) -> WGCMResult:
    sample, options = outcome.given.sample, outcome.given.sample.options

    def name(label: Label) -> str:
        j, template, row = label
        return template.format(sample.columns[j].name, sample.original(j, row) if row >= 0 else None)

    statistic, labels = 0.0, [(xs[0], "{}", -1), (ys[0], "{}", -1)]
    weight, column, cut = "constant", None, None
    if outcome.weights is not None:
        i, j, k = outcome.driver
        sizes = outcome.statistics if outcome.weights.paired else np.abs(outcome.statistics)
        statistic = float(sizes.max())
        # The engine may have swapped X and Y.
        labels = sorted([outcome.x.labels[i], outcome.y.labels[j]], key=lambda label: label[0] not in xs)
        weight, column, cut = describe(outcome.given, outcome.weights, k, sizes[i, j])
    return WGCMResult(
        statistic=statistic,
        pvalue=outcome.pvalue,
        n_samples=rows,
        reliable=not outcome.reason,
        reason=outcome.reason,
        variant=options.variant,
        regressor=outcome.rung,
        x_feature=name(labels[0]),
        y_feature=name(labels[1]),
        weight=weight,
        weight_column=column,
        weight_cut=cut,
    )


def residual_products(outcome: Outcome) -> pd.Series:
    rows = outcome.given.sample.rows
    products = np.zeros(len(rows))
    if outcome.driver:
        x, y = outcome.x.rows[outcome.driver[0]], outcome.y.rows[outcome.driver[1]]
        products = x * y / (x.std() * y.std())
    return pd.Series(products, index=pd.Index(rows.copy(), name="row"), name="residual product").sort_index()

"""The one engine behind `wgcm_test`, `WGCM` and `feature_significance`: rows, variants, and the cache."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from functools import partial

import numpy as np

from ._cache import Cache
from ._columns import FEWEST_ROWS, Column
from ._estimated_weights import estimated_weights
from ._ladder import climb
from ._options import Options
from ._outcome import Outcome
from ._pvalues import adaptive_aggregate, quantile_aggregate
from ._sample import Given, Sample
from ._warnings import listed
from ._weights import fixed_weights

_FEWEST_SPLIT_ROWS = 5

Columns = tuple[int, ...]
Batch = dict[Hashable, Given]
"""What consecutive tests on one conditioning set share."""


class TooFewRowsError(ValueError):
    """Missing values leave a test too few rows."""


class Engine:
    def __init__(self, columns: list[Column], options: Options) -> None:
        self.columns = columns
        self.options = options
        self.cache = Cache(options.memory_budget)
        self._rank = _ranks_by_content(columns)
        self._everything = Sample(columns, options, self.cache, (), np.arange(len(columns[0].values)))

    def test(
        self, xs: Columns, ys: Columns, zs: Columns, floor: float = 0.0, batch: Batch | None = None
    ) -> Outcome:
        """A p-value of at most `floor` may come back as an upper bound, which can be cheaper."""
        batch = {} if batch is None or not self.cache.budget else batch
        xs, ys, zs = self._ordered(xs), self._ordered(ys), self._ordered(zs)
        if self._rank[ys[0]] < self._rank[xs[0]]:
            xs, ys = ys, xs
        sample = self.sample(xs + ys + zs)
        given, variant = _given(batch, sample, zs), self.options.variant
        # Without Z there is no weight to estimate, so every row can be tested.
        if not given.zs or variant not in ("est", "fix+est"):
            return climb(given, xs, ys, lambda *_: fixed_weights(given), floor)
        estimated = self._with_estimated_weights(sample, xs, ys, zs, batch)
        if variant == "est":
            return estimated
        fixed = climb(given, xs, ys, lambda *_: fixed_weights(given))
        stronger = fixed if fixed.pvalue <= estimated.pvalue else estimated
        return stronger._replace(pvalue=min(1.0, 2 * stronger.pvalue))

    def sample(self, used: Columns) -> Sample:
        """The rows that are complete in these columns."""
        gaps = tuple(sorted(j for j in used if self.columns[j].missing))
        if not gaps:
            return self._everything

        def complete() -> np.ndarray:
            return np.flatnonzero(~np.any([np.isnan(self.columns[j].values) for j in gaps], axis=0))

        rows = self.cache.get(("complete", gaps), complete)
        if len(rows) < FEWEST_ROWS:
            names = listed(repr(self.columns[j].name) for j in gaps)
            raise TooFewRowsError(
                f"Too few rows: {len(rows)} are complete in {names}, "
                f"and a test needs at least {FEWEST_ROWS}. Drop a column, or fill in its missing values."
            )
        return Sample(self.columns, self.options, self.cache, ("complete", gaps), rows)

    def _ordered(self, columns: Iterable[int]) -> Columns:
        return tuple(sorted(columns, key=self._rank.__getitem__))

    def _with_estimated_weights(
        self, sample: Sample, xs: Columns, ys: Columns, zs: Columns, batch: Batch
    ) -> Outcome:
        options = self.options

        def on_split(number: int) -> Outcome:
            auxiliary, main = sample.split(number)
            if min(auxiliary.size, main.size) < _FEWEST_SPLIT_ROWS:
                raise ValueError(
                    f"est_fraction={options.est_fraction} splits the rows into {auxiliary.size} and "
                    f"{main.size}, and each part needs at least {_FEWEST_SPLIT_ROWS}. Move it towards 0.5."
                )
            shared = batch if options.n_splits == 1 else {}  # many splits' bases would not fit in memory
            make_weights = partial(estimated_weights, _given(shared, auxiliary, zs), main, xs=xs, ys=ys)
            return climb(_given(shared, main, zs), xs, ys, make_weights)

        if options.n_splits == 1:
            return on_split(0)
        answers = [(outcome.pvalue, outcome.reason) for outcome in map(on_split, range(options.n_splits))]
        pvalues = np.array([pvalue for pvalue, _ in answers])
        if options.aggregation == "quantile":
            pvalue = quantile_aggregate(pvalues, options.gamma)
        else:
            pvalue = adaptive_aggregate(pvalues, options.gamma_min)
        reasons = [reason for _, reason in answers if reason]
        median = on_split(int(np.argsort(pvalues, kind="stable")[(len(pvalues) - 1) // 2]))
        return median._replace(pvalue=pvalue, reason=reasons[0] if 4 * len(reasons) > len(answers) else "")


def _given(batch: Batch, sample: Sample, zs: Columns) -> Given:
    key = sample.key, zs
    if key not in batch:
        if len(batch) >= 4:  # with missing values, every pair may have rows of its own
            batch.clear()
        batch[key] = Given(sample, zs)
    return batch[key]


def _ranks_by_content(columns: list[Column]) -> list[int]:
    """An order of the columns that ignores their names, positions and units, so that p-values do too."""
    probe = np.random.default_rng(0).standard_normal(len(columns[0].values))
    scores = [abs(np.sum(np.nan_to_num(column.values) * probe)) for column in columns]
    return np.argsort(np.argsort(scores, kind="stable")).tolist()

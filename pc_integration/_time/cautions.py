"""Signs that a search with lags has not held enough of the past fixed."""

import networkx as nx
import numpy as np

from wgcm_ci._border import FEWEST_ROWS, listed, warn

from .lagging import Lagged, lag_label

_FEWEST_EDGES = 3
_PERSISTENT = 0.9  # the slope on the previous value from which a series can pass for a random walk
_DICKEY_FULLER = {False: -3.43, True: -3.96}  # critical values at 1%, without and with a trend


def warn_of_the_largest_lag(summary: nx.DiGraph, lagged: Lagged) -> None:
    """Most series follow their own last value, so that edge says nothing of how far effects reach."""
    largest = lagged.about["lags"]
    lags = [lag for u, v, each in summary.edges(data="lags") for lag in each if lag > (u == v)]
    if (count := lags.count(largest)) >= max(_FEWEST_EDGES, len(lags) / 2):
        warn(
            f"{count} of {len(lags)} lagged edges are at the largest lag, {largest}, so some effects may "
            f"take longer. Those would be missed, and could cause false edges. Try lags={2 * largest} "
            f"(--lags {2 * largest}), and see whether the graph stays the same."
        )


def warn_of_random_walks(lagged: Lagged) -> None:
    table, has_trend = lagged.table, bool(lagged.options.get("trend"))
    series = dict(table.items())
    walks = [
        repr(column)
        for column, lag in lagged.origins.values()
        if lag == 1
        and series[column].dtype.kind in "iuf"
        and series[column].nunique() >= FEWEST_ROWS
        and _has_unit_root(
            np.array([series[lag_label(column, k)].to_numpy(float, na_value=np.nan) for k in (0, 1)]),
            has_trend,
        )
    ]
    if walks:
        warn(
            f"{listed(walks)} look{'s' * (len(walks) == 1)} like a random walk, with no level to return to. "
            "Unrelated random walks can seem related. Search the changes from one step to the next instead, "
            "by applying diff() to the measured columns, within each group"
            + ("." if has_trend else ", or pass trend=True (--trend) for a steady drift.")
        )


def _has_unit_root(pairs: np.ndarray, has_trend: bool) -> bool:
    """Whether Dickey and Fuller's test fails to show that the series returns to a level, or to a line."""
    pairs = pairs[:, ~np.isnan(pairs).any(axis=0)]
    rows = pairs.shape[1]
    if rows < FEWEST_ROWS:
        return False
    line = np.vander(np.linspace(-1, 1, rows), 1 + has_trend)
    pairs = pairs / np.abs(pairs).max()
    now, before = pairs - (line @ np.linalg.lstsq(line, pairs.T, rcond=None)[0]).T
    spread = before @ before + 1e-300
    slope = now @ before / spread
    error = np.sqrt(np.mean((now - slope * before) ** 2) / spread)
    return bool(slope > _PERSISTENT and slope - 1 > _DICKEY_FULLER[has_trend] * error)

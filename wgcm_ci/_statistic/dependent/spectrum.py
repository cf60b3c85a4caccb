"""Coordinates in which dependent rows are about independent: sums by group, or cosines along time.

Rows are summed by cell: a group, or a moment in a group's series. A series of cells is then turned into its
cosine coefficients. The coordinates fall into bands of like variance: groups of like size, or like
frequencies. A last band holds what varies within the cells.
"""

from typing import NamedTuple

import numpy as np

from ..._data import Grouping

_BAND_RATIO = 1.5  # of a band's highest frequency, or largest group, to its lowest
_COSINES = 0.4  # times n^(2/3), the rule of Lazarus, Lewis, Stock and Watson (2018)


class Spectrum(NamedTuple):
    order: np.ndarray
    """The rows, cell by cell."""
    starts: np.ndarray
    """Where each cell starts in that order."""
    series: np.ndarray
    """Where each series starts among the cells, and where the last ends; empty if the cells are groups."""
    by_band: np.ndarray
    band_starts: np.ndarray
    slow: np.ndarray
    """The coordinates that vary as the total does: all groups, or the lowest frequencies."""
    scales: np.ndarray
    """Factors for those, so that their squares add up to the total's variance."""
    freedom: float

    def coordinates(self, cells: np.ndarray) -> np.ndarray:
        from scipy.fft import dct  # slow to load

        for start, stop in zip(self.series, self.series[1:], strict=False):
            cells[..., start:stop] = dct(cells[..., start:stop], norm="ortho")
        return cells

    def cell_sums(self, ordered: np.ndarray) -> np.ndarray:
        return (
            ordered.copy()
            if len(self.starts) == len(self.order)
            else np.add.reduceat(ordered, self.starts, axis=-1)
        )

    def slow_terms(self, ordered: np.ndarray) -> np.ndarray:
        """Of centred values in `order`: terms whose squares add up to an estimate of their sum's variance."""
        return self.coordinates(self.cell_sums(ordered))[..., self.slow] * self.scales

    def profile(self, ordered: np.ndarray) -> np.ndarray:
        """Of values in `order`: each band's share of the squares, over the root of its share of the rows.

        The inner product of two profiles is the design effect: the variance of the sum of the products of
        two independent processes, over what it would be on independent rows (Bartlett's formula).
        """
        rows, cells = len(self.order), len(self.starts)
        squares = self.coordinates(self.cell_sums(ordered) / np.sqrt(np.diff(self.starts, append=rows))) ** 2
        bands = np.add.reduceat(squares[..., self.by_band], self.band_starts, axis=-1)
        total = (ordered * ordered).sum(axis=-1, keepdims=True) + 1e-300
        shares = np.concatenate([bands, total - bands.sum(axis=-1, keepdims=True)], axis=-1) / total
        return shares * np.sqrt(
            rows / np.append(np.diff(self.band_starts, append=cells), max(rows - cells, 1))
        )

    def design_effect(self, first: np.ndarray, second: np.ndarray) -> float:
        """The largest of any row of `first` with any of `second`, and at least 1."""
        return max(
            float((self.profile(first[:, self.order]) @ self.profile(second[:, self.order]).T).max()), 1.0
        )


def make_spectrum(grouping: Grouping) -> Spectrum:
    cells = grouping.groups if grouping.groups is not None and grouping.by_group else grouping.moments()
    order, sizes = np.argsort(cells, kind="stable"), np.bincount(cells)
    starts = np.cumsum(sizes) - sizes
    if grouping.by_group:
        series, slow, keys = np.empty(0, dtype=int), np.arange(len(sizes)), sizes
        # Centring takes each group's share of the rows out of its variance.
        scales = np.maximum(1 - sizes / len(cells), 1e-9) ** -0.5
        freedom = grouping.effective_groups - 1
    else:
        lengths = (
            np.array([len(sizes)]) if grouping.groups is None else np.bincount(grouping.groups[order[starts]])
        )
        series = np.append(0, np.cumsum(lengths))
        length, number = np.repeat(lengths, lengths), np.arange(len(sizes)) - np.repeat(series[:-1], lengths)
        wanted = min(max(_COSINES * len(sizes) ** (2 / 3), 10) + 1, len(sizes))
        taken = np.ceil(wanted * length / len(sizes))
        slow, keys = np.flatnonzero(number < taken), 1 + number * lengths.max() / length
        freedom = len(slow) - 1
        scales = np.sqrt((length / taken)[slow] * len(slow) / max(freedom, 1))
    bands = np.floor(np.log(keys) / np.log(_BAND_RATIO))
    by_band = np.argsort(bands, kind="stable")
    band_starts = np.unique(bands[by_band], return_index=True)[1]
    return Spectrum(order, starts, series, by_band, band_starts, slow, scales, max(freedom, 1.0))

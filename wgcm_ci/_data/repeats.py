"""Rows that repeat more often than chance would have them, as after a join with a one-to-many table.

Discrete and rounded columns repeat by chance, and the more so the more they depend on each other. But then
rows with adjacent values of the finest column agree in the other columns about as often as rows with the
same value. Copies agree only at the same value.
"""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from .columns import Column
from .sample import Sample
from .ties import share_of_ties

_LEAST_SHARE = 0.1  # of pairs of copies, for each row
_LEAST_PAIRS = 10
_FEWEST_VALUES = 20  # of the finest column; further apart, adjacent values are not alike
_TIMES_CHANCE = 3.0
_ALL = 0.98
_CROWDED = 5.0  # times the typical count, from which a value is a point mass, such as zero


def can_repeat(column: Column) -> bool:
    """Whether it has enough ties for the copies that are worth a mark."""
    return column.levels < (1 - _LEAST_SHARE / 4) * (len(column.values) - column.missing)


def copies_per_row(sample: Sample, tested: Sequence[int], least: float) -> float:
    """How many times the average row is there, in the whole table or in these columns.

    It is 1 if chance explains the repeats, and may be 1 if there are fewer than `least`.
    """
    whole = sample.cached("copies", lambda: _in_whole_rows(sample))
    if whole > 1 or 1 + sample.size * min([sample.variable(j).ties for j in tested]) < least:
        return whole
    return _beyond_chance(sample, tested, least)


def _in_whole_rows(sample: Sample) -> float:
    everything = range(len(sample.columns))
    counts = np.unique(_mixed(sample, everything), return_counts=True)[1]
    # Where all columns are discrete, only this gives copies away: no row is left over.
    factor = int(np.gcd.reduce(counts)) if len(counts) >= _FEWEST_VALUES else 1
    return max(factor, _beyond_chance(sample, [j for j in everything if not sample.columns[j].missing]))


def _mixed(sample: Sample, columns: Sequence[int]) -> np.ndarray:
    """A number for each row, which is the same where these columns are."""
    total = np.zeros(len(sample.columns[0].values))
    for j in columns:
        values = sample.columns[j].values
        total += np.sqrt(np.pi + j) * (
            np.nan_to_num(values, nan=math.e) if sample.columns[j].missing else values
        )
    return total[sample.rows]


def _with_chance(sample: Sample, columns: Sequence[int]) -> float:
    return share_of_ties(_mixed(sample, columns)) * sample.size


def _beyond_chance(sample: Sample, columns: Sequence[int], least: float = 1.0) -> float:
    measured = [j for j in columns if sample.columns[j].kind == "continuous"]
    most = max((sample.columns[j].levels for j in measured), default=0)
    if most < _FEWEST_VALUES:
        return 1.0
    # Rows that agree in all columns agree in the finest few, whose count other tests share.
    by_levels = sorted(columns, key=lambda j: -sample.columns[j].levels)
    for few in (tuple(sorted(by_levels[:count])) for count in (2, 3, len(columns))):
        copies = sample.cached(("copies", few), partial(_with_chance, sample, few))
        if copies < max(least, 1 + 2 * _LEAST_SHARE):
            return 1.0
    return sample.cached(("beyond chance", few), partial(_by_adjacent_values, sample, few, measured, most))


def _by_adjacent_values(sample: Sample, columns: Sequence[int], measured: list[int], most: int) -> float:
    """`measured` are the continuous columns, of which the finest has `most` values."""
    # Of equally fine columns any will do, so the choice must not go by position.
    finest, *rivals = (j for j in measured if sample.columns[j].levels == most)
    if rivals:
        finest = min([finest, *rivals], key=lambda j: sample.columns[j].values[sample.rows].tobytes())
    ranks, counts, is_ordinary = sample.cached(("ranks", finest), lambda: _ranks(sample, finest))
    rest = np.unique(_mixed(sample, [j for j in columns if j != finest]), return_inverse=True)[1]
    cells, sizes = np.unique((rest * (len(counts) + 1) + ranks)[is_ordinary[ranks]], return_counts=True)
    counts = counts * is_ordinary
    tied, agreeing = counts @ (counts - 1) / 2, sizes @ (sizes - 1) / 2
    adjacent_share = (sizes[1:] * sizes[:-1])[np.diff(cells) == 1].sum() / max(counts[1:] @ counts[:-1], 1)
    by_chance = tied * adjacent_share
    excess = agreeing - by_chance
    if excess < max(_LEAST_SHARE * sample.size, _LEAST_PAIRS, 5 * np.sqrt(by_chance)):
        return 1.0
    # A ratio or a score goes with the few values that it was made of, so those alone must agree throughout.
    is_clear = agreeing > _ALL * tied or (len(measured) > 1 and agreeing > _TIMES_CHANCE * by_chance)
    return float(1 + 2 * agreeing / sample.size) if is_clear else 1.0


def _ranks(sample: Sample, j: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each row's rank among the distinct values; their counts; and which of them are no point masses."""
    _, ranks, counts = np.unique(
        sample.columns[j].values[sample.rows], return_inverse=True, return_counts=True
    )
    return ranks, counts, counts <= _CROWDED * np.median(counts) + 5

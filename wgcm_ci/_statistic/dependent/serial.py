"""Do neighbouring rows depend on each other, where the user gave no `groups` or `time`?

Sorting a table also makes neighbours alike, but only through a trend or a few steps. So the likeness must
remain in most of several blocks of rows, each less its own line; or the level must rise and fall more often
than a trend does, as it does from one large site to the next.
"""

import math

import numpy as np

from ..._data import Column, Sample
from ..._runtime import ANY_ORDER, compiled

_LEAKAGE = 1.4  # Haar wavelets show 1 / 1.4 of the excess, in autoregressions and in runs of 3 to 50 rows
_BLOCKS = 5
_BLOCKS_IF_SORTED = 21
_LAGS = 4
_SHORTEST_BLOCK = 25
_LEAST_CORRELATION = 0.05
_STANDARD_ERRORS = 2.5  # both sides must reach them, so chance passes once in thousands
_STRETCHES = 30
_SWING = 4.0  # standard errors of a stretch's mean
_FEWEST_SWINGS, _FEWEST_SWINGS_OF_BOTH = 3, 7  # a U has two, and ten sites have about five


def may_be_serial(column: Column) -> bool:
    """Whether its values, or their sizes, seem to follow those of the previous row."""
    values = column.values[~np.isnan(column.values)] if column.missing else column.values
    if column.levels < 2:
        return False
    for _ in range(2):
        values = values - values.mean()
        if abs(values[1:] @ values[:-1]) * math.sqrt(len(values)) > _STANDARD_ERRORS * (values @ values):
            return True
        values = np.abs(values)
    return False


def are_alike(sample: Sample, first: np.ndarray, second: np.ndarray, tested: tuple[int, int]) -> bool:
    """Whether both residuals, of the columns `tested`, follow their own previous rows."""
    bar = max(_LEAST_CORRELATION, _STANDARD_ERRORS / math.sqrt(sample.size))
    for values in (first, second):
        if abs(values[1:] @ values[:-1]) < bar * (values @ values):
            return False
    keys = sample.cached("sorted by", lambda: _sorted_by(sample))
    if tested[0] in keys or tested[1] in keys:
        return False
    both = np.array([first, second], dtype=float)
    blocks, is_sorted = _BLOCKS, False
    for j in keys:
        column = sample.columns[j]
        values, codes = np.unique(column.values[sample.rows], return_inverse=True)
        if column.kind != "continuous":
            both -= np.array([(np.bincount(codes, row) / np.bincount(codes))[codes] for row in both])
            is_sorted = True
        elif column.missing or np.ptp(np.diff(values)) > 1e-9:  # a measurement, and no running number
            blocks, is_sorted = _BLOCKS_IF_SORTED, True
    if not is_sorted:  # a law of the key could swing too, and so does a second key within the first
        swings = [_swings(row) for row in both]
        if min(swings) >= _FEWEST_SWINGS and sum(swings) >= _FEWEST_SWINGS_OF_BOTH:
            return True
    local = _local_correlations(both, blocks)
    # Groups show at several lags, whose mean is steadier.
    lasting, nearest = np.median([local.mean(axis=0), local[0]], axis=2)
    is_lasting = lasting.min() > max(_LEAST_CORRELATION, bar / math.sqrt(_LAGS))
    return bool(is_lasting or (np.abs(nearest).min() > bar and nearest.prod() > 0))


def serial_effect(first: np.ndarray, second: np.ndarray, order: np.ndarray) -> float:
    """The design effect, with the rows in `order` as time."""
    first, second = first.astype(np.float32, copy=False), second.astype(np.float32, copy=False)
    return 1 + _LEAKAGE * max(_by_octaves(first, second, order, np.empty((2, len(order) + 1))) - 1, 0)


@compiled(fastmath=ANY_ORDER)
def _by_octaves(first: np.ndarray, second: np.ndarray, order: np.ndarray, sums: np.ndarray) -> float:
    """Bartlett's formula on Haar wavelets: differences of adjacent sums of 1, 2, 4... rows.

    If an octave has the share f of the frequencies and the shares a and b of the variances, it adds a b / f.
    """
    count, effect, whole_a, whole_b = len(order), 0.0, 1e-100, 1e-100
    for i in range(count):
        sums[0, i], sums[1, i] = first[np.uintp(order[i])], second[np.uintp(order[i])]
        whole_a, whole_b = whole_a + sums[0, i] * sums[0, i], whole_b + sums[1, i] * sums[1, i]
    size = 1
    while count > 1:
        sums[0, count] = sums[1, count] = a = b = 0.0
        count, size = (count + 1) // 2, 2 * size
        for i in range(count):
            a0, a1, b0, b1 = sums[0, 2 * i], sums[0, 2 * i + 1], sums[1, 2 * i], sums[1, 2 * i + 1]
            sums[0, i], sums[1, i] = a0 + a1, b0 + b1
            a, b = a + (a0 - a1) * (a0 - a1), b + (b0 - b1) * (b0 - b1)
        effect += a * b / size
    return effect / (whole_a * whole_b)


def _sorted_by(sample: Sample) -> tuple[int, ...]:
    """The first keys, and the second: those that are sorted where the first are tied.

    Categories are numbered as they appear, so they count as sorted if each one's rows are together.
    """
    keys: dict[int, None] = {}
    runs = np.zeros(sample.size)
    for _ in range(2):
        for j, column in enumerate(sample.columns):
            is_present = ~np.isnan(values := column.values[sample.rows])
            steps = np.diff(values[is_present])[np.diff(runs[is_present]) == 0]
            if 2 * len(steps) > sample.size and steps.any() and ((steps >= 0).all() or (steps <= 0).all()):
                keys[j] = None
        if not keys:
            break
        runs = np.nan_to_num(
            sample.columns[min(keys, key=lambda j: sample.columns[j].levels)].values[sample.rows]
        )
    return tuple(keys)


def _swings(values: np.ndarray) -> int:
    """The rises and falls, in turn, of the mean of a stretch of rows, beyond what noise would give."""
    length = max(len(values) // _STRETCHES, 1)
    means = values[: len(values) // length * length].reshape(-1, length).mean(axis=1).tolist()
    steps = np.diff(values)
    least = _SWING * math.sqrt(steps @ steps / (2 * len(steps) * length))
    count, direction, low, high = 0, 0, means[0], means[0]
    for mean in means:
        low, high = min(low, mean), max(high, mean)
        if direction <= 0 and mean > low + least:
            count, direction, high = count + 1, 1, mean
        elif direction >= 0 and mean < high - least:
            count, direction, low = count + 1, -1, mean
    return count


def _local_correlations(rows: np.ndarray, count: int) -> np.ndarray:
    """Autocorrelations by lag, row and block."""
    count = min(max(rows.shape[1] // _SHORTEST_BLOCK, 1), count)
    length = rows.shape[1] // count
    blocks = rows[:, : count * length].reshape(len(rows), count, length)
    line = np.arange(length) - (length - 1) / 2
    trends = np.array([np.full(length, length**-0.5), line / math.sqrt(line @ line)])
    blocks = blocks - blocks @ trends.T @ trends
    squares, *sums = (
        (blocks[..., None, lag:] @ blocks[..., : length - lag, None])[..., 0, 0] for lag in range(_LAGS + 1)
    )
    return np.array(sums) / (squares + 1e-12) + 2 / length  # the bias from taking out the line

"""Orders of the rows in which those close in several columns come together."""

import functools
import math

import numpy as np

from .._runtime import ANY_ORDER, compiled
from .variable import Variable, shuffled_rows


def joint_order(variables: list[Variable]) -> np.ndarray:
    """The Z-order curve: sort by the ranks' interleaved bits, so by halves of each column, then quarters."""
    rows = len(variables[0].order)
    spread = _spread_ranks(rows, len(variables))
    keys = np.zeros(rows, dtype=np.int64)
    for shift, variable in enumerate(variables):
        if variable.codes is None:
            keys[variable.order] |= spread << shift
        else:  # ranks would scatter the rows of one level
            keys |= spread[(2 * variable.codes + 1) * rows // (2 * variable.levels)] << shift
    # Ties follow the first column's order, which is shuffled where that is tied too.
    first = variables[0].order
    return first[np.sort(keys[first] << 32 | np.arange(rows)) & 0xFFFFFFFF]


def fit_order(fitted: np.ndarray) -> np.ndarray:
    """The rows by fitted value, in twice as many bins as rows. Ties come shuffled, as in a column's order."""
    rows = len(fitted)
    if not np.isfinite(fitted.sum()):
        raise ValueError(
            "A regression gave values that are not finite. Rescale the data, or change regressor."
        )
    order = np.empty(rows, np.intp)
    _sort_into_bins(
        fitted, shuffled_rows(rows), np.empty(rows, np.uint32), np.zeros(2 * rows + 2, np.uint32), order
    )
    return order


@compiled(fastmath=ANY_ORDER)
def _sort_into_bins(
    values: np.ndarray, shuffle: np.ndarray, bins: np.ndarray, starts: np.ndarray, order: np.ndarray
) -> None:
    """A counting sort of the squashed values. It is quick, and rounding errors break no tie."""
    n, total, squares = len(values), 0.0, 0.0
    for i in range(n):
        total += values[i]
    for i in range(n):
        squares += (values[i] - total / n) * (values[i] - total / n)
    for i in range(n):
        centred = values[i] - total / n
        bins[i] = np.int32(n + 0.5 + n * centred / math.sqrt(centred * centred + 2 * squares / n + 1e-12))
    for i in range(n):
        starts[bins[i]] += 1
    end = 0
    for k in range(len(starts)):
        end += starts[k]
        starts[k] = end
    for i in range(n):
        key = bins[shuffle[i]]
        starts[key] -= 1
        order[starts[key]] = shuffle[i]


@functools.lru_cache(maxsize=8)
def _spread_ranks(rows: int, stride: int) -> np.ndarray:
    """The leading bits of each rank, `stride` places apart."""
    bits = min(30 // stride, 15)
    leading = (np.arange(rows, dtype=np.int64) << bits) // rows
    spread = np.zeros(rows, dtype=np.int64)
    for bit in range(bits):
        spread |= ((leading >> bit) & 1) << (bit * stride)
    return spread

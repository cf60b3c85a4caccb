"""Orders of the rows in which those close in several columns come together."""

import functools

import numpy as np

from .variable import Variable, sort_rows, squash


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
    """The rows by fitted value, rounded to 16 bits: those sort faster, and rounding errors break no tie."""
    centred = fitted - fitted.sum() / len(fitted)
    scale = np.sqrt(centred @ centred / len(fitted)) + 1e-9
    return sort_rows((32767 * squash(centred / scale)).astype(np.int16), "stable").astype(np.int32)


@functools.lru_cache(maxsize=8)
def _spread_ranks(rows: int, stride: int) -> np.ndarray:
    """The leading bits of each rank, `stride` places apart."""
    bits = min(30 // stride, 15)
    leading = (np.arange(rows, dtype=np.int64) << bits) // rows
    spread = np.zeros(rows, dtype=np.int64)
    for bit in range(bits):
        spread |= ((leading >> bit) & 1) << (bit * stride)
    return spread

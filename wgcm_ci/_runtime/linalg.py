"""Products, and Gram-Schmidt by Cholesky factors. Functions are rows, so that each is contiguous."""

import math
from functools import lru_cache

import numpy as np
from scipy.linalg import lapack

from .compiled import ANY_ORDER, compiled

_JITTER = 1e-11
_LEAST_JITTER = 1e-13  # for a Gram matrix that is computed in one piece
_SINGLE_JITTER = 1e-6  # inner products in single precision err by a few 1e-7
_DEPENDENT = 1e-8
_STRETCH = 1024  # elements of each row that are summed at once, so that they stay in the processor's cache


def inner(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The inner product of each row of `first` with each row of `second`.

    BLAS would copy both factors first, which takes as long as multiplying a few long rows.
    """
    if len(first) == 1:
        return (first @ second.T).astype(float, copy=False)
    out = np.empty((len(first), len(second)))
    lower_inner(np.ascontiguousarray(first, second.dtype), np.ascontiguousarray(second), len(second), out)
    return out


@compiled(fastmath=ANY_ORDER)
def lower_inner(first: np.ndarray, second: np.ndarray, offset: int, out: np.ndarray) -> None:
    """The inner product of `first[i]` with `second[j]`, for j up to i + `offset` at least.

    It takes three rows by four at a time, which fills the registers. At an edge, the last row is repeated.
    """
    (m, n), k = first.shape, len(second)
    for start in range(0, n, _STRETCH):
        stop = start + _STRETCH if start + _STRETCH < n else n
        for j0 in range(0, k, 4):
            j1 = j0 + (j0 + 1 < k)
            j2 = j1 + (j0 + 2 < k)
            j3 = j2 + (j0 + 3 < k)
            for i0 in range(j0 - offset if j0 > offset else 0, m, 3):
                i1 = i0 + (i0 + 1 < m)
                i2 = i1 + (i0 + 2 < m)
                a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = c0 = c1 = c2 = c3 = first.dtype.type(0)
                for t in range(np.uintp(start), np.uintp(stop)):  # unsigned, so that none can be from the end
                    a, b, c = first[i0, t], first[i1, t], first[i2, t]
                    a0, b0, c0 = a0 + a * second[j0, t], b0 + b * second[j0, t], c0 + c * second[j0, t]
                    a1, b1, c1 = a1 + a * second[j1, t], b1 + b * second[j1, t], c1 + c * second[j1, t]
                    a2, b2, c2 = a2 + a * second[j2, t], b2 + b * second[j2, t], c2 + c * second[j2, t]
                    a3, b3, c3 = a3 + a * second[j3, t], b3 + b * second[j3, t], c3 + c * second[j3, t]
                sums = a0, a1, a2, a3, b0, b1, b2, b3, c0, c1, c2, c3
                for i in range(i0, i2 + 1):
                    for j in range(j0, j3 + 1):
                        out[i, j] = (out[i, j] if start else 0.0) + sums[4 * (i - i0) + j - j0]


def subtract_combinations(targets: np.ndarray, coefficients: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """`targets - coefficients @ rows[:k]` for k coefficients a target, summed in the precision of `rows`."""
    out, work = np.empty(targets.shape), np.empty((len(targets), _STRETCH), rows.dtype)
    _subtract_combinations(targets, coefficients.astype(rows.dtype, order="C"), rows, work, out)
    return out


@compiled(fastmath=ANY_ORDER)
def _subtract_combinations(
    targets: np.ndarray, coefficients: np.ndarray, rows: np.ndarray, work: np.ndarray, out: np.ndarray
) -> None:
    """Four rows at a time, each read once for all the targets."""
    (m, n), k, zero = targets.shape, coefficients.shape[1], rows.dtype.type(0)
    for start in range(0, n, _STRETCH):
        first, count = np.uintp(start), np.uintp(_STRETCH if start + _STRETCH < n else n - start)
        for i in range(m):
            for t in range(count):
                work[i, t] = 0
        for j0 in range(0, k, 4):
            j1 = j0 + (j0 + 1 < k)
            j2 = j1 + (j0 + 2 < k)
            j3 = j2 + (j0 + 3 < k)
            for i in range(m):
                a, b = coefficients[i, j0], coefficients[i, j1] if j1 > j0 else zero
                c, d = coefficients[i, j2] if j2 > j1 else zero, coefficients[i, j3] if j3 > j2 else zero
                for t in range(count):
                    u = first + t
                    work[i, t] += a * rows[j0, u] + b * rows[j1, u] + c * rows[j2, u] + d * rows[j3, u]
        for i in range(m):
            for t in range(count):
                out[i, first + t] = targets[i, first + t] - work[i, t]


def centred_products(first: np.ndarray, second: np.ndarray, pairs: np.ndarray, precision: type) -> np.ndarray:
    """For each pair (j, k), `first[j] * second[k]` at unit length and then centred, so a constant gives 0."""
    out: np.ndarray = np.empty((len(pairs), first.shape[1]), precision)
    _centred_products(first, second, pairs, out)
    return out


def centred_rows(rows: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
    """Each row at unit length and then centred."""
    out = np.empty(rows.shape) if out is None else out
    _centred_products(np.ascontiguousarray(rows, float), _one(rows.shape[1]), _each(len(rows)), out)
    return out


@lru_cache(maxsize=2)
def _one(length: int) -> np.ndarray:
    return np.ones((1, length))


@lru_cache(maxsize=256)
def _each(count: int) -> np.ndarray:
    return np.column_stack([np.arange(count), np.zeros(count, np.intp)])


@compiled(fastmath=ANY_ORDER)
def _centred_products(first: np.ndarray, second: np.ndarray, pairs: np.ndarray, out: np.ndarray) -> None:
    n = first.shape[1]
    for row in range(len(pairs)):
        j, k, total, squares = pairs[row, 0], pairs[row, 1], 0.0, 1e-200
        for t in range(n):
            product = first[j, t] * second[k, t]
            total += product
            squares += product * product
        mean, scale = total / n, 1 / math.sqrt(squares)
        for t in range(n):
            out[row, t] = (first[j, t] * second[k, t] - mean) * scale


@compiled(fastmath=ANY_ORDER)
def eliminate(
    factor: np.ndarray, rows: np.ndarray, first: int, stop: int, ridge: float, least: float
) -> None:
    """Turn inner products with the first `stop` functions into coordinates, given their Cholesky factor.

    The factor is known for the `first` functions. If `stop` is larger, `rows` must be the factor's own next
    rows, and so extend it. A function with less than `least` left as its squared length gets an infinite
    diagonal, and so no coordinate. `ridge` is added to the diagonal of the Gram matrix.
    """
    for j in range(stop):
        for i in range(j - first if j > first else 0, len(rows)):
            left = rows[i, j]
            for k in range(j):
                left -= rows[i, k] * factor[j, k]
            if first + i > j:
                rows[i, j] = left / factor[j, j]
            else:
                rows[i, j] = math.sqrt(left + ridge) if left + ridge > least else np.inf


def coefficients_of(factor: np.ndarray, coordinates: np.ndarray) -> np.ndarray:
    """Of the first functions of a Cholesky factor, for the combination that has these coordinates."""
    return lapack.dtrtrs(factor[: len(coordinates)].T, coordinates)[0]


def cholesky(gram: np.ndarray, jitter: float = _JITTER) -> tuple[np.ndarray, np.ndarray]:
    """For rows B of at most unit length and gram = B B', the lower triangular L with L L' = gram.

    Also returns which rows are independent of those before them.
    """
    jitter = _SINGLE_JITTER if gram.dtype == np.float32 else jitter
    while True:
        padded = gram.astype(float, order="C")
        padded.ravel()[:: len(gram) + 1] += jitter
        factor, failed = lapack.dpotrf(padded.T, lower=True, overwrite_a=True)
        if not failed:
            return factor, factor.diagonal() > math.sqrt(max(_DEPENDENT, 100 * jitter))
        if (jitter := 100 * jitter) > 1:
            raise np.linalg.LinAlgError("A Gram matrix is not finite.")


def whitener(gram: np.ndarray, jitter: float = _JITTER) -> tuple[np.ndarray, np.ndarray]:
    """As `cholesky`, with the inverse M of L. M B is orthonormal, but close to zero in the dependent rows."""
    factor, independent = cholesky(gram, jitter)
    return lapack.dtrtri(factor, lower=True, overwrite_c=True)[0], independent


def unit_rows(rows: np.ndarray) -> np.ndarray:
    lengths = np.sqrt((rows[:, None] @ rows[:, :, None])[:, 0])
    return rows * (1 / np.maximum(lengths, np.finfo(rows.dtype).tiny ** 0.5))


def orthonormalise(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Orthonormal rows with the same nested spans, and the positions of the rows that added to the span.

    The rows must have at most unit length. Those that are tiny count as zero.
    """
    kept = np.arange(len(rows))
    while len(kept):
        matrix, independent = whitener(rows @ rows.T, _LEAST_JITTER)
        rows, kept = matrix[independent] @ rows, kept[independent]
        if np.abs(matrix).max() < 1000:  # otherwise the jitter shows, and a second pass removes it
            break
    return rows, kept

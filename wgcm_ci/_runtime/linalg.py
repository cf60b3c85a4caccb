"""Products, and Gram-Schmidt by Cholesky factors. Functions are rows, so that each is contiguous."""

import numpy as np
from scipy.linalg import lapack

_JITTER = 1e-11
_SINGLE_JITTER = 1e-6  # inner products in single precision err by a few 1e-7
_DEPENDENT = 1e-8
_SMALL_PRODUCT = 1_000_000  # multiplications; up to here OpenBLAS skips its copy of the factors
_SHORTEST_PIECE = 1000
_FEW_ROWS = 30
_ONE_BY_ONE = 3  # rows; without AVX-512, OpenBLAS takes twice as long over so few together


def _pieces(length: int, pairs: int) -> list[slice]:
    """Cut long rows for a product of few of them, which that copy would make twice as slow."""
    step = _SMALL_PRODUCT // pairs
    step = length if step < _SHORTEST_PIECE else step
    return [slice(start, start + step) for start in range(0, length, step)]


def inner(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The inner product of each row of `first` with each row of `second`."""
    if len(first) <= _ONE_BY_ONE:
        return (second @ first[:, :, None])[..., 0]
    if first.size * len(second) <= _SMALL_PRODUCT:
        if (
            first.dtype == np.float32
            and first.shape[1] >= _SHORTEST_PIECE
            and len(first) + len(second) < _FEW_ROWS
        ):
            return (first @ second[:, :, None])[..., 0].T  # row by row takes a third less
        return first @ second.T
    parts = _pieces(first.shape[1], len(first) * len(second))
    return np.sum([first[:, part] @ second[:, part].T for part in parts], axis=0)


def combine(coefficients: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The product `coefficients @ rows`."""
    if len(coefficients) <= _ONE_BY_ONE:
        return (coefficients[:, None] @ rows)[:, 0]
    if len(coefficients) * rows.size <= _SMALL_PRODUCT:
        return coefficients @ rows
    return np.hstack([coefficients @ rows[:, part] for part in _pieces(rows.shape[1], coefficients.size)])


def whitener(gram: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For rows B of at most unit length and gram = B B', the lower triangular M that makes M B orthonormal.

    Also returns which rows are independent of those before them. M B is close to zero in the others.
    """
    jitter = _SINGLE_JITTER if gram.dtype == np.float32 else _JITTER
    while True:
        padded = gram.astype(float, order="C")
        padded.ravel()[:: len(gram) + 1] += jitter
        factor, failed = lapack.dpotrf(padded.T, lower=True, overwrite_a=True)
        if not failed:
            break
        if (jitter := 100 * jitter) > 1:
            raise np.linalg.LinAlgError("A Gram matrix is not finite.")
    independent = factor.diagonal() ** 2 > max(_DEPENDENT, 100 * jitter)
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
        matrix, independent = whitener(rows @ rows.T)
        rows, kept = matrix[independent].astype(rows.dtype, copy=False) @ rows, kept[independent]
        if np.abs(matrix).max() < 100:  # otherwise the jitter shows, and a second pass removes it
            break
    return rows, kept

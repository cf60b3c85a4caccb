"""The statistics T and their correlations, for each feature j of X, feature l of Y and weight k.

With R = x_j y_l w_k a row, the paper defines T = sqrt(n) mean(R) / sqrt(mean(R^2) - mean(R)^2).
"""

import numpy as np

from .._runtime import inner
from .features import Residuals
from .weights import Weights

_ELEMENTS_AT_ONCE = 2_000_000
_PRODUCTS_AT_ONCE = 80_000  # so that they stay in the processor's cache


def normalised_sums(x: np.ndarray, y: np.ndarray, weights: Weights) -> np.ndarray:
    """T, with shape (features of X, features of Y, weights)."""
    if weights.rows.dtype == np.float32:
        x, y = x.astype(np.float32, copy=False), y.astype(np.float32, copy=False)
    rows, step = x.shape[1], max(_PRODUCTS_AT_ONCE // (len(x) * len(y)), 256)
    sums, squares = (part.astype(float) for part in _sums(x, y, weights, slice(step)))
    for start in range(step, rows, step):
        more = _sums(x, y, weights, slice(start, start + step))
        sums, squares = sums + more[0], squares + more[1]
    # A constant R has no spread; the slack keeps its T finite.
    spread = squares - sums * sums * ((1 - 1e-12) / rows)
    return (sums / np.sqrt(np.maximum(spread, 1e-300))).reshape(len(x), len(y), -1)


def _sums(x: np.ndarray, y: np.ndarray, weights: Weights, part: slice) -> tuple[np.ndarray, np.ndarray]:
    """Of R and of its square, over some of the rows."""
    products = (x[:, None, part] * y[:, part]).reshape(len(x) * len(y), -1)
    factors = weights.rows[:, part]
    sums = (products * factors).sum(axis=1, keepdims=True) if weights.paired else inner(products, factors)
    products *= products
    if weights.squares is None:
        return sums, products.sum(axis=1, keepdims=True)
    return sums, inner(products, weights.squares[:, part])


def guard_factors(x: Residuals, y: Residuals) -> np.ndarray:
    """Factors of at most 1 for T, for each pair of features, where its denominator runs too small.

    In-sample residuals shrink by the leverage that both fits share. And if two rare events never coincide,
    the products look far steadier than they are, so the variance that independence implies is a floor.
    """
    factors = 1 - np.minimum.outer(x.leverage, y.leverage)
    if x.variances is not None or y.variances is not None:
        x_squares, y_squares = x.rows * x.rows, y.rows * y.rows
        implied = (x_squares if x.variances is None else x.variances) @ (
            y_squares if y.variances is None else y.variances
        ).T
        factors *= np.minimum(x_squares @ y_squares.T / (implied + 1e-300), 1)
    return np.sqrt(factors)


def correlation(x: np.ndarray, y: np.ndarray, weights: Weights) -> np.ndarray:
    """The paper's Sigma-hat, in the order of `normalised_sums(...).ravel()`."""
    rows, pairs = x.shape[1], len(x) * len(y)
    count = pairs if weights.paired else pairs * len(weights.rows)
    gram, sums = np.zeros((count, count)), np.zeros(count)
    step = max(_ELEMENTS_AT_ONCE // count, 1)
    for start in range(0, rows, step):
        part = slice(start, start + step)
        products = (x[:, None, part] * y[:, part]).reshape(pairs, -1)
        factors = weights.rows[:, part]
        weighted = products * factors if weights.paired else (products[:, None] * factors).reshape(count, -1)
        gram += weighted @ weighted.T
        sums += weighted.sum(axis=1)
    covariance = gram - np.outer(sums, sums) / rows
    spread = np.sqrt(np.maximum(covariance.diagonal(), 1e-10 * gram.diagonal() + 1e-300))
    result = np.clip(covariance / np.outer(spread, spread), -1, 1)
    np.fill_diagonal(result, 1)
    return result

"""More true nulls, of the kinds that real tables bring. X and Y share their law given Z, but no noise."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

from .scenarios import Array, Rng, hard_null

Null = Callable[[int, Rng], tuple]


def _shared(draw_z: Callable[[int, Rng], Array], law: Callable[[Array, Rng], Array]) -> Null:
    def draw(rows: int, rng: Rng) -> tuple:
        z = draw_z(rows, rng)
        return law(z, rng), law(z, rng), z

    return draw


def _gaussian(dims: int) -> Callable[[int, Rng], Array]:
    return lambda rows, rng: rng.normal(size=(rows, dims))


def _correlated(rows: int, rng: Rng) -> Array:
    return 0.8 * rng.normal(size=(rows, 1)) + 0.6 * rng.normal(size=(rows, 5))


def _zero_inflated(rows: int, rng: Rng) -> Array:
    return rng.lognormal(size=(rows, 2)) * (rng.random((rows, 2)) < 0.5)


def _noise(z: Array, rng: Rng) -> Array:
    return rng.normal(size=len(z))


def _with_outliers(z: Array, rng: Rng) -> Array:
    return np.sin(2 * z[:, 0]) + z[:, 1] + 0.5 * _noise(z, rng) * np.where(rng.random(len(z)) < 0.02, 100, 1)


def _many_categories(rows: int, rng: Rng) -> tuple:
    level = np.minimum(rng.zipf(1.3, rows), 150)
    z = pd.DataFrame({"group": pd.Categorical(level), "value": rng.normal(size=rows)})
    mean = rng.normal(size=151)[level] + np.tanh(z["value"].to_numpy())
    return mean + 0.5 * rng.normal(size=rows), mean + 0.5 * rng.normal(size=rows), z


def _slopes_by_category(rows: int, rng: Rng) -> tuple:
    level = rng.integers(8, size=rows)
    z = pd.DataFrame({"group": pd.Categorical(level), "value": rng.normal(size=rows)})
    mean = rng.normal(size=8)[level] * z["value"].to_numpy()
    return mean + 0.5 * rng.normal(size=rows), mean + 0.5 * rng.normal(size=rows), z


def _rare_categories(rows: int, rng: Rng) -> tuple:
    z = rng.normal(size=(rows, 2))
    cuts = [-2.6, -1.5, 0.5, 2.0, 2.8, 3.4]
    x, y = (pd.Categorical(np.digitize(z[:, 0] + rng.normal(size=rows), cuts)) for _ in range(2))
    return x, y, z


MORE_NULLS: dict[str, Null] = {
    "staircase": hard_null(1, lambda z, e: np.floor(2 * z[:, 0]) + 0.3 * e),
    "quadrant": hard_null(2, lambda z, e: 2.0 * ((z[:, 0] > 0.2) & (z[:, 1] > -0.4)) + 0.5 * e),
    "diagonal_step": hard_null(3, lambda z, e: 2.0 * (z.sum(axis=1) > 0.5) + 0.5 * e),
    "checkerboard": hard_null(2, lambda z, e: np.sign(z[:, 0] * z[:, 1]) + 0.5 * e),
    "regime_switch": hard_null(3, lambda z, e: np.where(z[:, 0] > 0, z[:, 1], -z[:, 2]) + 0.4 * e),
    "fast_wave": hard_null(1, lambda z, e: np.sin(10 * z[:, 0]) + 0.2 * e),
    "narrow_peak": hard_null(2, lambda z, e: 3 * np.exp(-50 * z[:, 0] ** 2) + 0.3 * e),
    "ripple": hard_null(2, lambda z, e: np.sin(3 * np.hypot(*z.T)) + 0.3 * e),
    "maximum": hard_null(3, lambda z, e: z.max(axis=1) + 0.2 * e),
    "ridge": hard_null(5, lambda z, e: np.sin(z.sum(axis=1)) + 0.3 * e),
    "four_way_product": hard_null(4, lambda z, e: np.tanh(2 * z.prod(axis=1)) + 0.5 * e),
    "spread_step": hard_null(2, lambda z, e: np.where(z[:, 0] > 0.5, 3, 0.5) * e),
    "outliers": _shared(_gaussian(2), _with_outliers),
    "cauchy": _shared(
        lambda n, r: r.standard_cauchy((n, 2)), lambda z, r: z[:, 0] + r.standard_cauchy(len(z))
    ),
    "skewed_product": hard_null(2, lambda z, e: z.prod(axis=1) + e, skewed=True),
    "ties": hard_null(2, lambda z, e: np.round(2 * z[:, 0] + z[:, 1] ** 2 + e)),
    "counts": _shared(_gaussian(2), lambda z, r: r.poisson(np.exp(0.5 + z[:, 0] - 0.5 * z[:, 1]))),
    "zero_inflated": hard_null(2, lambda z, e: np.maximum(z[:, 0] + z[:, 1] + 0.7 * e, 0) ** 2),
    "zero_inflated_z": _shared(
        _zero_inflated, lambda z, r: (z[:, 0] > 0) + np.log1p(z[:, 1]) + 0.3 * _noise(z, r)
    ),
    "rare_categories": _rare_categories,
    "many_categories": _many_categories,
    "slopes_by_category": _slopes_by_category,
    "correlated_z": _shared(
        _correlated, lambda z, r: np.tanh(z[:, 0] * z[:, 1]) + np.abs(z[:, 2]) + 0.4 * _noise(z, r)
    ),
    "wide_sparse": hard_null(
        60, lambda z, e: np.sin(2 * z[:, 0]) + z[:, 1] * z[:, 2] + (z[:, 3] > 0) + 0.5 * e
    ),
    "wide_dense": hard_null(60, lambda z, e: np.tanh(z).sum(axis=1) / 4 + 0.5 * e),
    "wide_product": hard_null(20, lambda z, e: np.tanh(z[:, :3].prod(axis=1)) + 0.5 * e),
}

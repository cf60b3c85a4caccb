"""Single tests at the sizes that people bring. Each takes rows and a generator, and returns x, y and z."""

from __future__ import annotations

import numpy as np

Rng = np.random.Generator
_WARPS = [lambda t: t, np.square, lambda t: t**3, np.tanh, lambda t: np.exp(-np.abs(t))]


def wild_tails(rows: int, rng: Rng) -> tuple:
    """A true null. No regression can follow this law in the tails of Z, so a rejection must be marked."""
    z = rng.standard_t(5, (rows, 3))
    mean = np.sin(2 * z[:, 0] * z[:, 2]) + np.abs(z[:, 1])
    return mean + 0.3 * rng.normal(size=rows), mean + 0.3 * rng.normal(size=rows), z


# Alternatives. `effect=0` gives the matching null, with which to find a peer's true level.
# Most effects shrink with the rows, so that power stays away from 0 and 1.


def linear(rows: int, rng: Rng, effect: float = 1.0, width: int = 2) -> tuple:
    z = rng.normal(size=(rows, width))
    mean = z.sum(axis=1) / np.sqrt(width)
    x = mean + rng.normal(size=rows)
    return x, mean + effect * 2.8 / np.sqrt(rows) * x + rng.normal(size=rows), z


def linear_wide(rows: int, rng: Rng, effect: float = 1.0) -> tuple:
    return linear(rows, rng, effect, 6)


def warped(rows: int, rng: Rng, effect: float = 1.0) -> tuple:
    """After the post-nonlinear setting of Zhang et al. (2011) and Strobl et al. (2019)."""
    z = rng.normal(size=(rows, 3))
    shared = z.mean(axis=1) + effect * 0.6 * rng.normal(size=rows)
    return *(_WARPS[rng.integers(5)](shared + rng.normal(size=rows)) for _ in range(2)), z


def treatment(rows: int, rng: Rng, effect: float = 1.0) -> tuple:
    z = rng.normal(size=(rows, 2))
    x = (z[:, 0] + rng.normal(size=rows) > 0) * 1.0
    return x, z.sum(axis=1) + effect * 7 / np.sqrt(rows) * x + rng.normal(size=rows), z


def u_shape(rows: int, rng: Rng, effect: float = 1.0) -> tuple:
    z = rng.normal(size=(rows, 5))
    x = np.sin(z[:, 0]) + rng.normal(size=rows)
    return x, np.sin(z[:, 0]) + effect * 2.2 / np.sqrt(rows) * x * x + rng.normal(size=rows), z


def wave(rows: int, rng: Rng, effect: float = 1.0) -> tuple:
    z = rng.normal(size=(rows, 2))
    x = z[:, 0] + 0.5 * rng.normal(size=rows)
    return x, z.sum(axis=1) + effect * 8 / np.sqrt(rows) * np.sin(5 * x) + rng.normal(size=rows), z


def sign_by_two(rows: int, rng: Rng, effect: float = 1.0) -> tuple:
    z, x = rng.normal(size=(rows, 3)), rng.normal(size=rows)
    return x, effect * 5 / np.sqrt(rows) * x * z[:, 0] * z[:, 1] + z[:, 2] + rng.normal(size=rows), z


def threshold(rows: int, rng: Rng, effect: float = 1.0) -> tuple:
    z = rng.normal(size=(rows, 2))
    x = 0.5 * z[:, 0] + rng.normal(size=rows)
    return x, z[:, 0] + effect * 18 / np.sqrt(rows) * (x > 1.8) + rng.normal(size=rows), z


ALTERNATIVES = {
    f.__name__: f for f in (linear, linear_wide, warped, treatment, u_shape, wave, sign_by_two, threshold)
}

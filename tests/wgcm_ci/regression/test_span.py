"""The growing fit behind the adaptive splines, in either precision."""

import numpy as np
import pytest

from wgcm_ci import wgcm_test
from wgcm_ci._data import make_variable
from wgcm_ci._regression.adaptive.span import Span


def least_squares_residual(rows, target):
    design = np.column_stack([np.ones(len(target)), *rows])
    return target - design @ np.linalg.lstsq(design, target)[0]


@pytest.mark.parametrize("precision", [np.float32, np.float64])
@pytest.mark.parametrize("seed", range(3))
def test_functions_that_it_nearly_holds_leave_the_fit_sound(precision, seed):
    rng = np.random.default_rng(seed)
    z = rng.normal(size=2000)
    target = np.sin(3 * z) + rng.normal(size=2000)
    span = Span(target, precision, None, 1.0, 1)
    for _ in range(12):
        span.offer(np.exp(-((z - rng.normal(size=(6, 1))) ** 2)), 1.0)
    assert span.size > 6
    assert span.left == pytest.approx(np.sum(least_squares_residual(span.rows, target) ** 2), rel=0.005)


@pytest.mark.parametrize("precision", [np.float32, np.float64])
def test_the_residual_is_that_of_least_squares(precision):
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(9, 2000)) + rng.normal(size=2000) + 3
    target = rows.sum(axis=0) + rng.normal(size=2000)
    span = Span(target, precision, None, 1.0, 1)
    for part in np.split(rows, 3):
        span.offer(part, 1.0)
    assert span.residual == pytest.approx(least_squares_residual(rows, target), abs=1e-3)


@pytest.mark.parametrize("precision", [np.float32, np.float64])
def test_the_gains_of_steps_are_those_of_least_squares(precision):
    rng = np.random.default_rng(0)
    z, factor, noise = rng.normal(size=(3, 300))
    target, rows, order = factor * (z > 0) + noise, np.array([z, z * factor]), np.argsort(z)
    span = Span(target, precision, None, 1.0, 1)
    span.offer(rows, 1.0)
    steps = [factor * (z <= z[row]) for row in order[140:150]]
    expected = [span.left - np.sum(least_squares_residual([*rows, step], target) ** 2) for step in steps]
    gains = [span.best_step(make_variable(z), start, start + 1, factor)[0] for start in range(140, 150)]
    assert gains == pytest.approx(expected, rel=1e-3)
    best = pytest.approx(max(expected), rel=1e-3), order[140 + np.argmax(expected)]
    assert span.best_step(make_variable(z), 140, 150, factor) == best


def test_noise_too_faint_for_single_precision_is_still_tested():
    rng = np.random.default_rng(0)
    z = rng.normal(size=(3000, 8))
    first, second = 1e-6 * rng.normal(size=(2, 3000))
    x = z.sum(axis=1) + first
    with pytest.warns(match="function of"):
        apart, joined = (wgcm_test(x, z.sum(axis=1) + noise, z) for noise in (second, second + first))
    assert apart.pvalue > 0.01
    assert joined.pvalue < 1e-10

"""The growing fit behind the adaptive splines, in either precision."""

import numpy as np
import pytest

from wgcm_ci import wgcm_test
from wgcm_ci._regression.adaptive.span import Span


@pytest.mark.parametrize("precision", [np.float32, np.float64])
@pytest.mark.parametrize("seed", range(3))
def test_functions_that_it_nearly_holds_leave_the_span_orthonormal(precision, seed):
    rng = np.random.default_rng(seed)
    z = rng.normal(size=2000)
    span = Span((np.sin(3 * z) + rng.normal(size=2000)).astype(precision), None, 1.0)
    for _ in range(12):
        span.offer(np.exp(-((z - rng.normal(size=(6, 1))) ** 2)), 1.0)
    assert span.size > 6
    assert span.rows @ span.rows.T == pytest.approx(np.eye(span.size), abs=0.01)


@pytest.mark.parametrize("precision", [np.float32, np.float64])
def test_the_residual_is_that_of_least_squares(precision):
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(9, 2000)) + rng.normal(size=2000) + 3
    target = rows.sum(axis=0) + rng.normal(size=2000)
    span = Span(target.astype(precision), None, 1.0)
    for part in np.split(rows, 3):
        span.offer(part, 1.0)
    design = np.column_stack([np.ones(2000), rows.T])
    assert span.residual == pytest.approx(target - design @ np.linalg.lstsq(design, target)[0], abs=1e-3)


def test_noise_too_faint_for_single_precision_is_still_tested():
    rng = np.random.default_rng(0)
    z = rng.normal(size=(3000, 8))
    first, second = 1e-6 * rng.normal(size=(2, 3000))
    x = z.sum(axis=1) + first
    with pytest.warns(match="function of"):
        apart, joined = (wgcm_test(x, z.sum(axis=1) + noise, z) for noise in (second, second + first))
    assert apart.pvalue > 0.01
    assert joined.pvalue < 1e-10

"""The compiled parts of the checks for misfit and for dependent rows, against plain formulas."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter
from scipy.spatial.distance import cdist

from wgcm_ci._data import Given, Sample, read_columns
from wgcm_ci._ladder.nearest_rows import nearest
from wgcm_ci._ladder.neighbours import without_repeats
from wgcm_ci._options import make_options
from wgcm_ci._regression import cell_means
from wgcm_ci._runtime import Cache
from wgcm_ci._statistic import serial_effect, transforms

quick = settings(max_examples=20, deadline=None, derandomize=True)
seeds = st.integers(0, 10**6)


def given_of(table, zs):
    columns = read_columns(pd.DataFrame(table), ())
    return Given(Sample(columns, make_options({}), Cache(10**8), (), np.arange(len(table))), tuple(zs))


@quick
@given(seeds, st.integers(20, 200), st.integers(1, 9), st.sampled_from([0, 1, 9]))
def test_the_nearest_rows_of_a_small_table_are_exact(seed, rows, columns, digits):
    z = given_of(np.random.default_rng(seed).normal(size=(rows, columns)).round(digits), range(columns))
    points = np.transpose([variable.axis for variable in z.variables])
    distances = cdist(points, points) + np.diag(np.full(rows, np.inf))
    found = nearest(z).rows.astype(int)
    assert all(len(set(row)) == 6 for row in found.tolist())
    expected = np.sort(distances)[:, :6]
    assert np.take_along_axis(distances, found, 1) == pytest.approx(expected, rel=2e-3, abs=1e-5)


@quick
@given(seeds)
def test_one_of_each_repeated_row_is_kept(seed):
    rng = np.random.default_rng(seed)
    table = rng.normal(size=(200, 4)).round(1)[rng.integers(200, size=300)]
    once = without_repeats(given_of(table, (2, 3)), 0, 1)
    assert once.tolist() == (~pd.DataFrame(table).duplicated()).tolist()
    assert without_repeats(given_of(table[once], (2, 3)), 0, 1) is None


@pytest.mark.parametrize("memory", [0, 0.5, 0.9])
def test_the_design_effect_of_two_autoregressions_is_bartletts(memory, rng):
    series, order = lfilter([1], [1, -memory], rng.normal(size=(10, 2, 5001))), rng.permutation(5001)
    effect = np.mean([serial_effect(*two[:, np.argsort(order)], order) for two in series])
    assert effect == pytest.approx((1 + memory**2) / (1 - memory**2), rel=0.15)


@quick
@given(seeds, st.sampled_from([1e-6, 1.0]))
def test_a_residual_is_clipped_in_units_of_its_quantile(seed, unit):
    residual = unit * np.random.default_rng(seed).standard_t(3, size=301)
    value = residual / np.sort(np.abs(residual))[int(0.68 * 301)]
    assert transforms(residual)[0] == pytest.approx(value / np.sqrt(value**2 + 9), rel=2e-3)


@quick
@given(seeds)
def test_cell_means_are_those_of_pandas(seed):
    rng = np.random.default_rng(seed)
    rows, cells = rng.normal(size=(3, 50)), rng.integers(30, size=50)
    expected = pd.DataFrame(rows.T).groupby(cells).transform("mean").to_numpy().T
    assert cell_means(rows, cells) == pytest.approx(expected)

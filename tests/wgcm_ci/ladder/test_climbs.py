"""When a test climbs, to what, and what its shortcuts leave unchanged."""

import numpy as np
import pytest

from benchmarks.scenarios import HARD_NULLS, hard_null
from tests.wgcm_ci.formulas import most_rejections
from wgcm_ci import WGCM, wgcm_test

KINKS = {
    "maximum": (3, lambda z: z.max(axis=1)),
    "minimum of scaled columns": (4, lambda z: (z * [1, 2, -1, 0.5] + [0, 1, 0, -0.5]).min(axis=1)),
    "distance": (3, lambda z: np.abs(z[:, 0] - z[:, 1]) + z[:, 2]),
    "median": (3, lambda z: np.median(z, axis=1)),
}


def fits_of(*columns):
    """The p-value of the first two columns given the rest, and the regressions that it took."""
    test = WGCM(data := np.column_stack(columns))
    return test(0, 1, range(2, data.shape[1])), test.cache_info().fits


@pytest.mark.parametrize(("columns", "law"), KINKS.values(), ids=KINKS)
def test_level_on_a_kink_across_columns(columns, law):
    null = hard_null(columns, lambda z, e: law(z) + 0.1 * e)
    pvalues = [wgcm_test(*null(800, np.random.default_rng(seed))).pvalue for seed in range(15)]
    assert sum(pvalue <= 0.05 for pvalue in pvalues) <= most_rejections(15)


def test_a_rounded_column_climbs_to_the_means_of_its_values(rng):
    town = rng.integers(80, size=600)
    x, y = rng.normal(size=80)[town] + 0.5 * rng.normal(size=(2, 600))
    result = wgcm_test(x, y, 0.37 * town)
    assert (result.regressor, result.reliable) == ("cell means", True)
    assert result.pvalue > 0.05
    assert wgcm_test(x, y + 0.5 * x, 0.37 * town).pvalue < 1e-6


def test_a_climb_keeps_the_power_of_good_fits(rng):
    z = rng.normal(size=1000)
    first, second = 0.2 * rng.normal(size=(2, 1000))
    second += 0.2 * first
    wave = np.sin(10 * z)
    assert wgcm_test(wave + first, wave + second, z).statistic > 0.8 * wgcm_test(first, second, z).statistic


def test_misfit_too_small_to_explain_a_rejection_causes_no_climb(rng):
    z = rng.normal(size=(2000, 4))
    board = np.sign(z[:, 0] * z[:, 1])
    x, y = 0.8 * board + rng.normal(size=(2, 2000))
    assert fits_of(x, y, z)[1] > 2
    pvalue, fits = fits_of(x, y + 2 * (x - 0.8 * board), z)
    assert pvalue < 1e-9
    assert fits == 2


@pytest.mark.filterwarnings("ignore::wgcm_ci.WGCMWarning")
def test_repeated_rows_are_not_taken_for_misfit():
    climbs = 0
    for seed in range(10):
        x, y, *z = np.random.default_rng(seed).normal(size=(4, 500)).repeat(2, axis=1)
        climbs += fits_of(x, y + 0.15 * x, *z)[1] > 2
    assert climbs <= 3


@pytest.mark.parametrize("name", ["shared_spread", "low_noise", "lognormal", "rare_binary"])
def test_single_precision_leaves_the_statistic_as_it_is(name, rng, monkeypatch):
    x, y, z = HARD_NULLS[name](3000, rng)
    single = wgcm_test(x, y, z).statistic
    monkeypatch.setattr("wgcm_ci._data.precision._FEWEST_ROWS", np.inf)
    double = wgcm_test(x, y, z).statistic
    assert single != double
    assert single == pytest.approx(double, rel=1e-3)


@pytest.mark.filterwarnings("ignore::wgcm_ci.WGCMWarning")
def test_single_precision_sees_what_parts_two_near_copies(rng):
    start, length, *noise = rng.normal(size=(4, 3000))
    x, y = length + 0.3 * np.array(noise)
    assert wgcm_test(x, y, np.column_stack([start, start + 1e-3 * length])).pvalue > 0.01


@pytest.mark.filterwarnings("ignore::wgcm_ci.WGCMWarning")
def test_a_function_of_z_is_seen_on_many_rows_too(rng):
    y, *z = rng.normal(size=(3, 3000))
    result = wgcm_test(z[0] * z[1] + z[0], y, np.transpose(z))
    assert "is a function of Z" in result.reason

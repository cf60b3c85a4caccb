"""Many small levels and rare events, against the classical tests."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks.hard_cases import many_small_groups, panel, rare_events
from wgcm_ci import WGCM, wgcm_test


@pytest.mark.parametrize(
    "cells", [(4, 48, 4900), (2, 20, 2000), (1, 10, 3000), (9, 60, 1500), (15, 100, 2000)]
)
def test_rare_events_get_about_fishers_pvalue(cells):
    both, alone, neither = cells
    table = rare_events(*cells)
    exact = stats.fisher_exact([[both, alone], [alone, neither]]).pvalue
    assert np.log(wgcm_test(table["x"], table["y"]).pvalue) == pytest.approx(np.log(exact), rel=0.1)
    assert wgcm_test(table["x"], 1 - table["y"]).pvalue == pytest.approx(
        wgcm_test(table["x"], table["y"]).pvalue
    )


@pytest.mark.parametrize(("groups", "each"), [(50, 8), (1000, 3)])
def test_small_levels_are_pooled(groups, each, rng):
    table = many_small_groups(rng, groups=groups, each=each).assign(z=rng.normal(size=groups * each))
    test = WGCM(table.assign(y=table["y"] + table["z"] ** 2))
    for result in (test.test("x", "y"), test.test("x", "y", "z")):
        assert (result.pvalue < 1e-12, result.reliable, result.x_feature) == (True, True, "all levels of x")
    assert test.residual_products("x", "y").mean() > 0


def test_a_weak_effect_gets_about_twice_anovas_pvalue(rng):
    table = many_small_groups(rng, effect=0.2, groups=100, each=20)
    anova = stats.f_oneway(*table["y"].to_numpy().reshape(100, 20)).pvalue
    assert np.log(wgcm_test(table["x"], table["y"]).pvalue / 2) == pytest.approx(np.log(anova), rel=0.25)


def test_two_columns_of_many_levels(rng):
    x = rng.integers(40, size=400)
    y = np.where(rng.random(400) < 0.25, x, rng.integers(40, size=400))
    assert wgcm_test(x, y, categorical=["x", "y"]).pvalue < 1e-4


def spread_follows_z(rng):
    x = np.arange(300) // 6
    z = rng.normal(size=50)[x] + 0.5 * rng.normal(size=300)
    return wgcm_test(pd.Categorical(x), np.tanh(z) + np.exp(0.7 * z) * rng.normal(size=300), z)


def levels_within_sites(rng):
    table = panel(rng, sites=20, each=15)
    return wgcm_test(
        pd.Categorical(np.arange(300) // rng.choice([5, 7])), table["y"], groups=table["site_id"]
    )


def rare_given_z(rng):
    z = rng.normal(size=600)
    return wgcm_test(*(z + rng.normal(size=(2, 600)) > 2.3), z)


@pytest.mark.parametrize("null", [spread_follows_z, levels_within_sites, rare_given_z])
def test_the_level_holds(null):
    rejected = sum(null(np.random.default_rng(seed)).pvalue <= 0.05 for seed in range(80))
    assert rejected <= stats.binom.isf(0.005, 80, 0.05)

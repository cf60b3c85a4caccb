import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

from benchmarks.hard_cases import autoregressive, panel, repeated_rows, series
from wgcm_ci import WGCM, wgcm_test
from wgcm_ci._data import Grouping
from wgcm_ci._statistic.dependent.spectrum import make_spectrum


def run(table, declare=True, **options):
    if declare:
        options |= {"groups": table.get("site_id"), "time": table.get("day")}
    return wgcm_test(table["x"], table["y"], table["z"], regressor="spline", **options)


def draws(case, count, **options):
    return [run(case(np.random.default_rng(seed)), **options) for seed in range(count)]


def test_strongly_grouped_rows_get_the_cluster_robust_t_test(rng):
    table = panel(rng, 0.1)
    x, y = (table[name] - table[name].mean() for name in "xy")
    fit = sm.OLS(x * y, np.ones(1000)).fit(cov_type="cluster", cov_kwds={"groups": table["site_id"]})
    ours = wgcm_test(x, y, variant="gcm", groups=table["site_id"]).pvalue
    assert ours == pytest.approx(2 * stats.t.sf(abs(fit.tvalues.iloc[0]), 39))


def test_a_series_gets_the_cosine_t_test(rng):
    x, y = autoregressive(1000, 2, 0.8, rng).T
    products = (x - x.mean()) * (y - y.mean())
    cosines = np.sqrt(2 / 1000) * np.cos(np.pi * np.arange(1, 41)[:, None] * (np.arange(1000) + 0.5) / 1000)
    t = np.sqrt(1000) * products.mean() / np.sqrt(np.mean((cosines @ products) ** 2))
    assert wgcm_test(x, y, variant="gcm", time=np.arange(1000)).pvalue == pytest.approx(
        2 * stats.t.sf(abs(t), 40)
    )


def test_the_design_effect_is_the_textbooks(rng):
    x, y = autoregressive(20_000, 2, 0.7, rng).T
    effect = make_spectrum(Grouping(None, np.arange(20_000))).design_effect(x[None], y[None])
    assert effect == pytest.approx((1 + 0.49) / (1 - 0.49), rel=0.08)
    site = np.arange(20_000) // 10
    x, y = rng.normal(size=(2, 2000))[:, site] + rng.normal(size=(2, 20_000))
    assert make_spectrum(Grouping(site, None)).design_effect(x[None], y[None]) == pytest.approx(
        3.25, rel=0.08
    )


@pytest.mark.parametrize("variant", ["extended", "fix", "est"])
@pytest.mark.parametrize("case", [partial(panel, sites=25, each=12), partial(series, rows=400, rho=0.75)])
def test_the_level_holds(case, variant):
    assert sum(result.pvalue <= 0.05 for result in draws(case, 60, variant=variant)) <= stats.binom.isf(
        0.002, 60, 0.05
    )


@pytest.mark.parametrize("case", [partial(panel, effect=0.3), partial(series, effect=0.4)])
def test_a_real_effect_is_found(case):
    assert sum(result.pvalue <= 0.05 and result.reliable for result in draws(case, 25)) >= stats.binom.ppf(
        0.01, 25, 0.8
    )


def test_independent_rows_keep_their_evidence(rng):
    table = series(rng, 0.15, rho=0)
    plain = run(table, False).statistic
    assert run(table).statistic == pytest.approx(plain, rel=0.05)
    assert run(table, False, groups=np.arange(1000) // 70).statistic == pytest.approx(plain, rel=0.05)


@pytest.mark.parametrize(
    ("case", "reason"),
    [
        (partial(panel, sites=5), "too few groups: 5,"),
        (partial(panel, sites=1, each=100), "too few groups: 1,"),
        (lambda rng: panel(rng).assign(site_id=np.maximum(np.arange(1000), 900)), "100, so unequal"),
        (lambda rng: series(rng, rho=0).assign(day=np.arange(1000) // 250), "too few times: 4"),
        (partial(series, rho=0.98), "memory is too long.*longer series"),
        (partial(series, rho=0.9999), "memory is too long"),
    ],
)
@pytest.mark.parametrize("variant", ["extended", "est"])
def test_too_little_information_is_marked(case, reason, variant, rng):
    result = run(case(rng), variant=variant)
    assert 0 <= result.pvalue <= 1
    assert re.search(reason, result.reason)


@pytest.mark.parametrize("variant", ["extended", "est", "fix+est"])
def test_enough_information_is_not_marked_in_a_split(variant, rng):
    assert run(panel(rng, sites=12), variant=variant).reliable
    assert run(series(rng, rho=0.88), variant=variant).reliable


@pytest.mark.parametrize(
    ("case", "option"), [(series, "time="), (panel, "groups="), (repeated_rows, "groups=")]
)
def test_undeclared_dependence_marks_false_rejections(case, option):
    rejections = [result for result in draws(case, 25, declare=False) if result.pvalue <= 0.05]
    assert len(rejections) >= 6
    assert sum(option not in result.reason for result in rejections) <= 3


def test_a_rejection_beyond_its_reach_is_not_marked(rng):
    table = repeated_rows(rng, effect=0.5)
    assert wgcm_test(table["x"], table["y"]).reliable


def test_copies_are_noticed_beside_a_column_that_differs_and_in_discrete_tables(rng):
    table = repeated_rows(rng, 0.1).assign(order=rng.normal(size=1000))
    for data in (table, table.drop(columns="order").round()):
        assert "repeated" in WGCM(data).test("x", "y", "z").reason


@pytest.mark.parametrize("digits", [9, 1, 0])
@pytest.mark.parametrize("key", ["x", "y", "z", "w"])
def test_sorted_and_rounded_tables_are_not_marked(key, digits, rng):
    w = rng.normal(size=1500)
    z, x, y = np.array([w, np.tanh(w), w * w]) + rng.normal(size=(3, 1500))
    table = pd.DataFrame({"x": x, "y": y + 0.1 * x, "z": z, "w": w}).round(digits).sort_values(key)
    test = WGCM(table)
    for question in [("x", "y"), ("x", "z"), ("x", "y", "z"), ("x", "y", "w")]:
        assert "groups=" not in test.test(*question).reason
    assert "groups=" not in wgcm_test(table["x"], table["z"]).reason


def test_a_few_large_sites_do_not_pass_for_a_sorted_table():
    results = draws(partial(panel, sites=10, each=100), 25, declare=False)
    rejections = [result for result in results if result.pvalue <= 0.05]
    assert len(rejections) >= 15
    assert sum(result.reliable for result in rejections) <= 4


def test_a_table_sorted_by_two_columns_does_not_pass_for_sites(rng):
    kind, age = np.arange(1500) // 500, rng.normal(size=1500)
    x, y = 0.4 * age + rng.normal(size=(2, 1500))
    table = pd.DataFrame({"x": x, "y": y, "kind": kind, "age": age}).sort_values(["kind", "age"])
    result = WGCM(table).test("x", "y")
    assert result.pvalue < 0.05
    assert result.reliable


def test_a_few_series_with_their_own_means_are_marked_until_the_site_is_given(rng):
    site, day = np.divmod(np.arange(800), 200)
    x, y = autoregressive(800, 2, 0.5, rng).T + 0.5 * np.array([[1, -1, 0, 2], [0, -1, 1, 1]])[:, site]
    assert "differ in their means" in wgcm_test(x, y, groups=site, time=day).reason
    assert wgcm_test(x, y, pd.Categorical(site), groups=site, time=day).reliable

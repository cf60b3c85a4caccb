"""The paper's variants against its formulas, with least squares as the regression."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.wgcm_ci import formulas
from wgcm_ci import WGCM, wgcm_test
from wgcm_ci._statistic.pvalues import (
    adaptive_aggregate,
    gaussian_maximum,
    quantile_aggregate,
    weighted_sidak,
)


@pytest.fixture
def xyz(rng):
    z = rng.normal(size=(203, 2))
    x = z[:, 0] + rng.normal(size=203)
    return x, z[:, 1] + 0.2 * x * np.sign(z[:, 1]) + rng.normal(size=203), z


def linear(*data, **options):
    return wgcm_test(*data, regressor="linear", **options)


def test_gcm(xyz):
    x, y, z = xyz
    t = formulas.statistic(formulas.residual(x, z) * formulas.residual(y, z))
    result = linear(x, y, z, variant="gcm")
    assert result.statistic == pytest.approx(abs(t))
    assert result.pvalue == pytest.approx(2 * stats.norm.sf(abs(t)))


@pytest.mark.parametrize("cuts", [None, 0, 1, 4])
def test_fix(xyz, cuts):
    x, y, z = xyz
    rows = formulas.products([x], [y], z, formulas.sign_weights(z, 7 if cuts is None else cuts))
    largest = max(abs(formulas.statistic(r)) for r in rows)
    result = linear(x, y, z, variant="fix", n_cuts=cuts)
    assert result.statistic == pytest.approx(largest)
    expected = formulas.simulated_pvalue(rows) if len(rows) > 1 else 2 * stats.norm.sf(largest)
    assert result.pvalue == pytest.approx(expected, rel=0.1)
    bound = linear(x, y, z, variant="fix", n_cuts=cuts, bonferroni=True)
    assert bound.pvalue == pytest.approx(min(1, 2 * len(rows) * stats.norm.sf(largest)))


def test_fix_with_the_users_weights(xyz):
    x, y, z = xyz
    functions = [lambda z: z[:, 0] ** 2, lambda z: np.tanh(z[:, 1])]
    rows = formulas.products([x], [y], z, [function(z) for function in functions])
    result = linear(x, y, z, variant="fix", weights=functions)
    assert result.statistic == pytest.approx(max(abs(formulas.statistic(r)) for r in rows))
    assert result.pvalue == pytest.approx(formulas.simulated_pvalue(rows), rel=0.15)
    assert result.weight == "weights[1]"


def test_fix_for_vectors(xyz, rng):
    x, y, z = xyz
    xs, ys = np.array([rng.normal(size=len(x)), x]), np.array([y, rng.normal(size=len(x)) + z[:, 0]])
    rows = formulas.products(xs, ys, z, formulas.sign_weights(z))
    result = linear(xs.T, ys.T, z, variant="fix")
    assert result.statistic == pytest.approx(max(abs(formulas.statistic(r)) for r in rows))
    assert result.pvalue == pytest.approx(formulas.simulated_pvalue(rows), rel=0.1)
    test = WGCM(np.column_stack([*xs, *ys, z]), variant="fix", regressor="linear")
    assert test([0, 1], [2, 3], [4, 5]) == result.pvalue


def test_fix_for_categories_takes_their_indicators(xyz):
    x, y, z = xyz
    category = pd.cut(x, [-9, -0.5, 0.5, 9], labels=["low", "middle", "high"], ordered=False)
    rows = formulas.products(pd.get_dummies(category, dtype=float).T.values, [y], z, formulas.sign_weights(z))
    result = linear(category, y, z, variant="fix")
    assert result.statistic == pytest.approx(max(abs(formulas.statistic(r)) for r in rows))
    assert result.pvalue == pytest.approx(formulas.simulated_pvalue(rows), rel=0.1)


@pytest.mark.parametrize("fraction", [0.3, 0.5])
def test_est_is_method_one(xyz, fraction):
    x, y, z = xyz
    test = WGCM(np.column_stack([x, y, z]), variant="est", regressor="linear", est_fraction=fraction)
    main = test.residual_products(0, 1, [2, 3]).index.to_numpy()
    rest = np.setdiff1d(np.arange(len(x)), main)
    assert len(rest) == round(fraction * len(x))

    def products(rows):
        return formulas.residual(x[rows], z[rows]) * formulas.residual(y[rows], z[rows])

    design = np.column_stack([np.ones(len(x)), z])
    weight = np.sign(design[main] @ np.linalg.lstsq(design[rest], products(rest), rcond=None)[0])
    t = formulas.statistic(products(main) * weight)
    result = test.test(0, 1, [2, 3])
    assert result.statistic == pytest.approx(t)
    assert result.pvalue == pytest.approx(stats.norm.sf(t))


def test_the_estimated_weight_never_sees_the_tested_rows(xyz, rng):
    data = np.column_stack(xyz)

    def outcome():
        return WGCM(data, variant="est")._engine.run(((0,), (1,), (2, 3)))

    before = outcome()
    tested = before.given.sample.rows
    data[tested, :2] = rng.normal(size=(len(tested), 2))
    after = outcome()
    assert after.pvalue != before.pvalue
    np.testing.assert_array_equal(after.weights.rows, before.weights.rows)


def test_fix_and_est_are_joined_by_bonferroni(xyz):
    fix, est, both = (wgcm_test(*xyz, variant=variant).pvalue for variant in ("fix", "est", "fix+est"))
    assert both == pytest.approx(min(1, 2 * min(fix, est)))


@pytest.mark.parametrize("sides", [1, 2])
@pytest.mark.parametrize("bar", [0.8, 2.0, 3.0, 4.5, 6.0, 7.6])
@pytest.mark.parametrize(
    "loadings",
    [np.zeros(8), np.full(40, 0.97), np.linspace(-0.99, 0.99, 71), np.linspace(0.3, 0.99, 600)],
    ids=["independent", "nearly equal", "mixed signs", "many"],
)
def test_the_maximums_pvalue_is_within_a_tenth_at_any_depth(loadings, bar, sides):
    correlation = np.outer(loadings, loadings)
    np.fill_diagonal(correlation, 1)
    expected = formulas.one_factor_tail(bar, loadings, sides)
    assert gaussian_maximum(bar, correlation, sides, seed=0) == pytest.approx(expected, rel=0.1, abs=0)


def test_copies_of_a_statistic_count_once():
    pvalue = gaussian_maximum(7.0, np.ones((9, 9)), 2, seed=0)
    assert pvalue == pytest.approx(2 * stats.norm.sf(7.0), rel=1e-3, abs=0)


def test_weighted_sidak_is_exact_for_independent_statistics(rng):
    priors, draws = np.array([0.6, 0.3, 0.1]), 4000
    pvalues = [weighted_sidak(row, np.ones(1), np.ones(1), priors)[0] for row in rng.normal(size=(draws, 3))]
    assert stats.kstest(pvalues, "uniform").pvalue > 0.001


def test_the_aggregations_of_the_appendix(rng):
    pvalues = rng.uniform(0, 0.1, 40)

    def q(gamma):
        return min(1, np.quantile(pvalues / gamma, gamma, method="inverted_cdf"))

    assert quantile_aggregate(pvalues, 0.3) == pytest.approx(q(0.3))
    infimum = min(q(gamma) for gamma in np.linspace(0.11, 1, 5000))
    assert adaptive_aggregate(pvalues, 0.11) == pytest.approx((1 - np.log(0.11)) * infimum, rel=0.01)


@pytest.mark.parametrize("aggregation", ["quantile", "adaptive"])
def test_repeated_splits_vary_less_with_the_seed(rng, aggregation):
    z = rng.normal(size=300)
    x = rng.normal(size=300)
    y = 0.3 * x * z + rng.normal(size=300)

    def spread(**options):
        pvalues = [linear(x, y, z, variant="est", random_state=seed, **options).pvalue for seed in range(10)]
        assert np.median(pvalues) < 0.05
        return np.std(np.log(pvalues))

    assert spread(n_splits=40, aggregation=aggregation) < 0.7 * spread()

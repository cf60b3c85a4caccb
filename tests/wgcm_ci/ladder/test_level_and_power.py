"""Small seeded simulations. The long ones are in benchmarks/."""

import numpy as np
import pandas as pd
import pytest
from sklearn.ensemble import RandomForestRegressor
from sklearn.linear_model import Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import SplineTransformer

from benchmarks.scenarios import HARD_NULLS, paper_motivating, paper_null
from tests.wgcm_ci.formulas import fewest_rejections, most_rejections
from wgcm_ci import wgcm_test

VARIANTS = ["extended", "fix", "est", "fix+est", "gcm"]


def results(draw, draws, **options):
    return [wgcm_test(*draw(np.random.default_rng(seed)), **options) for seed in range(draws)]


def rejections(draw, draws, **options):
    return sum(result.pvalue <= 0.05 for result in results(draw, draws, **options))


@pytest.mark.parametrize("variant", VARIANTS)
def test_level_on_a_wiggly_curve(variant):
    count = rejections(lambda rng: paper_null("1D", 1 / 3, 1, 300, rng), 200, variant=variant)
    assert count <= most_rejections(200)


@pytest.mark.parametrize("name", HARD_NULLS)
def test_level_on_the_hard_nulls(name):
    found = results(lambda rng: HARD_NULLS[name](600, rng), 40)
    assert sum(result.pvalue <= 0.05 and result.reliable for result in found) <= most_rejections(40)


@pytest.mark.parametrize("variant", VARIANTS)
def test_level_with_categories_everywhere(variant):
    def draw(rng):
        z = pd.DataFrame({"site": rng.choice(list("abcd"), 300), "age": rng.normal(size=300)})
        signal = z["age"] + (z["site"] == "b")
        x = np.array(["u", "v", "w"])[np.digitize(signal + rng.normal(size=300), [-0.5, 1])]
        return x, signal + rng.normal(size=300) > 0, z

    assert rejections(draw, 100, variant=variant) <= most_rejections(100)


@pytest.mark.parametrize(
    ("variant", "lam", "power"),
    [("fix", 0, 0.85), ("est", 0, 0.57), ("extended", 0, 0.75), ("gcm", 1, 0.95), ("extended", 1, 0.92)],
)
def test_power_on_the_motivating_example(variant, lam, power):
    count = rejections(lambda rng: paper_motivating(lam, 200, rng), 150, variant=variant)
    assert count >= fewest_rejections(150, power)


def test_gcm_is_blind_where_the_residuals_are_uncorrelated():
    assert rejections(lambda rng: paper_motivating(0, 200, rng), 150, variant="gcm") <= most_rejections(150)


@pytest.mark.parametrize("variant", ["fix", "est"])
def test_vectors_and_categories_show_a_dependence_that_changes_sign(variant, rng):
    z, x = rng.normal(size=1000), rng.choice(["a", "b", "c"], 1000)
    y = np.column_stack([rng.normal(size=1000), (x == "b") * np.sign(z) + rng.normal(size=1000)])
    result = wgcm_test(x, y, z, variant=variant)
    assert result.pvalue < 1e-6
    assert (result.x_feature, result.y_feature) == ("x = 'b'", "y1")


@pytest.mark.parametrize("variant", ["extended", "fix", "gcm"])
def test_an_ordinal_column_keeps_its_power_for_a_trend(variant):
    def draw(rng):
        x = rng.integers(0, 8, 200) * 1e-3
        return x, 90 * x + rng.normal(size=200), rng.normal(size=200)

    as_ordinal = rejections(draw, 100, variant=variant)
    assert as_ordinal > 1.3 * rejections(draw, 100, variant=variant, categorical=["x"])


def test_only_extended_sees_a_change_of_spread(rng):
    x = rng.normal(size=600)
    y = np.exp(0.5 * x) * rng.normal(size=600)
    result = wgcm_test(x, y)
    assert result.pvalue < 1e-9
    assert (result.x_feature, result.y_feature) == ("x", "the spread of y")
    assert wgcm_test(x, y, variant="fix").pvalue > 0.01


@pytest.mark.parametrize(
    "regressor",
    [
        "spline",
        "lightgbm",
        make_pipeline(SplineTransformer(n_knots=7), Ridge(0.1)),
        RandomForestRegressor(10, min_samples_leaf=8),
    ],
    ids=["spline", "lightgbm", "pipeline", "forest"],
)
def test_each_regressor_removes_a_curve_from_a_small_table(regressor):
    def draw(effect, rng):
        z = rng.uniform(-2, 2, 80)
        x = z * z + rng.normal(size=80)
        return x, z * z + effect * x + rng.normal(size=80), z

    options = {"variant": "gcm", "regressor": regressor}
    assert rejections(lambda rng: draw(0, rng), 30, **options) <= most_rejections(30)
    assert rejections(lambda rng: draw(1, rng), 10, **options) >= fewest_rejections(10, 0.95)
    assert rejections(lambda rng: draw(0, rng), 10, variant="gcm", regressor="linear") >= 8


def test_auto_climbs_only_where_the_smoother_fails(rng):
    step = HARD_NULLS["shared_step"](2000, rng)
    fooled, climbed = wgcm_test(*step, regressor="spline"), wgcm_test(*step)
    assert fooled.pvalue < 0.01
    assert not fooled.reliable
    assert climbed.pvalue > 0.05
    assert climbed.regressor != "spline"
    assert wgcm_test(*paper_motivating(1, 2000, rng)).regressor == "spline"


def test_a_law_beyond_every_regression_is_marked(rng):
    z = rng.uniform(-1, 1, (1500, 2))
    board = np.sign(np.sin(14 * z[:, 0]) * np.sin(14 * z[:, 1]))
    result = wgcm_test(*(board + 0.3 * rng.normal(size=(2, 1500))), z)
    assert result.pvalue < 0.05
    assert not result.reliable
    assert "miss structure" in result.reason


def test_few_rows_are_marked(rng):
    result = wgcm_test(*rng.normal(size=(3, 25)))
    assert not result.reliable
    assert "too few rows" in result.reason

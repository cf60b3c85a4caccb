import numpy as np
import pytest
from scipy import stats
from sklearn.linear_model import LinearRegression, RidgeCV
from sklearn.model_selection import KFold
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.tree import DecisionTreeRegressor

from wgcm_ci import wgcm_test


def draw(seed, effect=0.0, columns=2):
    rng = np.random.default_rng(seed)
    z = rng.normal(size=(200, columns))
    x, y = np.sin(2 * z[:, 0]) + 0.7 * rng.normal(size=(2, 200))
    return x, y + effect * x, z


def test_a_learner_that_overfits_holds_the_level():
    pvalues = [wgcm_test(*draw(seed), regressor=KNeighborsRegressor(3)).pvalue for seed in range(40)]
    assert np.sum(np.array(pvalues) <= 0.05) <= stats.binom.isf(0.005, 40, 0.05)


def test_one_that_reproduces_its_rows_leaves_something_to_test():
    assert wgcm_test(*draw(0, effect=0.6), regressor=DecisionTreeRegressor()).pvalue < 1e-4


def test_a_linear_model_stays_in_sample():
    own, ours = (
        wgcm_test(*draw(0, columns=30), variant="gcm", regressor=each).pvalue
        for each in (LinearRegression(), "linear")
    )
    assert own == pytest.approx(ours)


def test_a_shuffled_splitter_is_seeded_in_our_copy(tmp_path):
    splitter = KFold(2, shuffle=True)
    model = make_pipeline(RidgeCV(np.logspace(0, 3, 12), cv=splitter))
    before = np.random.get_state()[1:3]  # noqa: NPY002
    first, second = (
        wgcm_test(*draw(0), variant="gcm", regressor=model, cache_path=path).pvalue
        for path in (None, tmp_path / "tests.json")
    )
    assert (first, splitter.random_state) == (second, None)
    np.testing.assert_equal(np.random.get_state()[1:3], before)  # noqa: NPY002

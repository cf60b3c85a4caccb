import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control

from benchmarks.scenarios import paper_selection
from wgcm_ci import feature_significance, wgcm_test


@pytest.fixture
def problem(rng):
    x, y = paper_selection(rng, rows=400, predictors=6)
    return pd.DataFrame(x, columns=list("fedcba")), y


def test_only_the_weighted_tests_find_a_pure_interaction(problem):
    for variant, found in [("extended", "fed"), ("fix", "fed"), ("est", "fed"), ("gcm", "fd")]:
        table = feature_significance(*problem, variant=variant)
        assert table.index.tolist() == list("fedcba")
        assert table.index[table["significant"]].tolist() == list(found)


def test_each_predictor_is_tested_given_the_others(problem):
    x, y = problem
    expected = [wgcm_test(x[name], y, x.drop(columns=name)).pvalue for name in x]
    assert feature_significance(x, y)["pvalue"].tolist() == expected


def test_the_corrections(problem):
    holm = feature_significance(*problem).sort_values("pvalue")
    steps = np.maximum.accumulate(holm["pvalue"] * np.arange(6, 0, -1))
    np.testing.assert_allclose(holm["pvalue_adjusted"], np.minimum(steps, 1))
    bh = feature_significance(*problem, correction="bh")
    np.testing.assert_allclose(bh["pvalue_adjusted"], false_discovery_control(bh["pvalue"]))


def test_workers_and_progress_change_nothing(problem, capsys):
    alone = feature_significance(*problem, progress=False)
    assert capsys.readouterr() == ("", "")
    pd.testing.assert_frame_equal(feature_significance(*problem, n_jobs=2, progress=True), alone)
    assert "Predictors" in capsys.readouterr().err


def test_bad_arguments(problem):
    x, y = problem
    with pytest.raises(ValueError, match="y is also in X, as 'a'"):
        feature_significance(x, x["a"])
    with pytest.raises(ValueError, match="correction must be"):
        feature_significance(x, y, correction="sidak")
    with pytest.raises(ValueError, match="alpha must be"):
        feature_significance(x, y, alpha=5)

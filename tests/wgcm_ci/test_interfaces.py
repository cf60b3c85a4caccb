"""What we assume of causal-learn, scikit-learn and LightGBM, and what their users assume of us."""

import json
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from causallearn.utils.cit import CIT
from sklearn.linear_model import RidgeClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import LinearSVC

from pc_integration import explain, skeleton
from wgcm_ci import WGCM, WGCMWarning, feature_significance, wgcm_test

DATA = np.random.default_rng(0).normal(size=(100, 4))


def test_it_has_every_public_member_of_causal_learns_tests():
    theirs = {name for name in dir(CIT(DATA, "chisq")) if not name.startswith("_")}
    own = {"cardinalities", "chisq_or_gsq_test"}
    assert [name for name in theirs - own if not hasattr(WGCM(DATA), name)] == []


def test_pvalue_cache_has_causal_learns_keys():
    ours, theirs = WGCM(DATA), CIT(DATA, "fisherz")
    for question in [(1, 0, []), (3, 1, [2, 0])]:
        theirs(*question)
        formatted = ours.get_formatted_XYZ_and_cachekey(*question)
        assert formatted == theirs.get_formatted_XYZ_and_cachekey(*question)
        assert ours(*question) == ours.pvalue_cache[formatted[3]]
    assert ours.pvalue_cache.keys() == theirs.pvalue_cache.keys()


def test_data_hash_sees_every_value():
    edited = DATA.copy()
    edited[50, 1] += 1e-9
    assert WGCM(DATA).data_hash == WGCM(DATA, variant="gcm").data_hash != WGCM(edited).data_hash


def test_save_to_local_cache_saves_at_once(tmp_path):
    test = WGCM(DATA, cache_path=tmp_path / "tests.json")
    pvalues = [test(0, j) for j in (1, 2, 3)]
    test.save_to_local_cache()
    assert [row[3] for row in json.loads(test.cache_path.read_text())["answers"]] == pvalues


@pytest.mark.filterwarnings("ignore:Missing values")
def test_the_check_of_input_takes_text():
    test = WGCM(pd.DataFrame(DATA).assign(kind=["a", "b", None, "c"] * 25))
    test.assert_input_data_is_valid(allow_nan=True)
    with pytest.raises(AssertionError, match="NaN, in 'kind'"):
        test.assert_input_data_is_valid()


def test_a_position_that_is_another_columns_label_is_warned_of():
    table = pd.DataFrame(DATA, columns=[1, 70, 2, 80])
    test = WGCM(table)
    for ask in (test, test.test, test.residual_products):
        with pytest.warns(WGCMWarning, match="1 is taken as a position, so as the column labelled 70"):
            ask(0, 2, iter([1]))
    with pytest.warns(WGCMWarning):
        assert test(0, 1) == WGCM(DATA)(0, 1)
    with warnings.catch_warnings(action="error"):
        test(0, 2, [3])
        wgcm_test(table[70], table[80], table[[1, 2]])
        feature_significance(table[[1, 70, 2]], table[80])
        skeleton(table)


def test_row_weights_are_not_sent_to_weights():
    with pytest.raises(TypeError, match="no row weights") as error:
        WGCM(DATA, sample_weight=np.ones(100))
    assert "Did you mean" not in str(error.value)


@pytest.mark.parametrize("model", [RidgeClassifier(), make_pipeline(StandardScaler(), LinearSVC())])
def test_a_classifier_without_probabilities_is_refused(model):
    with pytest.raises(ValueError, match="is a classifier"):
        WGCM(DATA, regressor=model)


def test_a_missing_openmp_names_its_package(monkeypatch):
    monkeypatch.setitem(sys.modules, "lightgbm", None)
    with pytest.raises(ImportError, match="apt install libgomp1"):
        WGCM(DATA, regressor="lightgbm")(0, 1, [2])


def test_fastkci_follows_the_seed():
    def pvalue(seed):
        return explain(skeleton(DATA[:, :2], test="fastkci", K=2, J=2, random_state=seed), 0, 1).pvalue

    assert pvalue(1) == pvalue(1) != pvalue(2)

"""Incomplete, degenerate and wrong input."""

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression

from wgcm_ci import WGCM, WGCMWarning, wgcm_test


def test_column_types(table):
    table = table.assign(
        flag=table["a"] > 0,
        two=np.where(table["d"] > 0, 0.25, 7.5),
        size=pd.cut(table["c"], 4, labels=list("smlx")),
        code=table["grade"].sample(frac=1, random_state=0).to_numpy(),
    )
    with pytest.warns(WGCMWarning, match="'flag' is a function of 'a'"):
        types = WGCM(table, categorical=["code"]).column_types
    assert types == {
        **dict.fromkeys("abcd", "continuous"),
        **dict.fromkeys(["group", "code"], "categorical"),
        **dict.fromkeys(["grade", "size"], "ordinal"),
        **dict.fromkeys(["flag", "two"], "binary"),
    }


@pytest.mark.parametrize("variant", ["extended", "fix", "est"])
@pytest.mark.parametrize(("gap", "dtype"), [(np.nan, float), (None, object), (pd.NA, "Float64")])
def test_each_test_uses_the_rows_complete_in_its_columns(table, gap, dtype, variant):
    holed = table.astype({"a": dtype, "group": object})
    holed.loc[:29, "a"], holed.loc[20:59, "group"] = gap, gap
    with pytest.warns(WGCMWarning, match=r"'a' \(30\), 'group' \(40\).*at random") as caught:
        test = WGCM(holed, variant=variant)
    assert len(caught) == 1
    for question, first in [(("b", "c", ["d"]), 0), (("a", "c", ["b"]), 30), (("a", "c", ["group"]), 60)]:
        result = test.test(*question)
        assert result.n_samples == 300 - first
        assert result.pvalue == pytest.approx(WGCM(table[first:], variant=variant)(*question), rel=0.1)


def test_missing_values_can_be_refused(table):
    table.loc[3, "b"] = np.nan
    with pytest.raises(ValueError, match=r"'b' \(1\).*nan_policy='omit'"):
        WGCM(table, nan_policy="raise")


def test_columns_that_are_never_complete_together(table):
    table.loc[:149, "a"] = table.loc[140:, "b"] = np.nan
    with pytest.warns(WGCMWarning), pytest.raises(ValueError, match="0 are complete in 'a', 'b'"):
        WGCM(table)("a", "b")


def test_a_constant_is_independent_of_everything(table):
    with pytest.warns(WGCMWarning, match="Constant.*'k'"):
        test = WGCM(table.assign(k=3.5))
    assert test("k", "a") == test("k", "a", ["b"]) == 1
    assert test("a", "c", ["b", "k"]) == test("a", "c", ["b"])


@pytest.mark.parametrize("variant", ["extended", "fix", "est", "gcm"])
@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda t: t["a"], "is a copy of"),
        (lambda t: 5 - 2 * t["a"], "is a copy of"),
        (lambda t: np.exp(t["a"]), "is a function of"),
        (lambda t: t["a"] + 2 * t["d"], "'e' is a function of 'a', 'd'"),
        (lambda t: t["a"] * t["d"], "'e' is a function of 'a', 'd'"),
        (lambda t: t["group"] == "p", "'e' is a function of 'group'"),
    ],
    ids=["copy", "other units", "curve", "sum", "product", "indicator"],
)
def test_a_function_of_other_columns_is_named_and_gives_no_nan(table, make, message, variant):
    with pytest.warns(WGCMWarning, match=message):
        test = WGCM(table.assign(e=make), variant=variant)
    for question in [
        ("e", "a"),
        ("e", "b", ["a", "d", "group"]),
        ("b", "c", ["a", "d", "e"]),
        ("a", "e", ["b"]),
    ]:
        assert 0 <= test(*question) <= 1


@pytest.mark.parametrize(
    ("column", "error", "message"),
    [
        ([np.inf, *range(299)], ValueError, "'e' has 1 infinite.*NaN"),
        (pd.date_range("2020-01-01", periods=300), TypeError, "'e' holds dates"),
        ([f"note {k}" for k in range(300)], ValueError, "'e' has 300 different values.*Drop"),
        (
            ["oops", *(str(k % 40) for k in range(299))],
            ValueError,
            "'e' holds numbers stored as text.*'oops'",
        ),
        (["oops", *range(299)], TypeError, "'e' holds mixed"),
        (np.arange(300) * 1j, TypeError, "'e' holds complex"),
    ],
    ids=["infinity", "dates", "free text", "numbers as text", "mixed", "complex"],
)
def test_a_bad_column_is_named(table, column, error, message):
    with pytest.raises(error, match=message):
        WGCM(table.assign(e=column))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda t: WGCM(t.rename(columns={"b": "a"})), ValueError, "duplicate column names: 'a'"),
        (lambda t: WGCM(t[:19]), ValueError, "has 19.*at least 20"),
        (lambda t: WGCM(t["a"].to_numpy()), ValueError, "2-D"),
        (lambda t: WGCM(t)("a", "b", ["a"]), ValueError, "'a' is in X or Y, and in the condition set"),
        (lambda t: WGCM(t)(0, 0), ValueError, "'a' is in X and Y"),
        (lambda t: WGCM(t)(0, 6), IndexError, "Y has the index 6.*0 to 5"),
        (lambda t: WGCM(t)(0, 1, [-1]), IndexError, "condition_set has the index -1"),
        (lambda t: WGCM(t)("a", "z"), ValueError, "'z', which is not a column"),
        (lambda t: wgcm_test(t["a"], t["b"][1:]), ValueError, "x has 300, y has 299"),
        (lambda t: wgcm_test(t["a"], t["b"], t[["c", "a"]]), ValueError, "x is also in z"),
        (lambda t: wgcm_test(t["a"], t["b"][::-1]), ValueError, "same index in another order"),
    ],
)
def test_a_bad_call_is_explained(table, call, error, message):
    with pytest.raises(error, match=message):
        call(table)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"varient": "fix"}, "Did you mean 'variant'"),
        ({"variant": "fixed"}, "variant must be one of"),
        ({"regressor": "xgboost"}, "regressor must be one of"),
        ({"regressor": LogisticRegression()}, "is a classifier"),
        ({"categorical": ["nope"]}, "categorical names 'nope'"),
        ({"n_splits": 5}, "n_splits has no effect on variant 'extended'"),
        ({"variant": "est", "est_fraction": 1}, "est_fraction must be a number between 0 and 1"),
        ({"variant": "est", "est_fraction": 0.001}, "each part needs at least"),
        ({"n_cuts": 2.5}, "n_cuts must be a whole number"),
        ({"memory_budget": "1GB"}, "memory_budget must be a number of bytes"),
        ({"weights": [lambda z: z[:5, 0]]}, r"weights\[0\] must return one finite number"),
    ],
)
def test_a_bad_option_is_named(table, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        wgcm_test(table["a"], table["b"], table["c"], **options)

"""The lagged table, and the knowledge that goes with it."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pc_integration import Knowledge
from pc_integration._time import with_lags
from wgcm_ci import WGCM


def noise(rows=60, columns="abc"):
    values = np.random.default_rng(0).normal(size=(rows, len(columns)))
    return pd.DataFrame(values, columns=list(columns)).assign(day=np.arange(rows))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.integers(1, 3), st.integers(1, 4))
def test_a_lag_is_a_step_within_one_group_whatever_the_order_and_the_gaps(seed, lags, sites):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame({"site": np.arange(sites).repeat(80), "day": np.arange(80 * sites)})
    table = table.assign(x=rng.normal(size=len(table))).sample(frac=0.9, random_state=rng)
    value = {(site, day): x for site, day, x in table.itertuples(index=False)}
    windows = [[value.get((site, day - k)) for k in range(lags + 1)] for site, day in value]
    lagged = with_lags(table, lags, None, {"time": "day", "groups": "site"})
    assert sorted(lagged.table.to_numpy().tolist()) == sorted(w for w in windows if None not in w)
    assert list(lagged.table) == ["x", *lagged.past] == ["x", *(f"x (t-{k + 1})" for k in range(lags))]


def test_categories_and_missing_values_keep_their_kind():
    rng = np.random.default_rng(0)
    table = noise().assign(sky=pd.Categorical(rng.choice(["sun", "fog"], 60)), code=rng.integers(4, size=60))
    table.loc[10, "a"] = np.nan
    lagged = with_lags(table, 1, None, {"time": "day", "categorical": "code"})
    kinds = WGCM(lagged.table, **lagged.options).column_types
    assert (kinds["sky (t-1)"], kinds["code (t-1)"]) == ("binary", "categorical")
    assert lagged.table.isna().sum()[["a", "a (t-1)", "b"]].tolist() == [1, 1, 0]


def test_columns_known_in_advance_have_no_lags_and_are_only_causes():
    table = pd.concat([noise(columns="a").assign(person=k, sex="mf"[k % 2]) for k in range(4)])
    table = table.assign(age=table["day"] / 365 + table["person"], weekday=table["day"] % 7)
    lagged = with_lags(table, 1, None, {"time": "day", "groups": "person"})
    assert lagged.past == ["sex", "age", "weekday", "a (t-1)"]


def test_knowledge_of_a_column_holds_at_every_lag():
    knowledge = Knowledge(
        tiers=[["a"], ["b"]], forbidden=[("c", "a")], required=[("a (t-2)", "c"), ("c", "b")]
    )
    known = with_lags(noise(), 2, knowledge, {"time": "day"}).knowledge
    assert set(known.required) == {("a (t-2)", "c"), ("c", "b"), ("c (t-1)", "b"), ("c (t-2)", "b")}
    into_a = {cause for cause, effect in known.forbidden if effect == "a"}
    assert into_a == {f"{column}{lag}" for column in "bc" for lag in ("", " (t-1)", " (t-2)")}
    assert ("c", "a (t-1)") in known.forbidden
    assert known.tiers[1:] == (("a",), ("b",))


@pytest.mark.parametrize(
    ("table", "lags", "options", "message"),
    [
        (noise(), 0, {"time": "day"}, "lags must be a whole number"),
        (noise(), 1, {}, "need time="),
        (noise(), 100, {"time": "day"}, "Too few rows.*Lower lags"),
        (pd.concat([noise(), noise()]), 1, {"time": "day"}, "Two rows have the time 0.*groups="),
        (pd.concat([noise(), noise()]).assign(g="x"), 1, {"time": "day", "groups": "g"}, "the group x"),
        (noise().assign(day=lambda t: t["a"].abs().cumsum()), 1, {"time": "day"}, "irregular.*resample"),
        (noise().rename(columns={"b": "a (t-1)"}), 1, {"time": "day"}, r"'a \(t-1\)'. Drop or rename"),
    ],
)
def test_a_series_that_has_no_lags_is_refused_with_the_remedy(table, lags, options, message):
    with pytest.raises(ValueError, match=message):
        with_lags(table, lags, None, options)

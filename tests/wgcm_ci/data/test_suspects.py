"""The screen for columns that are no ordinary variables."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wgcm_ci import WGCM
from wgcm_ci._data import suspicions

ROWS = 600


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def found(rng, **columns):
    table = pd.DataFrame({"x": rng.normal(size=ROWS), "sex": rng.integers(2, size=ROWS), **columns})
    return " | ".join(suspicion.note for suspicion in suspicions(table))


def counted(rng, name, rows=3000):
    cases = pd.DataFrame(
        {"age": rng.binomial(3, 0.3, rows), "town": rng.choice([*"abc"], rows), "ill": rng.random(rows) < 0.2}
    )
    return cases.value_counts().rename(name).reset_index()


@pytest.mark.parametrize("name", ["Freq", "n", "numCases", "weight", "people", 0])
def test_a_table_of_counts(rng, name):
    (suspicion,) = suspicions(counted(rng, name))
    assert f"counts={name!r}" in suspicion.note


def test_counts_that_are_an_outcome_are_left_alone(rng):
    design = pd.MultiIndex.from_product([range(3)] * 3, names=[*"abc"]).to_frame(index=False)
    assert not suspicions(design.assign(crop=rng.poisson(60, len(design))))
    assert not suspicions(pd.concat([design, design]).assign(count=rng.poisson(2, 2 * len(design))))
    assert not found(rng, count=rng.poisson(3, ROWS))


@pytest.mark.parametrize(
    "name", ["survey_weight", "SamplingWeight", "pweight", "WTMEC2YR", "fnlwgt", "hh_wt"]
)
def test_a_row_weight_by_its_name(rng, name):
    assert re.search(
        f"'{name}'.*not supported.*sampling can join", found(rng, **{name: rng.integers(5, 90, ROWS)})
    )


def test_a_plain_weight_by_its_values(rng):
    uneven = 1 / rng.uniform(0.03, 0.5, ROWS)
    assert "row weight" in found(rng, weight=uneven)
    assert "row weight" in found(rng, w=(uneven / uneven.mean()).round(2))
    assert not found(rng, weight=rng.normal(75, 12, ROWS), birth_weight=uneven, wt=uneven.round(1))


@pytest.mark.parametrize("event", [lambda seen: seen * 1, np.logical_not, lambda s: np.where(s, "a", "b")])
def test_a_study_that_ends_on_a_fixed_day_needs_no_names(rng, event):
    days = rng.exponential(40, ROWS)
    assert "'u' and 'v' look like one censored" in found(
        rng, u=np.ceil(np.minimum(days, 30)), v=event(days <= 30)
    )


@pytest.mark.parametrize(
    ("time", "event", "expected"),
    [
        ("time", "status", True),
        ("futime", "fustat", True),
        ("OS_MONTHS", "OS_STATUS", True),
        ("days_to_relapse", "relapsed", True),
        ("tenure", "Churn", True),
        ("years_of_school", "marital_status", False),
        ("age", "died", False),
        ("time", "smoker", False),
    ],
)
def test_censoring_at_random_times_is_known_by_the_names(rng, time, event, expected):
    ends = rng.exponential(30, (2, ROWS))
    assert ("censored" in found(rng, **{time: ends.min(axis=0), event: ends.argmin(axis=0)})) == expected


@pytest.mark.parametrize("codes", [[0], [-1], [777], [2.5], [97, 98, 99]])
def test_a_spike_far_from_the_rest(rng, codes):
    lab = np.where(rng.random(ROWS) < 0.1, rng.choice(codes, ROWS), rng.normal(15, 2, ROWS))
    assert re.findall(r"'lab' has (\S+), far", found(rng, lab=lab)) in (
        [*map(str, codes)],
        [*map(str, codes[::-1])],
    )


@pytest.mark.parametrize("codes", [[-9], [-9, -8], [98, 99], [77, 88, 99]])
def test_the_usual_codes_beside_a_scale(rng, codes):
    notes = found(rng, answer=rng.choice([1, 2, 3, 4, 5, *codes], ROWS))
    assert sorted(map(int, re.findall(r"'answer' has (\S+), far", notes))) == codes


def test_the_remedy_spares_columns_where_the_code_is_a_value(rng):
    data = pd.DataFrame(
        {"lab": rng.normal(15, 2, ROWS) * (np.arange(ROWS) >= 60), "sex": np.arange(ROWS) % 2}
    )
    (suspicion,) = suspicions(data)
    assert "would also take it from 'sex'" in suspicion.note
    mended = eval(suspicion.remedy.partition("use ")[2])
    assert mended.isna().sum().tolist() == [60, 0]


def test_zeros_and_ceilings_that_adjoin_the_rest_are_values(rng):
    assert not found(
        rng,
        rain=rng.exponential(5, ROWS) * (rng.random(ROWS) < 0.4),
        spent=rng.lognormal(4, 1, ROWS) * (rng.random(ROWS) < 0.7),
        score=np.minimum(rng.normal(80, 15, ROWS), 100).round(),
        visits=rng.negative_binomial(1, 0.2, ROWS),
        wild=rng.standard_cauchy(ROWS),
    )


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.lists(
        st.tuples(*[st.sampled_from([0, 1, 2, -9, 999, 0.5, 1e300, np.nan])] * 4), min_size=1, max_size=30
    ),
    st.randoms(),
)
def test_any_table_is_screened_alike_in_any_order_of_rows(rows, random):
    def screened():
        return suspicions(pd.DataFrame(rows, columns=["n", "weight", "time", "event"]))

    with warnings.catch_warnings(action="error"):
        before = screened()
        random.shuffle(rows)
        assert screened() == before


def test_the_test_warns_once_but_not_of_labels(rng):
    table = pd.DataFrame({"x": rng.normal(size=ROWS), "answer": rng.choice([1, 2, 3, -9], ROWS)})
    with warnings.catch_warnings(record=True, action="always") as caught:
        WGCM(table)(0, 1)
        WGCM(table, categorical=["answer"])(0, 1)
    assert [str(warning.message)[:23] for warning in caught] == ["Column 'answer' has -9,"]

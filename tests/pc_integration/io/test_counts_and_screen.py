"""Frequency tables, and what the reader hands on to a search."""

import warnings

import numpy as np
import pandas as pd
import pytest

from pc_integration import pc, read_table


@pytest.fixture
def cases():
    rng = np.random.default_rng(0)
    age, region = rng.integers(4, size=3000), rng.choice([*"abc"], 3000)
    smoker = rng.random(3000) < 0.15 + 0.15 * age
    return pd.DataFrame(
        {"age": age, "region": region, "smoker": smoker, "cough": rng.random(3000) < 0.1 + 0.6 * smoker}
    )


@pytest.mark.parametrize("method", ["to_csv", "to_parquet"])
def test_counts_give_back_the_cases(quietly, cases, method):
    content = getattr(cases.value_counts().rename("Freq").reset_index(), method)(index=False)
    assert "--counts 'Freq'" in quietly(content).attrs["notes"][-1]
    table = quietly(content, counts="Freq")
    assert sorted(table.to_numpy().tolist()) == sorted(cases.to_numpy().tolist())
    with warnings.catch_warnings(action="error"):
        edges = pc(table, 0.01).to_undirected().edges
    assert set(edges) == {("age", "smoker"), ("smoker", "cough")}


def test_a_count_of_zero_is_no_case_and_no_missing_value(quietly):
    table = quietly("a,b,n\nx,1,2\ny,2,0\nz,0,1\n", counts="n", missing=[0], columns=["b"])
    np.testing.assert_array_equal(np.sort(table["b"]), [1, 1, np.nan])


@pytest.mark.parametrize(
    ("cell", "options", "message"),
    [
        ("1.5", {}, "line 3, column 'n': '1.5' is no count.*weights"),
        ("-1", {}, "line 3.*no count"),
        ("", {}, "line 3.*missing value is no count"),
        ("many", {}, "line 3"),
        ("1e15", {}, "1,000,000,000,000,002 cases.*--max-unpacked-mb"),
        ("3", {"groups": "n"}, "no other option"),
        ("3", {"drop": ["a"]}, "no column is left"),
    ],
)
def test_what_is_no_count_is_refused(quietly, cell, options, message):
    with pytest.raises(ValueError, match=message):
        quietly(f"a,n\nx,2\ny,{cell}\nz,0\n", counts="n", **options)


@pytest.mark.parametrize("from_file", [False, True])
def test_the_screen_speaks_once(tmp_path, from_file):
    table = pd.DataFrame(np.random.default_rng(0).normal(10, 1, (300, 3)), columns=[*"abc"])
    table.loc[:40, "a"] = 0
    table.to_csv(tmp_path / "labs.csv", index=False)
    with warnings.catch_warnings(record=True, action="always") as caught:
        pc(read_table(tmp_path / "labs.csv") if from_file else table)
    assert sum("'a' has 0, far from" in str(warning.message) for warning in caught) == 1


DAYS = pd.date_range("2024-01-01", periods=60)


@pytest.mark.parametrize(
    ("name", "values", "in_order"),
    [
        ("day", range(60), True),
        ("seen", DAYS, True),
        ("seen", DAYS[::-1].strftime("%d/%m/%Y"), True),
        ("seen", DAYS.strftime("%Y%m%d").astype(int), True),
        ("seen", np.roll(DAYS, 30), False),
        ("id", range(60), False),
    ],
)
def test_a_time_that_is_left_out_is_named_if_it_orders_the_rows(quietly, name, values, in_order):
    table = pd.DataFrame({name: values, "x": np.sin(range(60))})
    for content in (table.to_csv(index=False), table.to_parquet()):
        assert quietly(content).attrs.get("counter") == (name if in_order else None)

"""`trend=` and `seasons=`, and the marks that ask for them."""

import pickle
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks.hard_cases import autoregressive
from wgcm_ci import WGCM, wgcm_test

DAYS = np.arange(420)
SHAPES = {
    "months": (lambda rng: 1.5 * np.sin(DAYS * np.pi / 6 + rng.uniform(0, 6)), {"seasons": 12}, "seasons=12"),
    "weekdays": (lambda rng: rng.normal(size=7)[DAYS % 7], {"seasons": 7}, "seasons=7"),
    "fifty": (lambda rng: 1.5 * np.sin(DAYS * np.pi / 25 + rng.uniform(0, 6)), {"seasons": 50}, "seasons=50"),
    "lines": (lambda rng: DAYS * rng.uniform(0.004, 0.01), {"trend": True}, "trend=True"),
}


def unrelated(shape, seed, columns=8):
    rng = np.random.default_rng(seed)
    values = {f"s{j}": SHAPES[shape][0](rng) + rng.normal(size=len(DAYS)) for j in range(columns)}
    return pd.DataFrame({"day": DAYS, **values})


def all_pairs(shape, **options):
    tests = (WGCM(unrelated(shape, seed), time="day", **options) for seed in range(3))
    return [test.test(x, y) for test in tests for x, y in combinations(test.frame, 2)]


@pytest.mark.parametrize("shape", SHAPES)
def test_a_shared_pattern_is_marked_with_the_option_that_removes_it(shape):
    _, options, remedy = SHAPES[shape]
    rejected = [result for result in all_pairs(shape) if result.pvalue <= 0.05]
    bar = stats.binom.ppf(0.999, 84, 0.05)
    assert len(rejected) > 30
    assert sum(remedy not in result.reason for result in rejected) <= bar
    assert sum(result.pvalue <= 0.05 for result in all_pairs(shape, **options)) <= bar


@pytest.mark.parametrize("shape", ["months", "lines"])
def test_a_real_edge_is_found_and_not_blamed_on_the_pattern(shape):
    table, (_, options, remedy) = unrelated(shape, 0, 2), SHAPES[shape]
    table["s1"] += 0.6 * table["s0"]
    held = WGCM(table, time="day", **options).test("s0", "s1")
    assert held.pvalue < 1e-4
    assert held.reliable
    assert f"pass {remedy}" not in WGCM(table, time="day").test("s0", "s1").reason.split("longer series")[0]


def test_a_long_memory_is_no_cycle():
    rng = np.random.default_rng(0)
    series = (autoregressive(500, 2, 0.9, rng).T for _ in range(20))
    assert not any("seasons" in wgcm_test(x, x + 4 * y, time=range(500)).reason for x, y in series)


def test_the_phase_goes_by_the_date_and_not_by_the_row():
    table = unrelated("weekdays", 0, 2).sample(frac=0.7, random_state=0)
    dates = pd.Timestamp("2024-01-01") + pd.to_timedelta(table["day"], unit="D")
    held = WGCM(table.assign(day=dates), time="day", seasons=7)
    by_hand = wgcm_test(table["s0"], table["s1"], dates.dt.day_name(), time=dates)
    assert held("s0", "s1") == pytest.approx(by_hand.pvalue, rel=0.05)
    assert pickle.loads(pickle.dumps(held))("s0", "s1") == held("s0", "s1")


def test_a_counter_that_was_left_out_marks_what_drifts_with_it():
    table = unrelated("lines", 0, 2).drop(columns="day")
    assert WGCM(table).test("s0", "s1").reliable
    table.attrs["counter"] = "day"
    assert "drift with 'day'" in WGCM(table).test("s0", "s1").reason


def test_a_cache_file_is_tied_to_the_options(tmp_path):
    table = unrelated("months", 0, 2)
    first = WGCM(table, time="day", seasons=12, cache_path=tmp_path / "cache")
    first("s0", "s1")
    first.save_to_local_cache()
    with pytest.raises(ValueError, match="other"):
        WGCM(table, time="day", seasons=7, cache_path=tmp_path / "cache")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trend": True}, "trend= needs time="),
        ({"seasons": 12}, "seasons= needs time="),
        ({"time": "day", "seasons": True}, "at least 2 steps"),
        ({"time": "day", "seasons": "12"}, "at least 2 steps"),
        ({"time": "day", "trend": "linear"}, "True or False"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        WGCM(unrelated("months", 0, 2), **options)

"""The step of a series, worked out from its times."""

import numpy as np
import pandas as pd
import pytest

from wgcm_ci._data.grouping import read_timeline

N = 60
MONTHS = pd.date_range("1999-01-01", periods=N, freq="MS")
REGULAR = {
    "numbers": (np.arange(N) * 5 + 3, "5"),
    "decimal years": (np.round(1999 + np.arange(N) / 12, 3), None),
    "days": (pd.date_range("2024-02-01", periods=N), "1 day"),
    "date objects": (pd.date_range("2024-02-01", periods=N).date, "1 day"),
    "days as the clocks change": (pd.date_range("2024-03-01", periods=N, tz="Europe/Paris"), "1 day"),
    "hours as the clocks change": (
        pd.date_range("2024-03-30", periods=N, freq="h", tz="Europe/Paris"),
        "1 hour",
    ),
    "quarter hours": (pd.date_range("2024-03-30", periods=N, freq="15min"), "15 minutes"),
    "business days": (pd.bdate_range("2024-01-03", periods=N), "1 business day"),
    "weeks": (pd.date_range("2024-01-01", periods=N, freq="W"), "1 week"),
    "five weeks": (pd.date_range("2024-01-01", periods=N, freq="5W"), "5 weeks"),
    "months": (MONTHS, "1 month"),
    "last working days": (pd.date_range("1999-01-01", periods=N, freq="BME"), "1 month"),
    "quarters": (pd.date_range("1999-01-01", periods=N, freq="QE"), "1 quarter"),
    "years": (pd.date_range("1950-01-01", periods=N, freq="YS"), "1 year"),
    "periods": (pd.period_range("1999Q1", periods=N, freq="Q"), "1 quarter"),
    "quarters as text": (pd.period_range("1999Q1", periods=N, freq="Q").astype(str), "1 quarter"),
    "weeks as text": (pd.date_range("2020-06-01", periods=N, freq="W").strftime("%G-W%V"), "1 week"),
    "months with the day first": (MONTHS.strftime("%d/%m/%Y"), "1 month"),
    "months with the month first": (MONTHS.strftime("%m/%d/%Y"), "1 month"),
    "199901": (MONTHS.strftime("%Y%m").astype(int), "1 month"),
    "20240201": (pd.date_range("2024-02-01", periods=N).strftime("%Y%m%d").astype(int), "1 day"),
    "durations": (pd.to_timedelta(np.arange(N) * 30, unit="s"), "30 seconds"),
}


def clock_of(times, groups=None):
    return read_timeline(pd.DataFrame(index=range(len(times))), groups, pd.Index(times)).clock


@pytest.mark.parametrize("name", REGULAR)
def test_the_step_is_found_despite_gaps_and_shuffling(name):
    times, words = REGULAR[name]
    kept = np.random.default_rng(0).permutation(np.delete(np.arange(N), [7, 20, 21, 22, 41]))
    clock = clock_of(times[kept])
    assert clock.is_regular
    assert clock.steps.tolist() == kept.tolist()
    assert words is None or clock.step == words


def test_each_group_may_start_on_another_day():
    weeks = pd.date_range("2024-01-01", periods=10, freq="7D")
    clock = clock_of(weeks.append(weeks + pd.Timedelta(days=3)), np.repeat([0, 1], 10))
    assert (clock.step, clock.steps.tolist()) == ("1 week", [*range(10)] * 2)


@pytest.mark.parametrize("seed", range(5))
def test_random_times_are_irregular(seed):
    rng = np.random.default_rng(seed)
    assert not clock_of(rng.exponential(size=200).cumsum()).is_regular
    days = pd.Timestamp("2020-01-01") + pd.to_timedelta(rng.integers(1, 20, 200).cumsum(), unit="D")
    assert not clock_of(days).is_regular

"""`groups=` and `time=` at every door: what they accept, and what stays together."""

import pickle

import numpy as np
import pandas as pd
import pytest
from causallearn.search.ConstraintBased.PC import pc as causallearn_pc
from causallearn.utils import cit
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.hard_cases import panel, series
from pc_integration import bootstrap, pc
from wgcm_ci import WGCM, WGCMWarning, feature_significance, wgcm_test
from wgcm_ci._data import Grouping, read_grouping, split_rows
from wgcm_ci._engine import Engine


@pytest.fixture
def sites(rng):
    return panel(rng, 0.1, 20, 10)[["x", "site_id", "y", "z"]]


@pytest.fixture
def days(rng):
    return series(rng, 0.1, 400, 0.6)


def pvalue(table, **options):
    return wgcm_test(table["x"], table["y"], table["z"], **options).pvalue


@pytest.mark.parametrize("variant", ["extended", "fix", "est", "fix+est", "gcm"])
def test_every_door_gives_the_same_pvalue(variant, sites):
    expected = pvalue(sites, groups=sites["site_id"].to_numpy(), variant=variant)
    assert expected != pvalue(sites, variant=variant)
    test = WGCM(sites, groups="site_id", variant=variant)
    assert list(test.frame) == list(test.column_types) == ["x", "y", "z"]
    assert test("x", "y", ["z"]) == test(0, 2, [3]) == expected
    assert pickle.loads(pickle.dumps(test))(0, 2, [3]) == expected
    assert WGCM(sites.set_index("site_id"), groups="site_id", variant=variant)(0, 1, [2]) == expected
    selection = feature_significance(sites.drop(columns="y"), sites["y"], groups="site_id", variant=variant)
    assert (list(selection.index), selection["pvalue"]["x"]) == (["x", "z"], expected)


def test_the_named_column_is_no_node_of_ours_and_has_no_edge_in_causal_learns(sites):
    assert list(pc(sites, groups="site_id")) == ["x", "y", "z"]
    theirs = causallearn_pc(sites.to_numpy(), 0.05, "wgcm", groups=1, show_progress=False).G.graph
    assert theirs[0, 3]
    assert not theirs[1].any()


def test_categorical_counts_positions_in_the_users_table(sites):
    test = WGCM(sites.assign(z=sites["z"].round()), groups="site_id", categorical=[1, 3])
    assert test.column_types == {"x": "continuous", "y": "continuous", "z": "categorical"}


SPELLINGS = {
    "numbers with gaps": lambda day: np.arange(len(day)) ** 2,
    "zoned": lambda day: day.dt.tz_localize("Europe/Zurich"),
    "dates": lambda day: day.dt.date,
    "periods": lambda day: day.dt.to_period("D"),
    "durations": lambda day: day - day[0],
    "numpy": lambda day: day.to_numpy(),
    "numbers as text": lambda day: [str(k) for k in range(len(day))],
    "categories": lambda day: day.astype("category"),
    **{
        form: lambda day, form=form: day.dt.strftime(form)
        for form in ("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%b %d, %Y", "%d-%b-%y", "%Y%m%d")
    },
}


@pytest.mark.parametrize("spell", SPELLINGS.values(), ids=SPELLINGS)
def test_time_is_read_however_it_is_written(spell, days):
    shuffled = days.assign(time=spell(days["day"])).sample(frac=1, random_state=0)
    assert pvalue(shuffled, time=shuffled["time"]) == pytest.approx(pvalue(days, time=np.arange(400)))


@pytest.mark.parametrize("sites", [3, 40])
def test_neither_the_order_of_rows_nor_the_names_of_groups_matter(sites, days):
    days["site"] = np.arange(400) ** 2 * sites // 400**2
    other = days.sample(frac=1, random_state=0)
    renamed = pvalue(other, groups=other["site"].map("site {}".format), time=other["day"])
    assert renamed == pytest.approx(pvalue(days, groups=days["site"], time=days["day"]))


@pytest.mark.filterwarnings("ignore:Missing values")
def test_missing_values_take_their_rows_out_of_the_groups(sites):
    gaps = sites.assign(x=sites["x"].mask(sites["site_id"] % 7 == 0))
    assert WGCM(gaps, groups="site_id")("x", "y", "z") == pytest.approx(
        WGCM(gaps.dropna(), groups="site_id")("x", "y", "z")
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda t: WGCM(t, groups="site"), "groups names 'site', which is not a column"),
        (lambda t: WGCM(t, groups=["x", "y"]), "groups has 2 values"),
        (lambda t: WGCM(t, groups=t[["x", "y"]]), "groups must be one column"),
        (lambda t: WGCM(t, groups=t["site_id"][::-1]), "another order"),
        (lambda t: pvalue(t, groups=t["site_id"][::-1]), "another order"),
        (lambda t: WGCM(t, time=t["x"].mask(t["x"] > 0)), "time has .* missing"),
        (lambda t: WGCM(t, time=["2020-01-01"] * 199 + ["soon"]), "time holds 'soon'"),
        (lambda t: WGCM(t, time=["01/02/2020", "02/01/2020"] * 100), "day or the month first"),
        (lambda t: WGCM(t, time=[1, "a"] * 100), "no order"),
        (lambda t: WGCM(t, time=[1] * 200), "same in every row"),
        (lambda t: WGCM(t, groups="site_id")("x", "y", ["site_id"]), "'site_id'.*no variable"),
        (lambda t: pvalue(t, groups="site_id"), r"groups=table\['site_id'\]"),
        (lambda t: pc(t, test="fisherz", groups="site_id"), "'fisherz'.*cannot use groups="),
    ],
)
def test_bad_input_is_named(call, message, sites):
    with pytest.raises((ValueError, TypeError), match=message):
        call(sites)


def test_a_users_test_that_may_swallow_them_is_warned_of(sites, monkeypatch):
    monkeypatch.setitem(cit._custom_ci_tests, "own", type("Own", (cit.FisherZ,), {}))
    with pytest.warns(WGCMWarning, match="Own has no parameter time"):
        pc(sites, test="own", time=np.arange(200))


def test_the_cache_file_knows_both(sites, tmp_path):
    path, site, table = tmp_path / "tests.json", sites["site_id"], sites[["x", "y", "z"]]
    pc(sites, groups="site_id", cache_path=path)
    pc(table, groups=site, cache_path=path)
    for other in ({}, {"groups": site // 2}, {"time": site}, {"groups": site, "time": np.arange(200)}):
        with pytest.raises(ValueError, match="other options"):
            pc(table, cache_path=path, **other)


def test_bootstrap_draws_whole_groups(sites, monkeypatch):
    subsets, original = [], Engine.on_rows
    monkeypatch.setattr(Engine, "on_rows", lambda test, rows: subsets.append(rows) or original(test, rows))
    bootstrap(sites, groups="site_id", n_resamples=3)
    assert [sites["site_id"][rows].value_counts().tolist() for rows in subsets] == [[10] * 10] * 3


def test_folds_keep_groups_and_stretches_together(sites, days):
    def folds_of(test):
        sample = test._engine.given([0], []).sample
        return sample.folds(3)[np.argsort(sample.rows)]

    folds = folds_of(WGCM(sites, groups="site_id"))
    assert pd.Series(folds).groupby(sites["site_id"]).nunique().max() == 1
    folds = folds_of(WGCM(days, time="day"))
    assert set(folds) == {0, 1, 2}
    assert np.count_nonzero(np.diff(folds)) < 20


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.lists(st.tuples(st.integers(0, 15), st.integers(0, 30)), min_size=20, max_size=80, unique=True))
def test_a_split_cuts_no_unit(cells):
    grouping = Grouping(*np.transpose(cells)).on_rows(np.arange(len(cells)))
    units = grouping.units()
    first, second = split_rows(len(units), len(units) // 3, grouping, np.random.default_rng(0))
    assert sorted([*first, *second]) == list(range(len(units)))
    assert min(len(first), len(second)) > 0
    assert not {*units[first]} & {*units[second]}


@pytest.mark.parametrize(
    "texts",
    [
        ["2020Q4", "2021Q1", "2021Q2"],
        ["2020M2", "2020M10", "2021M1"],
        ["2020-W02", "2020-W53", "2021-W01"],
        ["1/2/20 9:00", "1/2/20 10:00", "1/13/20 1:00"],
    ],
)
def test_periods_and_short_years_are_read_in_order(texts):
    grouping, *_ = read_grouping(pd.DataFrame({"t": [texts[2], texts[0], texts[1]]}), None, "t")
    assert grouping.time.tolist() == [2, 0, 1]


def test_est_names_a_group_that_leaves_it_no_split(rng):
    x, y, z = rng.normal(size=(3, 203))
    with pytest.raises(ValueError, match="the group 'city' has 200 of the 203 rows"):
        wgcm_test(x, y, z, variant="est", groups=["city"] * 200 + ["a", "b", "c"])

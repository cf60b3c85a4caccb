"""Each library's own search, on a nonlinear law that its default test gets wrong."""

import pickle
import re
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from pgmpy.causal_discovery import PC
from sklearn.base import clone
from tigramite.data_processing import DataFrame
from tigramite.independence_tests.parcorr import ParCorr
from tigramite.pcmci import PCMCI

from tests import ROOT
from wgcm_ci import WGCM, WGCMWarning, for_pgmpy, for_tigramite, wgcm_test

FORK = {frozenset("zx"), frozenset("zy")}


def fork(rows=500):
    """A linear test misses both edges, and joins x and y instead."""
    z, a, b = np.random.default_rng(0).normal(size=(3, rows))
    return pd.DataFrame({"z": z, "x": np.cos(2 * z) + 0.5 * a, "y": np.cos(2 * z) + 0.5 * b})


def lagged_fork(rows=500):
    table = fork(rows)
    return np.column_stack([table["z"], np.roll(table["x"], 1), np.roll(table["y"], 2)])


def pgmpys_edges(table, test, **options):
    search = PC(ci_test=test, show_progress=False, **options)
    return set(map(frozenset, clone(search).fit(table).skeleton_.edges))


def tigramites_links(table, test, search="run_pcmci"):
    result = getattr(PCMCI(table, test), search)(tau_max=2, pc_alpha=0.01)
    return set(map(tuple, np.argwhere(result["p_matrix"] < 0.001).tolist()))


@pytest.mark.parametrize("options", [{"n_jobs": 2}, {"variant": "stable", "orient_rule": "effect"}])
def test_pgmpy_finds_the_fork(options):
    table = fork()
    assert pgmpys_edges(table, None, **options) == {frozenset("xy")}
    assert pgmpys_edges(table, for_pgmpy(table), **options) == FORK


def test_pgmpy_gets_the_tests_own_pvalue_by_label_and_a_second_search_fits_nothing():
    table = fork().set_axis([2, 0, 1], axis=1)
    test = for_pgmpy(table)
    size, pvalue = test.run_test(0, 1, [2])
    assert pvalue == WGCM(fork())("x", "y", ["z"])
    assert 0 < size < 0.2 < test.run_test(0, 1, [])[0] < 1
    assert pickle.loads(pickle.dumps(test)).run_test(0, 1, [2]) == (size, pvalue)
    pgmpys_edges(table, test)
    fits = test._engine.cache.info().fits
    pgmpys_edges(table, test)
    assert test._engine.cache.info().fits == fits > 0


def test_pgmpy_takes_arrays_and_groups():
    array = fork().to_numpy()
    assert pgmpys_edges(array, for_pgmpy(array)) == {frozenset(["x0", "x1"]), frozenset(["x0", "x2"])}
    table = fork().assign(site=np.arange(500) // 10)
    assert pgmpys_edges(table, for_pgmpy(table, groups="site")) == FORK


def test_a_doubt_is_one_warning():
    table = fork().assign(site=np.arange(500) % 3)
    with pytest.warns(WGCMWarning, match="not reliable.*too few independent groups") as caught:
        pgmpys_edges(table, for_pgmpy(table, groups="site"))
    assert sum("not reliable" in str(each.message) for each in caught) == 1


@pytest.mark.parametrize("search", ["run_pcmci", "run_pcmciplus"])
def test_tigramite_finds_the_fork(search):
    table, test = DataFrame(lagged_fork()), for_tigramite()
    assert tigramites_links(table, ParCorr(), search) == {(1, 2, 1)}
    assert tigramites_links(table, test, search) == {(0, 1, 1), (0, 2, 2)}


def test_tigramites_tests_share_their_regressions():
    search = PCMCI(DataFrame(lagged_fork()), for_tigramite())
    search.cond_ind_test.run_test([(0, -1)], [(1, 0)], [(2, -1)], 2)
    assert search.cond_ind_test._shared.cache.info().fits == 2
    search.cond_ind_test.run_test([(0, -2)], [(1, 0)], [(2, -1)], 2)
    assert search.cond_ind_test._shared.cache.info().fits == 3


def test_tigramite_gets_the_tests_own_pvalue_on_the_rows_that_it_chose():
    array, test = lagged_fork(), for_tigramite(mask_type="y")
    mask = np.arange(500)[:, None] >= np.full(3, 300)
    for each, table, end in [(for_tigramite(), DataFrame(array), 500), (test, DataFrame(array, mask), 300)]:
        each.set_dataframe(table)
        expected = wgcm_test(array[3 : end - 1, 1], array[4:end, 2], array[2 : end - 2, 0]).pvalue
        assert each.run_test([(1, -1)], [(2, 0)], [(0, -2)], 2)[1] == pytest.approx(expected, rel=1e-3)


def test_tigramite_with_missing_values_and_a_second_table():
    array, test = lagged_fork(), for_tigramite()
    assert not tigramites_links(DataFrame(np.random.default_rng(0).permutation(array)), test)
    array[::40, 1] = 999
    assert tigramites_links(DataFrame(array, missing_flag=999), test) == {(0, 1, 1), (0, 2, 2)}


@pytest.mark.parametrize(("name", "message"), [("categorical", "data_type"), ("varient", "'variant'")])
def test_tigramites_options_are_checked_at_once(name, message):
    with pytest.raises(TypeError, match=message):
        for_tigramite(**{name: 1})


def test_no_library_is_a_dependency():
    script = (
        "import sys; sys.modules.update(pgmpy=None, tigramite=None); import wgcm_ci; wgcm_ci.for_tigramite()"
    )
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT)
    assert ended.stderr.rstrip().endswith("pip install tigramite")


def test_the_recipe_for_dowhy_finds_no_violation_in_the_true_graph():
    falsify = pytest.importorskip("dowhy.gcm.falsify", reason="below Python 3.13, DoWhy holds scipy back")
    page, names = (ROOT / "docs" / "libraries.md").read_text(encoding="utf-8"), {}
    exec(
        re.search(r"^def wgcm_pvalue.*?\n\n", page, re.DOTALL | re.MULTILINE)[0],
        {"wgcm_test": wgcm_test},
        names,
    )

    def violations(graph, table):
        tests = dict.fromkeys(["independence_test", "conditional_independence_test"], names["wgcm_pvalue"])
        result = falsify.falsify_graph(
            graph, table, n_permutations=2, n_jobs=1, show_progress_bar=False, **tests
        )
        return result.summary[falsify.FalsifyConst.VALIDATE_LMC][falsify.FalsifyConst.GIVEN_VIOLATIONS]

    assert violations(nx.DiGraph(["zx", "zy"]), fork()) == 0
    assert violations(nx.DiGraph(["zx", "xy"]), fork()) > 0

"""The whole result, evidence included, depends on the data and the options alone."""

import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from causallearn.utils.cit import CIT
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.scenarios import additive, structural_model
from pc_integration import bootstrap, fci, hybrid, pc
from wgcm_ci import WGCM

pytestmark = pytest.mark.filterwarnings("ignore::wgcm_ci.WGCMWarning")


def everything(graph):
    return {(u, v): arc for u, v, arc in graph.edges(data=True)}, graph.graph


@settings(derandomize=True, deadline=None, max_examples=25, database=None)
@given(st.integers(0, 10**6), st.permutations(range(8)), st.sampled_from([pc, fci]))
def test_column_order_on_small_noisy_tables(seed, order, search):
    table = pd.DataFrame(structural_model(additive, seed, rows=80, nodes=8, edges=14)[0])
    assert everything(search(table[order], 0.2, test="fisherz")) == everything(
        search(table, 0.2, test="fisherz")
    )


@pytest.mark.parametrize(("search", "test", "columns"), [(pc, "wgcm", 7), (fci, "wgcm", 7), (pc, "rcit", 3)])
def test_column_order(search, test, columns, table):
    table = table.iloc[:, :columns]
    assert everything(search(table.iloc[:, ::-1], test=test)) == everything(search(table, test=test))


def test_hash_seed(table, tmp_path):
    table.to_pickle(tmp_path / "table.pickle")
    script = (
        "import sys, pandas, pc_integration as p; table = pandas.read_pickle(sys.argv[1]);"
        "known = p.Knowledge(tiers=[{'a', 'b'}, {'f', 'g'}], forbidden={('c', 'd'), ('d', 'e'), ('e', 'd')});"
        "graphs = [search(table, 0.3, knowledge=known) for search in (p.pc, p.fci)];"
        "print([(graph.edges(data=True), graph.graph) for graph in graphs])"
    )
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", script, tmp_path / "table.pickle"],
            env=os.environ | {"PYTHONHASHSEED": seed},
        )
        for seed in "12"
    )
    assert first == second


def test_one_instance_serves_several_searches_without_refitting(table):
    test = WGCM(table)
    pc(table, test=test)
    after_pc = test.cache_info().fits
    shared = fci(table, test=test)
    fresh = WGCM(table)
    assert everything(shared) == everything(fci(table, test=fresh))
    assert 0 < after_pc <= test.cache_info().fits == fresh.cache_info().fits
    assert everything(pc(table, 0.01, test=test)) == everything(pc(table, 0.01))
    fits = test.cache_info().fits
    pc(table, test=test), pc(table, 0.01, test=test), fci(table, test=test)
    assert test.cache_info().fits == fits


@pytest.mark.parametrize("make", [WGCM, lambda table: CIT(table.to_numpy(), "fisherz")])
def test_an_instance_made_from_other_data_is_refused(make, table):
    test = make(table)
    pc(table.to_numpy(), test=test, max_depth=0)
    with pytest.raises(ValueError, match="other data"):
        pc(table.iloc[:, ::-1], test=test)


def test_the_callers_table_is_left_alone(table):
    data = np.asfortranarray(table.to_numpy())
    data.flags.writeable = False
    assert pc(data).number_of_edges() == pc(table).number_of_edges()
    assert np.array_equal(data, table)


def messy(seed):
    """Ties, categories of equal size, and gaps: all that makes a regression look at the order of rows."""
    table = pd.DataFrame(structural_model(additive, seed, rows=120, nodes=6, edges=9)[0]).round(1)
    table[0] = pd.qcut(table[0].rank(method="first"), 3, labels=list("abc")).astype(str)
    table[1] = table[1].mask(table.index % 9 == 0)
    return table.rename(columns=str)


@settings(derandomize=True, deadline=None, max_examples=8, database=None)
@given(st.integers(0, 10**6), st.sampled_from([pc, fci, hybrid]), st.sampled_from(["extended", "est"]))
def test_row_order(seed, search, variant):
    def arcs(table):
        graph = search(table, 0.2, variant=variant)
        return {(u, v): arc | {"reliable": None} for u, v, arc in graph.edges(data=True)}

    table = messy(seed)
    assert arcs(table.sort_values("3").iloc[::-1, ::-1]) == arcs(table)


def test_row_order_in_a_bootstrap_and_with_another_test(table):
    table, shuffled = table.iloc[:, :4], table.iloc[:, :4].sample(frac=1, random_state=0)
    assert everything(pc(shuffled, test="rcit")) == everything(pc(table, test="rcit"))
    assert everything(bootstrap(shuffled, n_resamples=3)) == everything(bootstrap(table, n_resamples=3))

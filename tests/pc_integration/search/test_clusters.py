"""Edges that one hidden quantity would explain."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.clusters import HIDDEN, questionnaire
from benchmarks.scenarios import FAMILIES, structural_model
from pc_integration._search.clusters import _common_cause, _row_total, cluster_doubts
from wgcm_ci._data import read_columns


def marked(table, edges):
    names = table.columns.tolist()
    pairs = [tuple(sorted(map(names.index, edge))) for edge in edges]
    doubts = cluster_doubts(read_columns(table, ()), pairs)
    return {frozenset(names[j] for j in pair): doubt.detail for pair, doubt in doubts.items()}


def test_the_fits_recover_exact_covariances():
    loadings, own = np.array([0.9, -0.5, 0.7, 0.3, 0.6]), np.diag([0.19, 0.75, 0.51, 0.91, 0.64])
    for fit, shared in [
        (_common_cause, np.outer(loadings, loadings)),
        (_row_total, loadings[:, None] + loadings),
    ]:
        np.testing.assert_allclose(fit(shared + own)[1], shared, atol=0.005)


@pytest.mark.parametrize(
    "name", ["read counts", "shares", "right or wrong answers", "body sizes", "stock returns"]
)
def test_a_table_with_one_hidden_quantity(name):
    table = HIDDEN[name](np.random.default_rng(0))
    edges = list(combinations(table.columns, 2))
    assert len(marked(table, edges)) > 0.75 * len(edges)


def test_each_trait_is_a_cluster_and_a_true_edge_is_in_none():
    table = questionnaire(np.random.default_rng(0), items=5, traits=2)
    first, second = (list(combinations(table.columns[start : start + 5], 2)) for start in (0, 5))
    found = marked(table, [*first, *second, ("c0", "c5"), ("tea", "sleep")])
    assert found.keys() == set(map(frozenset, first + second))
    assert found[frozenset(first[0])].endswith("among 'c0', 'c1', 'c2', 'c3', 'c4'")


def test_a_common_cause_that_is_in_the_table_is_not_hidden():
    rng = np.random.default_rng(0)
    hub = rng.normal(size=800)
    table = pd.DataFrame(hub[:, None] + rng.normal(size=(800, 6))).assign(hub=hub)
    assert not marked(table, [*(("hub", j) for j in range(6)), (0, 1)])


def test_graphs_with_nothing_hidden_seldom_have_a_cluster():
    models = [
        structural_model(family, seed, 500, 10, 20)
        for family in FAMILIES.values()
        for seed in range(100, 108)
    ]
    # At a rate of 0.05, more than 6 of 40 would come once in 300 times.
    assert sum(bool(marked(pd.DataFrame(data), dag.edges)) for data, dag in models) <= 6


@settings(max_examples=10, derandomize=True, deadline=None)
@given(st.integers(0, 999), st.sampled_from(["shares", "6 items", "body sizes"]))
def test_the_order_of_rows_and_the_units_change_nothing(seed, name):
    table = HIDDEN[name](rng := np.random.default_rng(seed))
    edges = list(combinations([name for name in table if name[0] == "c"], 2))
    other = table.abs().sample(frac=1, random_state=seed) * rng.uniform(0.1, 1000, table.shape[1])
    assert marked(other, edges) == marked(table, edges) != {}

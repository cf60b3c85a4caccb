import warnings
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.stats.multitest import multipletests

from benchmarks.scenarios import FAMILIES, structural_model
from pc_integration import Knowledge, check, fci, pc
from tests.pc_integration.oracles import Scripted, ask, dag_of, oracle, some_dag
from wgcm_ci import WGCM, WGCMWarning

DAGS = st.builds(some_dag, st.integers(0, 10_000), st.just(7), st.integers(1, 14))


def checked(graph, test):
    return check(graph, test.data, test=test)


def named(result):
    return [{x, y} for x, y in zip(result.violations["x"], result.violations["y"], strict=True)]


@settings(max_examples=30, derandomize=True, deadline=None)
@given(DAGS, st.integers(0, 100))
def test_a_dag_and_its_classes_pass_an_oracle_on_every_absent_pair(dag, pick):
    known = Knowledge(required=[list(dag.edges)[pick % dag.size()]])
    absent = {pair for pair in combinations(dag, 2) if not dag.to_undirected().has_edge(*pair)}
    for graph in (dag, ask(pc, oracle(dag)), ask(pc, oracle(dag), knowledge=known)):
        result = checked(graph, test := oracle(dag))
        assert result.consistent
        assert {question[:2] for question in test.asked} == absent
        assert result.n_tests == len(set(test.asked))


@settings(max_examples=40, derandomize=True, deadline=None)
@given(DAGS, st.integers(0, 100))
def test_a_removed_edge_is_named_once(dag, pick):
    edge = list(dag.edges)[pick % dag.size()]
    result = checked(nx.restricted_view(dag, [], [edge]), oracle(dag))
    assert not result.consistent
    assert named(result).count(set(edge)) == 1


def test_a_wrong_arrow_is_caught():
    assert named(checked(dag_of(3, [(0, 1), (2, 1)]), oracle(dag_of(3, [(0, 1), (1, 2)])))) == [{0, 2}]


def test_hidden_causes_excuse_the_pairs_that_they_join():
    dag = dag_of(5, [(0, 1), (4, 1), (4, 2), (2, 3)])
    bidirected = dag.subgraph(range(4)).copy()
    assert not checked(bidirected, oracle(dag, 4)).consistent
    bidirected.add_edges_from([(1, 2), (2, 1)], kind="<->")
    dag.nodes[4]["latent"] = True
    for graph in (dag, bidirected):
        result = checked(graph, oracle(dag, 4))
        assert (result.consistent, result.n_tests) == (True, 3)


def test_the_correction_is_holms_and_the_strongest_come_first():
    pvalues = dict(zip(combinations(range(4), 2), [0.011, 0.5, 0.001, 0.03, 0.0101, 0.009], strict=True))
    result = checked(dag_of(4, []), Scripted(4, lambda x, y, _: pvalues[x, y]))
    adjusted = sorted(multipletests(list(pvalues.values()), method="holm")[1])
    assert list(result.violations.columns) == ["x", "y", "given", "pvalue", "pvalue_adjusted", "reliable"]
    assert list(result.violations["pvalue_adjusted"]) == pytest.approx(adjusted[:4])
    assert named(result) == [{0, 3}, {2, 3}, {1, 3}, {0, 1}]
    assert str(result).startswith("4 pairs contradict the graph (6 tests")


def test_on_data_true_graphs_pass_and_a_removed_edge_is_named():
    passes = 0
    for seed, family in enumerate([*FAMILIES.values()] * 2):
        data, dag = structural_model(family, seed, rows=600, nodes=7, edges=8)
        test = WGCM(data)
        passes += check(dag, data, test=test).consistent
        dag.remove_edge(*(edge := next(iter(dag.edges))))
        assert set(edge) in named(check(dag, data, test=test))
    assert passes >= 8  # fewer has a chance of 1% at a level of 0.05


def test_groups_and_time_reach_the_test():
    rng = np.random.default_rng(0)
    site = np.repeat(np.arange(40), 25)
    table = pd.DataFrame(rng.normal(size=(40, 5))[site] + rng.normal(size=(1000, 5)) / 2).add_prefix("c")
    graph = nx.empty_graph(table.columns, nx.DiGraph)
    assert not check(graph, table).consistent
    assert check(graph, table.assign(site=site), groups="site").consistent
    assert check(graph, table, time=np.arange(1000)).consistent


def test_a_test_without_enough_rows_is_no_violation():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(200, 3)), columns=list("abc"))
    table.loc[:94, "a"] = table.loc[105:, "b"] = np.nan
    with pytest.warns(WGCMWarning, match="Missing values"):
        result = check(nx.DiGraph(["ab", "bc"]), table)
    assert (result.consistent, result.n_tests, result.n_skipped) == (True, 0, 1)


def test_a_pair_that_is_never_seen_together_is_skipped():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(200, 3)), columns=list("abc"))
    table.loc[:99, "a"] = table.loc[100:, "b"] = np.nan
    with pytest.warns(WGCMWarning, match="Missing values"):
        result = check(nx.empty_graph("abc", nx.DiGraph), table)
    assert (result.n_tests, result.n_skipped) == (2, 1)


def test_a_pass_on_unreliable_tests_says_so():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(200, 2)), columns=list("ab"))
    graph = nx.empty_graph("ab", nx.DiGraph)
    assert "unreliable" not in str(check(graph, table))
    with warnings.catch_warnings(action="ignore"):
        few_groups = check(graph, table, groups=np.arange(200) % 3)
    assert few_groups.consistent
    assert "1 unreliable" in str(few_groups)


def test_a_result_is_true_only_if_the_graph_passes(table):
    assert check(nx.DiGraph(["ab"]), table)
    assert not check(nx.empty_graph(table.columns, nx.DiGraph), table)


def test_the_order_of_the_columns_changes_nothing(table):
    graph = nx.path_graph(table.columns, nx.DiGraph)
    first, second = check(graph, table), check(graph, table.iloc[:, ::-1])
    assert not first.consistent
    assert first.violations.equals(second.violations)


def test_graphs_that_cannot_be_checked(table):
    for graph, message in [
        (nx.DiGraph(["ab", "bc", "ca"]), "cycle"),
        (nx.Graph(["ab"]), "without directions"),
        (fci(table, test="fisherz"), "PAG"),
        (nx.DiGraph([("a", "unknown")]), "'unknown'"),
    ]:
        with pytest.raises(ValueError, match=message):
            check(graph, table)
    assert "implies no independence" in str(check(nx.DiGraph(["ab"]), table))


@pytest.mark.parametrize("has_column", [False, True])
def test_a_selected_node_is_conditioned_on(has_column):
    talent, looks, luck, noise = np.random.default_rng(0).normal(size=(4, 2000))
    table = pd.DataFrame({"talent": talent, "looks": looks, "luck": luck, "prizes": talent + noise})
    table = (table.assign(famous=talent + looks + noise[::-1]) if has_column else table)[
        talent + looks + noise[::-1] > 0
    ]
    graph = nx.DiGraph([("talent", "famous"), ("looks", "famous"), ("talent", "prizes")])
    graph.add_node("luck")
    graph.nodes["famous"]["latent"] = not has_column
    assert not check(graph, table).consistent
    graph.nodes["famous"].update(latent=False, selected=True)
    assert check(graph, table).consistent
    graph.remove_edge("talent", "prizes")
    assert not check(graph, table).consistent

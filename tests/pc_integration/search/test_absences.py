"""No edge is lost in silence."""

import warnings
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from benchmarks import hard_cases
from benchmarks.scenarios import skeleton_f1
from pc_integration import explain, fci, hybrid, neighbours, pc, read_graph, skeleton, write_graph
from tests.pc_integration.oracles import Scripted, ask, oracle, pairs, some_dag
from wgcm_ci import WGCMWarning

pytestmark = pytest.mark.filterwarnings("ignore::wgcm_ci.WGCMWarning")


@pytest.mark.parametrize("search", [pc, fci, hybrid, partial(skeleton, test="mv_fisherz")])
def test_a_sparse_column_costs_the_others_no_edges(search):
    losses = []
    for seed in range(4):
        table, truth = hard_cases.sparse_column(np.random.default_rng(seed))
        without = skeleton_f1(search(table.drop(columns="follow_up")), truth)
        losses.append(without - skeleton_f1(search(table).subgraph(truth), truth))
    assert np.mean(losses) <= 0.02


def test_the_absences_of_a_sparse_column_are_doubted():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(800, 3)), columns=["a", "b", "rare"])
    table.loc[60:, "rare"] = np.nan
    graph = pc(table, 0.01)
    assert "only 60 of 800 rows" in explain(graph, "a", "rare").reason
    assert explain(graph, "a", "b").reliable


@pytest.mark.parametrize("search", [pc, fci, skeleton])
@pytest.mark.parametrize("case", [hard_cases.rounded_shares, hard_cases.two_sensors, hard_cases.one_hot])
def test_stand_ins_leave_the_outcome_joined_and_are_named(search, case):
    for seed in range(5):
        table = case(np.random.default_rng(seed))
        outcome = table.columns[-1]
        with pytest.warns(WGCMWarning) as caught:
            graph = search(table)
        (message,) = (str(each.message) for each in caught if "stand in for each other" in str(each.message))
        assert graph.degree(outcome) > 0
        assert all(repr(name) in message for name in table)
        assert "drop all but one" in message


@pytest.mark.parametrize("search", [pc, hybrid, partial(neighbours, target="growth")])
def test_three_stand_ins_give_one_edge_and_none_to_what_lies_beyond(search):
    rng = np.random.default_rng(1)
    heat, first, second = rng.normal(size=(3, 600))
    sensors = {name: heat + 0.02 * rng.normal(size=600) for name in "abc"}
    graph = search(
        pd.DataFrame({**sensors, "growth": heat + first, "crop": heat + first + second}), alpha=0.01
    )
    assert sum(frozenset((name, "growth")) in pairs(graph) for name in "abc") == 1
    assert set(nx.Graph(graph)["crop"]) == {"growth"}
    assert all(
        explain(graph, name, "growth").adjacent or not explain(graph, name, "growth").reliable
        for name in "abc"
    )


def test_a_category_of_many_levels_stands_in_for_a_number_that_it_fixes():
    rng = np.random.default_rng(0)
    town = rng.integers(40, size=800)
    tax = rng.normal(size=40)[town]
    table = pd.DataFrame({"town": [f"t{code}" for code in town], "tax": tax, "y": tax + rng.normal(size=800)})
    with pytest.warns(WGCMWarning, match=r"'tax', 'town' stand in for each other.* edge to 'y'"):
        assert pc(table).degree("y") > 0


def test_a_near_copy_of_the_target_hides_no_cause_in_silence():
    cause, noise, error = np.random.default_rng(0).normal(size=(3, 600))
    table = pd.DataFrame({"cause": cause, "y": cause + noise, "copy": cause + noise + 0.02 * error})
    with pytest.warns(WGCMWarning, match=r"'copy', 'y' stand in for each other.* edge to 'cause'"):
        why = explain(neighbours(table, "y"), "cause", "y")
    assert why.adjacent or not why.reliable


def circular():
    """Nodes 0 and 1 each hide the other from node 2, which the graph then leaves with no path to them."""
    return Scripted(3, lambda x, y, given: 0.5 if y == 2 and given else 1e-20)


def test_a_dependence_that_no_path_explains_is_doubted_in_one_warning(tmp_path):
    with pytest.warns(WGCMWarning, match=r"2 absent edge.*0 - 2, 1 - 2.*hybrid") as caught:
        graph = ask(pc, circular())
    assert len(caught) == 1
    write_graph(graph, tmp_path / "graph.json")
    why = explain(read_graph(tmp_path / "graph.json"), 0, 2)
    assert (why.adjacent, why.reliable, why.separating_set) == (False, False, (1,))
    assert "strongly dependent (p = 1e-20 given nothing)" in why.reason


def test_an_oracle_leaves_no_doubt():
    with warnings.catch_warnings(action="error"):
        for seed in range(25):
            dag = some_dag(seed, 8, 12)
            assert pairs(ask(pc, oracle(dag))) == pairs(dag)


def test_a_test_on_too_few_rows_doubts_its_absence():
    why = explain(pc(np.random.default_rng(0).normal(size=(25, 2)), 0.001), 0, 1)
    assert not why.adjacent
    assert "too few rows" in why.reason


def test_rows_that_depend_on_each_other_doubt_no_absence():
    graph = pc(hard_cases.autoregressive(400, 8, 0.7, np.random.default_rng(0)))
    found = [explain(graph, *pair) for pair in nx.complete_graph(8).edges]
    assert {why.adjacent for why in found if "neighbouring rows" in why.reason} == {True}

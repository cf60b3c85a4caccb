"""Graphs with lags: their warnings, their summary, and the questions that can be asked of them."""

import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from benchmarks.hard_cases import autoregressive
from pc_integration import check, compare, strengths
from pc_integration._time import collapse, finish, with_lags
from wgcm_ci import WGCMWarning

TRUE = [("rain (t-1)", "rain"), ("rain (t-2)", "river"), ("river", "mud")]


@pytest.fixture(scope="module")
def table():
    rng = np.random.default_rng(0)
    rain = autoregressive(602, 1, 0.6, rng)[:, 0]
    river = rain[:-2] + rng.normal(size=600)
    series = pd.DataFrame({"rain": rain[2:], "river": river, "mud": rng.normal(size=600) - river})
    return series.assign(day=pd.date_range("2020-01-01", periods=600)).sample(frac=1, random_state=0)


def graph_of(table, edges, lags=3, **options):
    lagged = with_lags(table, lags, None, {"time": "day", **options})
    graph = nx.DiGraph(kind="CPDAG")
    graph.add_nodes_from(lagged.table)
    graph.add_edges_from(edges)
    finish(graph, lagged)
    return graph


def test_collapse_gathers_the_lags_of_each_pair(table):
    graph = graph_of(table, [*TRUE, ("mud", "river"), ("river (t-1)", "mud"), ("rain (t-1)", "river")])
    assert graph.graph["step"] == "1 day"
    assert graph.nodes["rain (t-2)"] == {"column": "rain", "lag": 2}
    assert {(u, v): (arc["lags"], arc["kind"]) for u, v, arc in collapse(graph).edges(data=True)} == {
        ("rain", "rain"): ([1], "-->"),
        ("rain", "river"): ([1, 2], "-->"),
        ("river", "mud"): ([0, 1], "-->"),
        ("mud", "river"): ([0], "---"),
    }


def test_strengths_are_measured_at_the_lag(table):
    found = strengths(graph_of(table, TRUE), table).set_index(["source", "target"])
    assert found.loc[("rain (t-1)", "rain"), "strength"] == pytest.approx(0.6, abs=0.07)
    assert found.loc[("rain (t-2)", "river"), "strength"] == pytest.approx(0.5**0.5, abs=0.07)
    assert found.loc[("river", "mud"), "trend"] == "decreasing"


def test_check_passes_the_true_graph_and_names_a_wrong_lag(table):
    assert check(graph_of(table, TRUE), table).consistent
    wrong = graph_of(table, [TRUE[0], ("rain (t-1)", "river"), TRUE[2]])
    first = check(wrong, table, time="day").violations.iloc[0]
    assert {first["x"], first["y"]} == {"rain (t-2)", "river"}


def test_compare_goes_by_exact_lag_or_by_column_as_the_truth_does(table):
    found = graph_of(table, [TRUE[0], ("rain (t-1)", "river"), TRUE[2]])
    assert compare(graph_of(table, TRUE), nx.DiGraph(TRUE)).shd == 0  # time directs every edge
    exact = compare(found, nx.DiGraph([*TRUE, ("mud (t-5)", "mud")]))
    assert (set(exact.missing), exact.extra) == ({TRUE[1], ("mud (t-5)", "mud")}, (("rain (t-1)", "river"),))
    columns = nx.DiGraph([("rain", "river"), ("river", "mud")])
    assert compare(found, columns).shd == compare(collapse(found), columns).shd == 0
    columns.add_edge("mud", "river")
    assert compare(found, columns).arrowhead_recall == 2 / 3


def test_many_edges_at_the_largest_lag_are_warned_of(table):
    edges = [("rain (t-2)", "river"), ("river (t-2)", "mud"), ("mud (t-2)", "rain")]
    with pytest.warns(WGCMWarning, match="3 of 3 lagged edges are at the largest lag, 2"):
        graph_of(table, edges, lags=2)
    with warnings.catch_warnings(action="error"):
        graph_of(table, edges, lags=3)


def test_a_random_walk_is_warned_of_and_a_long_memory_or_a_held_trend_is_not():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"day": np.arange(1000), "slow": autoregressive(1000, 1, 0.95, rng)[:, 0]})
    with pytest.warns(WGCMWarning, match="^'price' looks like a random walk"):
        graph_of(table.assign(price=rng.normal(size=1000).cumsum()), [])
    with warnings.catch_warnings(action="error"):
        graph_of(table.assign(line=table["day"] / 20 + rng.normal(size=1000)), [], trend=True)

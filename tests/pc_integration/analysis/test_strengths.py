import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.answers import LAWS, partial_correlation
from benchmarks.scenarios import linear, structural_model
from pc_integration import pc, strengths
from wgcm_ci import WGCM, WGCMWarning

COLLIDER = nx.DiGraph([("x", "y"), ("z", "y")])


def drawn(law, rows=1000, seed=0):
    z, u, e = np.random.default_rng(seed).normal(size=(3, rows))
    x = 0.5 * z + u
    return pd.DataFrame({"x": x, "z": z, "y": law(x, z, e)})


def of_x(table, **options):
    return tuple(strengths(COLLIDER, table, **options).loc[0, ["strength", "trend"]])


@settings(max_examples=8, derandomize=True, deadline=None)
@given(st.integers(0, 10_000))
def test_on_linear_data_it_is_the_partial_correlation_and_its_sign(seed):
    data, dag = structural_model(linear, seed, nodes=7, edges=11)
    table = strengths(dag, data)
    assert list(table.columns) == ["source", "target", "kind", "strength", "trend"]
    assert list(zip(table["source"], table["target"], strict=True)) == list(dag.edges)
    for u, v, _, strength, trend in table.itertuples(index=False):
        expected = partial_correlation(data, u, v, [z for z in dag.pred[v] if z != u])
        assert strength == pytest.approx(abs(expected), abs=0.03)
        assert trend == ("increasing" if expected > 0 else "decreasing")


@pytest.mark.parametrize("name", LAWS)
def test_a_law_gets_its_trend_and_a_strength_that_more_rows_do_not_raise(name):
    law, expected = LAWS[name]
    (few, trend), (many, same) = (of_x(drawn(law, rows)) for rows in (1000, 8000))
    assert trend == same == expected
    assert many > 0.45
    assert few == pytest.approx(many, abs=0.07)


def test_a_u_shape_has_the_share_of_variance_that_the_law_gives():
    # Given z, x = m + u with m = z / 2, so x squared varies by 2 + 4 m squared: 3 on average; the noise by 1.
    assert of_x(drawn(lambda x, z, e: x * x + e, 4000))[0] == pytest.approx(np.sqrt(3 / 4), abs=0.02)


def test_an_edge_that_is_not_there_is_weak():
    assert of_x(drawn(lambda x, z, e: np.sin(2 * z) + e))[0] < 0.1


def test_labels_have_a_direction_only_if_they_have_an_order():
    table = drawn(lambda x, z, e: e)
    is_high = table["x"] > 0
    table["y"] -= is_high
    grades = pd.Categorical.from_codes(1 * is_high, ["low", "high"], ordered=True)
    strength = of_x(table.assign(x=is_high))[0]
    for x, trend in [
        (is_high, "decreasing"),
        (2 - is_high, "increasing"),
        (np.where(is_high, "Yes", "no"), "decreasing"),
        (grades, "decreasing"),
        (np.where(is_high, "red", "blue"), "categories"),
    ]:
        assert of_x(table.assign(x=x)) == (pytest.approx(strength), trend)
        reverse = strengths(nx.DiGraph([("y", "x")]), table.assign(x=x))
        assert reverse.loc[0, "trend"] == trend


def test_categories_explain_what_their_means_do():
    table = drawn(lambda x, z, e: x + e).assign(x=lambda t: pd.qcut(t["x"], 4, list("bdac")).astype(str))
    within = table["y"] - table.groupby("x")["y"].transform("mean")
    found = strengths(nx.DiGraph([("x", "y")]), table).iloc[0]
    assert found["strength"] == pytest.approx(np.sqrt(1 - within.var() / table["y"].var()), abs=0.01)
    assert found["trend"] == "categories"


def test_an_open_edge_reads_the_same_from_either_end_and_says_what_it_was_adjusted_for():
    table = drawn(lambda x, z, e: x * x + z + e)
    for order in ("xyz", "yzx"):
        found = strengths(nx.complete_graph(order).to_directed(), table)
        edge = next(pair for pair in found.attrs["given"] if set(pair) == {"x", "y"})
        assert (len(found), found.attrs["given"][edge]) == (3, ("z",))
        assert tuple(found.set_index(["source", "target"]).loc[edge]) == ("---", *of_x(table))


def test_missing_values_cost_only_their_rows():
    table = drawn(lambda x, z, e: x + z + e)
    with pytest.warns(WGCMWarning, match="Missing values"):
        assert of_x(table.assign(z=table["z"].where(table.index < 700))) == pytest.approx(of_x(table[:700]))
    apart = table.assign(x=table["x"].where(table.index < 500), z=table["z"].where(table.index > 490))
    with pytest.warns(WGCMWarning) as caught:
        assert strengths(COLLIDER, apart)["strength"].isna().all()
    assert "Too few rows are complete to measure x --> y" in str(caught[-1].message)


def test_the_chance_differences_of_groups_are_no_curve():
    rng = np.random.default_rng(0)
    site = np.repeat(np.arange(40), 25)
    x, e = rng.normal(size=(2, 40))[:, site] + 0.1 * rng.normal(size=(2, 1000))
    table, edge = pd.DataFrame({"x": x, "y": 0.5 * x + e, "site": site}), nx.DiGraph([("x", "y")])
    correlation = table["x"].corr(table["y"])
    assert strengths(edge, table).loc[0, "strength"] > correlation + 0.05
    for option in ("groups", "time"):
        assert strengths(edge, table, **{option: "site"}).loc[0, "strength"] == pytest.approx(correlation)


def test_a_ready_test_keeps_its_regressions_and_changes_nothing(table):
    test = WGCM(table)
    graph = pc(table, test=test)
    first, fits = strengths(graph, table, test=test), test.cache_info().fits
    assert strengths(graph, table, test=test).equals(first)
    assert test.cache_info().fits == fits
    assert strengths(graph, table.iloc[:, ::-1].assign(name=table.index.astype(str))).equals(first)


def test_bad_arguments(table):
    with pytest.raises(ValueError, match=r"'aa'\. Did you mean 'a'"):
        strengths(nx.DiGraph([("aa", "b")]), table)
    with pytest.raises(TypeError, match="WGCM"):
        strengths(nx.DiGraph([("a", "b")]), table, test="fisherz")
    with pytest.raises(TypeError, match="networkx"):
        strengths(table, table)


def test_many_parents_are_adjusted_for_too():
    rng = np.random.default_rng(0)
    causes = rng.normal(size=(1000, 8)) + rng.normal(size=(1000, 1))
    causes[:, 0] -= causes[:, 1:].mean(axis=1)
    data = np.column_stack([causes, causes @ np.linspace(-1, 1, 8) + rng.normal(size=1000)])
    found = strengths(nx.DiGraph((j, 8) for j in range(8)), data)["strength"]
    expected = [partial_correlation(data, j, 8, [k for k in range(8) if k != j]) for j in range(8)]
    assert list(found) == pytest.approx(np.abs(expected), abs=0.03)

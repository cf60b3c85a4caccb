"""`effect`, as its user calls it."""

import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom

from benchmarks.effects import LAWS
from pc_integration import effect, pc, read_graph, to_dag
from pc_integration._effects import possible_causes
from wgcm_ci import WGCM, WGCMWarning

pytestmark = pytest.mark.filterwarnings("error")

TRIANGLE = nx.DiGraph(["zx", "zy", "xy"])


def noise(count, rows=1000, seed=0):
    return np.random.default_rng(seed).normal(size=(count, rows))


def triangle(rows=1000):
    z, a, b = noise(3, rows)
    x = 0.8 * z + a
    return pd.DataFrame({"z": z, "x": x, "y": 0.5 * x - 1.5 * z + b})


def only(result):
    assert result.identified
    (row,) = result.estimates.itertuples()
    return row


@pytest.mark.parametrize("law", ["curves", "mixed_with_gaps", "binary", "groups", "treated_groups", "series"])
def test_the_interval_covers(law):
    warnings.simplefilter("ignore", WGCMWarning)
    draws, misses = 20, 0
    for seed in range(draws):
        study = LAWS[law](np.random.default_rng(seed), 400)
        row = only(effect(study.graph, study.table, "x", "y", 0.2, **study.options))
        misses += not row.low <= study.truth <= row.high
    assert misses <= binom.isf(0.002, draws, 0.2)


def test_with_a_linear_regressor_it_is_least_squares_with_a_sandwich():
    table = triangle()
    fit = sm.OLS(table["y"], sm.add_constant(table[["x", "z"]])).fit(cov_type="HC3")
    row = only(effect(TRIANGLE, table, "x", "y", 0.1, regressor="linear"))
    assert row.estimate == pytest.approx(fit.params["x"])
    assert [row.low, row.high] == pytest.approx(fit.conf_int(0.1).loc["x"].tolist(), abs=3e-4)


def test_on_categories_it_is_the_standardised_difference():
    rng = np.random.default_rng(0)
    z = rng.integers(3, size=3000)
    x = rng.random(3000) < np.array([0.2, 0.5, 0.7])[z]
    table = pd.DataFrame({"z": np.array(list("abc"))[z], "x": x, "y": x * z**2 + z + rng.normal(size=3000)})
    means = table.groupby(["x", "z"])["y"].mean()
    expected = (means[True] - means[False]) @ table["z"].value_counts(normalize=True)
    row = only(effect(TRIANGLE, table, "x", "y"))
    assert (row.level, row.estimate) == (True, pytest.approx(expected, abs=1e-3))


def test_an_open_triangle_gives_all_three_effects_and_names_the_edges():
    table = triangle(2000)
    result = effect(pc(table), table, "x", "y")
    assert not result.identified
    assert list(result.estimates) == ["adjust_for", "estimate", "low", "high"]
    found = dict(zip(result.estimates["adjust_for"], result.estimates["estimate"], strict=True))
    assert found == pytest.approx({("z",): 0.5, (): 0.5 - 1.2 / 1.64, None: 0}, abs=0.07)
    assert "x --- y and x --- z would settle it" in result.reason
    assert "If y --> x, then x has no effect on y" in str(result)


def test_to_dag_warns_only_if_it_had_to_pick():
    with pytest.warns(WGCMWarning, match="picked them.*a --> b"):
        to_dag(nx.DiGraph(["ab", "ba"]))
    assert set(to_dag(TRIANGLE).edges) == set(TRIANGLE.edges)


@settings(max_examples=5, derandomize=True, deadline=None)
@given(st.floats(1e-6, 1e6), st.floats(1e-6, 1e6), st.permutations("xyz"), st.integers(0, 99))
def test_units_scale_the_effect_and_orders_do_not_matter(step, unit, columns, seed):
    table = triangle(300)
    other = table.assign(x=step * (table["x"] + 3), y=unit * table["y"]).sample(frac=1, random_state=seed)
    first, second = (only(effect(TRIANGLE, each, "x", "y"))[2:] for each in (table, other[list(columns)]))
    assert np.array(second) * step / unit == pytest.approx(first, rel=1e-4)


def test_a_test_that_is_passed_gives_the_same():
    table = triangle(300)
    assert str(effect(TRIANGLE, table, "x", "y", test=WGCM(table))) == str(effect(TRIANGLE, table, "x", "y"))


def test_levels_are_compared_with_the_commonest_but_yes_with_no():
    x = np.repeat(["red", "blue", "green"], [200, 500, 300])
    table = pd.DataFrame({"x": x, "y": 2.0 * (x == "red") + noise(1)[0]})
    result = effect(nx.DiGraph(["xy"]), table, "x", "y")
    means = table.groupby("x")["y"].mean()
    assert result.estimates.set_index("level")["estimate"].to_dict() == pytest.approx(
        (means.drop("blue") - means["blue"]).to_dict()
    )
    assert "switching x from blue to red changes y by +" in str(result)
    table = pd.DataFrame({"x": np.where(x == "red", "no", "yes"), "y": np.where(table["y"] > 1, "yes", "no")})
    result = effect(nx.DiGraph(["xy"]), table, "x", "y")
    shares = table["y"].eq("yes").groupby(table["x"]).mean()
    assert only(result).estimate == pytest.approx(shares["yes"] - shares["no"])
    assert "from no to yes changes the chance that y is yes by -" in str(result)


def test_a_bend_is_warned_of_with_both_slopes():
    table = triangle()
    table["y"] += 2 * table["x"].abs()
    with pytest.warns(WGCMWarning, match=r"far from a line.*about -1\.\d where x is below.*\+2\.\d above"):
        effect(TRIANGLE, table, "x", "y")


def test_poor_overlap_is_warned_of():
    z, a, b = noise(3)
    table = pd.DataFrame({"z": z, "x": 2 * z + a > 0, "y": z + b})
    with pytest.warns(WGCMWarning, match=r"could hardly have been False in \d\d% of the rows"):
        effect(TRIANGLE, table, "x", "y")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.assign(z=t["z"].round().astype(str), x=t["z"].round() > 0), "determine x"),
        (lambda t: t.assign(z=t["z"].where(t.index < 10)), "Too few rows"),
        (lambda t: t.assign(x=t.index < 3), "a level needs 5 rows"),
    ],
)
def test_where_the_rows_cannot_tell_it_says_why(change, message):
    with pytest.warns(WGCMWarning) as caught:
        result = effect(TRIANGLE, change(triangle(300)), "x", "y")
    assert any(message in str(each.message) for each in caught)
    assert result.estimates["estimate"].isna().all()
    assert "cannot show" in str(result)


def test_only_the_unsure_arrows_that_matter_are_named():
    table = triangle(300).assign(w=noise(1, 300, 1)[0])
    graph = nx.DiGraph([*TRIANGLE.edges, "yw"])
    nx.set_edge_attributes(graph, 1.0, "direction")
    graph.edges["y", "w"]["direction"] = 0.5
    effect(graph, table, "x", "y")
    with pytest.warns(WGCMWarning, match="rests on the arrow y --> w,"):
        effect(graph, table, "w", "y")
    graph.edges["z", "x"]["direction"] = 0.5
    with pytest.warns(WGCMWarning, match="rests on the arrow z --> x,"):
        effect(graph, table, "x", "y")


def test_hidden_causes_are_adjusted_around_or_named(tmp_path):
    def asked(text):
        (tmp_path / "belief.dagitty").write_text(f"dag {{ x -> y; {text} }}")
        return effect(read_graph(tmp_path / "belief.dagitty"), triangle(100), "x", "y")

    assert only(asked("z -> x; z <-> y")).adjust_for == ("z",)
    result = asked("u [latent]; x <- u -> y")
    assert (result.identified, len(result.estimates)) == (False, 0)
    assert "confounded along x <-- u --> y" in result.reason


def test_a_pag_needs_a_visible_arrow():
    pag = nx.DiGraph([("z", "x", {"kind": "o->"}), ("x", "y", {"kind": "-->"})], kind="PAG")
    assert only(effect(pag, triangle(100), "x", "y")).adjust_for == ()
    assert "The edge z o-> x leaves open" in effect(pag, triangle(100), "z", "y").reason
    pag.add_edge("z", "y", kind="o->")
    assert not effect(pag, triangle(100), "x", "y").identified


def test_a_lagged_cause_also_acts_through_the_steps_between():
    rain, river = noise(2, 3000)
    for t in range(1, len(rain)):
        rain[t] += 0.6 * rain[t - 1]
        river[t] += 0.5 * river[t - 1] + rain[t - 1]
    graph = nx.DiGraph([("rain (t-1)", "rain"), ("rain (t-1)", "river"), ("river (t-1)", "river")])
    for column in ("rain", "river"):
        for lag in range(3):
            graph.add_node(f"{column} (t-{lag})" if lag else column, column=column, lag=lag)
    table = pd.DataFrame({"day": range(len(rain)), "rain": rain, "river": river})
    row = only(effect(graph, table, "rain (t-2)", "river", 0.01, time="day"))
    assert row.adjust_for == ("river (t-2)",)
    assert row.low < 0.6 + 0.5 < row.high < row.low + 0.2


def test_possible_causes_come_nearest_first():
    assert possible_causes(nx.DiGraph(["ab", "ba", "by", "yc"]), "y") == ["b", "a"]


@pytest.mark.parametrize(
    ("graph", "ends", "options", "message"),
    [
        (TRIANGLE, "Xy", {}, "Did you mean 'x'"),
        (TRIANGLE, "xx", {}, "two different nodes"),
        (TRIANGLE, "xy", {"alpha": 5}, "alpha"),
        (TRIANGLE, "xy", {"groups": [0] * 100}, "one group"),
        (TRIANGLE.to_undirected(), "xy", {}, "without directions"),
        (nx.DiGraph(["xy", "yz", "zx"]), "xy", {}, "cycle"),
        (nx.DiGraph(["xc"]), "xc", {}, "categories with no order"),
    ],
)
def test_bad_questions_are_refused(graph, ends, options, message):
    with pytest.raises(ValueError, match=message):
        effect(graph, triangle(100).assign(c=list("abcd") * 25), *ends, **options)

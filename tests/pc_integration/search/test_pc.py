import io
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from causallearn.search.ConstraintBased.PC import pc as causallearn_pc
from causallearn.utils.cit import CIT
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.scenarios import linear, structural_model
from pc_integration import explain, fci, pc, skeleton
from tests.pc_integration.oracles import (
    Scripted,
    arrows,
    ask,
    common_kinds,
    dag_of,
    equivalent_dags,
    kinds,
    oracle,
    pairs,
    some_dag,
)
from wgcm_ci import WGCMWarning
from wgcm_ci._runtime import Progress

RULES = ["contrast", "max_p", "conservative", "sepset"]


@pytest.mark.parametrize("rule", RULES)
def test_an_oracle_gives_what_all_equivalent_dags_share(rule):
    for seed in range(40):
        dag = some_dag(seed, 6, 4 + seed % 5)
        graph = ask(pc, oracle(dag), colliders=rule)
        assert kinds(graph) == common_kinds(equivalent_dags(dag))
        assert graph.graph["conflicts"] == ""


def test_an_oracle_gives_causal_learns_cpdag_on_larger_graphs():
    for seed in range(8):
        dag, data = some_dag(seed, 10, 14), np.zeros((10, 10))
        theirs = causallearn_pc(data, 0.05, "d_separation", true_dag=dag, show_progress=False).G.graph
        ours = pc(data, test="d_separation", true_dag=dag)
        assert np.array_equal(nx.to_numpy_array(ours, range(10)), theirs == -1)


@pytest.mark.parametrize("test", ["fisherz", "chisq"])
@pytest.mark.parametrize("seed", range(4))
def test_the_skeleton_is_causal_learns(test, seed):
    data, _ = structural_model(linear, seed, rows=200, nodes=10, edges=18)
    data = data if test == "fisherz" else np.digitize(data, [-0.5, 0.5])
    theirs = causallearn_pc(data, 0.1, test, show_progress=False).G.graph
    assert pairs(skeleton(data, 0.1, test=test)) == set(map(frozenset, np.argwhere(theirs)))


def test_an_edge_is_not_tested_after_it_falls_nor_any_question_twice():
    dag = some_dag(0, 9, 14)
    test = oracle(dag)
    ask(skeleton, test)
    assert len(set(test.asked)) == len(test.asked)
    fallen = set()
    for x, y, condition_set in test.asked:
        assert (x, y) not in fallen
        if nx.is_d_separator(dag, x, y, set(condition_set)):
            fallen.add((x, y))


@pytest.mark.parametrize("search", [skeleton, pc, fci])
@pytest.mark.parametrize("max_depth", [0, 1, 2])
def test_max_depth_bounds_every_test(search, max_depth):
    test = oracle(some_dag(3, 11, 20), observed=9)
    ask(search, test, max_depth=max_depth)
    assert max(len(condition_set) for *_, condition_set in test.asked) == max_depth


def test_an_edge_has_the_largest_pvalue_of_its_tests(table):
    fisherz = CIT(table.to_numpy(), "fisherz")
    test = Scripted(7, fisherz)
    graph = ask(pc, test)
    assert graph.number_of_edges()
    for u, v, pvalue in graph.edges(data="pvalue"):
        assert pvalue == max(fisherz(*asked) for asked in test.asked if {u, v} == {*asked[:2]})


def disagreeing(without, with_middle):
    """0 - 1 - 2, where both the empty set and {1} separate the ends."""
    return Scripted(3, lambda x, y, given: (with_middle if given else without) if (x, y) == (0, 2) else 0.0)


@pytest.mark.parametrize(
    ("rule", "without", "with_middle", "kind"),
    [
        ("contrast", 0.1, 0.8, "---"),
        ("contrast", 0.8, 0.1, "-->"),
        ("max_p", 0.1, 0.8, "---"),
        ("max_p", 0.8, 0.1, "-->"),
        ("sepset", 0.1, 0.8, "-->"),
        ("conservative", 0.8, 0.1, "---"),
        ("conservative", 0.8, 0.01, "-->"),
    ],
)
def test_collider_rules(rule, without, with_middle, kind):
    assert ask(pc, disagreeing(without, with_middle), colliders=rule).edges[0, 1]["kind"] == kind


def test_max_p_looks_beyond_the_first_separating_set():
    """3 - 0 - 1 - 2, where {1, 3} separates 0 and 2 better than the empty set, and {1} does not."""
    pvalues = {(0, 2, frozenset()): 0.1, (0, 2, frozenset([1, 3])): 0.9}
    test = Scripted(4, lambda x, y, given: pvalues.get((x, y, given), float(y == 3 and x > 0 and 0 in given)))
    assert kinds(ask(pc, test, colliders="contrast"))[2, 1] == "-->"
    assert kinds(ask(pc, test, colliders="max_p"))[2, 1] == "---"


@pytest.mark.parametrize(("left", "right", "expected"), [(0.9, 0.2, (2, 1)), (0.2, 0.9, (1, 2))])
def test_the_surer_of_two_clashing_colliders_wins_and_the_clash_is_reported(left, right, expected):
    marginal = {(0, 2): left, (1, 3): right, (0, 3): 0.5}
    graph = ask(pc, Scripted(4, lambda x, y, given: 0.0 if given else marginal.get((x, y), 0.0)))
    assert kinds(graph)[expected] == "-->"
    assert "collider" in graph.graph["conflicts"]
    assert explain(graph, 1, 2).conflicts


@settings(derandomize=True, deadline=None, max_examples=40, database=None)
@given(st.integers(0, 10**6), st.sampled_from([pc, fci]), st.sampled_from(RULES))
@pytest.mark.filterwarnings("ignore:.*absent edge")
def test_no_answers_however_wrong_give_a_cycle(seed, search, rule):
    def pvalue(x, y, given):
        draw = random.Random(f"{seed} {x} {y} {sorted(given)}").random()
        return round(draw * 8, 1) if draw < 0.1 else 0.0  # rounded, so that there are ties

    assert nx.is_directed_acyclic_graph(arrows(ask(search, Scripted(8, pvalue), colliders=rule)))


@pytest.mark.parametrize("search", [skeleton, pc, fci])
def test_a_graph_has_names_and_survives_graphml(search, table):
    graph = search(table, 0.01, test="fisherz")
    assert list(graph) == list(table)
    assert graph.is_directed() == (search is not skeleton)
    kind = {skeleton: "skeleton", pc: "CPDAG", fci: "PAG"}[search]
    assert (graph.graph["kind"], graph.graph["test"], graph.graph["alpha"]) == (kind, "fisherz", 0.01)
    nx.write_graphml(graph, stream := io.BytesIO())
    again = nx.parse_graphml(stream.getvalue())
    assert list(again.edges(data=True)) == list(graph.edges(data=True))
    assert explain(again, "a", "b") == explain(graph, "a", "b")


@pytest.mark.parametrize("test", ["fisherz", "chisq", "wgcm"])
def test_a_constant_column_is_isolated_with_one_warning(test, table):
    table = table.round()
    with pytest.warns(WGCMWarning, match="flat") as caught:
        graph = pc(table.assign(flat=3.0), test=test)
    assert sum("flat" in str(warning.message) for warning in caught) == 1
    assert graph.degree("flat") == 0
    assert graph.number_of_edges()


def test_one_column_gives_one_node():
    assert list(pc(np.arange(30.0)[:, None], test="fisherz")) == [0]


def test_only_progress_is_printed_and_only_to_stderr(table, capsys):
    fci(table, test="fisherz", progress=False)
    assert capsys.readouterr() == ("", "")
    fci(table, test="fisherz", progress=True)
    out, err = capsys.readouterr()
    assert not out
    assert "depth 1" in err


def test_a_random_test_is_repeatable_and_leaves_the_callers_state(table):
    table, before = table[list("abc")], np.random.get_state()[1:3]  # noqa: NPY002
    first, second = (pc(table, test="rcit") for _ in range(2))
    assert nx.utils.graphs_equal(first, second)
    assert pc(table, test="rcit", random_state=1).graph["evidence"] != first.graph["evidence"]
    np.testing.assert_equal(np.random.get_state()[1:3], before)  # noqa: NPY002


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"alpha": 5}, ValueError, "alpha"),
        ({"alpha": "0.05"}, ValueError, "alpha"),
        ({"max_depth": -1}, ValueError, "max_depth"),
        ({"colliders": "maxp"}, ValueError, "max_p"),
        ({"n_jobs": 0}, ValueError, "n_jobs"),
        ({"progress": "yes"}, TypeError, "progress"),
        ({"test": "fisher"}, ValueError, "fisherz"),
        ({"test": len}, TypeError, "CIT_Base"),
        ({"test": "fisherz", "max_dept": 1}, TypeError, "max_dept"),
        ({"test": "kci", "kernelz": "Linear"}, TypeError, "kernelZ"),
        ({"test": "wgcm", "regresor": "linear"}, TypeError, "regresor"),
        ({"max_k": 1}, TypeError, "max_k.*max_depth="),
        ({"indep_test": "fisherz"}, TypeError, "indep_test.*pass test="),
        ({"test": "d_separation", "true_dag": nx.DiGraph(["ab"])}, ValueError, "true_dag lacks.*'c'"),
        ({"test": "d_separation", "true_dag": nx.DiGraph(["ab", "ba"])}, TypeError, "true_dag.*cycle"),
        ({"test": oracle(dag_of(3, []))}, ValueError, "shape"),
        ({"test": oracle(dag_of(7, [])), "variant": "fix"}, TypeError, "constructor"),
    ],
)
def test_bad_arguments_are_named(options, error, message, table):
    with pytest.raises(error, match=message):
        pc(table, **options)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda table: table["a"], "2-D"),
        (lambda table: [[1, 2], [3]], "unequal lengths"),
        (lambda table: table.assign(c=table["a"]), r"'[ac]' and '[ac]'.*copies"),
        (lambda table: table.rename(columns={"a": "b"}), r"duplicate.*'b'"),
        (lambda table: table.assign(c=table["c"].mask(table["c"] > 1)), r"'c'.*missing"),
        (lambda table: table.assign(c=np.inf), r"'c'.*infinite"),
        (lambda table: table.assign(c=pd.Series(["u", "v"] * 150)), r"needs numbers.*'c'"),
    ],
)
def test_bad_tables_are_named(spoil, message, table):
    with pytest.raises(ValueError, match=message):
        pc(spoil(table), test="fisherz")


def test_a_nan_pvalue_is_an_error_and_not_an_edge():
    with pytest.raises(ValueError, match="NaN"):
        ask(pc, Scripted(3, lambda *_: float("nan")))


def test_a_files_name_is_no_table():
    with pytest.raises(TypeError, match=r"read_table\('data.csv'\)"):
        pc("data.csv")


def test_an_oracles_dag_may_come_on_the_labels_with_hidden_nodes():
    dag = nx.DiGraph([("a", "b"), (0, "b"), (0, "c"), ("d", "c")])
    graph = fci(pd.DataFrame(columns=[*"dcba"], dtype=float), test="d_separation", true_dag=dag)
    assert kinds(graph) == {("a", "b"): "o->", ("d", "c"): "o->", ("b", "c"): "<->", ("c", "b"): "<->"}


def test_a_test_for_categories_warns_of_measurements(table):
    with pytest.warns(WGCMWarning, match="miss the edges of 'b', whose") as caught:
        pc(table.round().assign(b=table["b"]), test="chisq", max_depth=0)
    assert len(caught) == 1


def test_columns_with_no_rows_in_common_are_named(table):
    table = table.assign(a=table["a"][:150], b=table["b"][150:])
    with pytest.warns(WGCMWarning, match=r"not tested.*a - b"):
        assert "not tested" in str(explain(pc(table, test="mv_fisherz"), "a", "b"))


def test_missing_values_give_one_warning_and_the_true_graph():
    rng = np.random.default_rng(0)
    walk = pd.DataFrame(rng.normal(size=(400, 3)).cumsum(axis=1), columns=[*"abc"])
    with pytest.warns(WGCMWarning, match="Missing") as caught:
        graph = pc(walk.mask(rng.random(walk.shape) < 0.1), 0.01)
    assert len(caught) == 1
    assert pairs(graph) == {frozenset("ab"), frozenset("bc")}


def test_random_state_none_draws_a_seed(table, monkeypatch):
    monkeypatch.setattr("secrets.randbits", lambda bits: 7)
    first, second = (pc(table[["a", "b"]][:40], test="rcit", random_state=seed) for seed in (None, 7))
    assert first.graph == second.graph


def test_the_bar_counts_each_stage_from_zero():
    """tqdm's rate is (n - initial) / elapsed."""
    with Progress(True, "test") as progress:
        progress.begin("first", 9)
        progress.advance(5)
        progress.begin("second", 3)
        assert (progress._bar.format_dict["n"], progress._bar.format_dict["initial"]) == (0, 0)

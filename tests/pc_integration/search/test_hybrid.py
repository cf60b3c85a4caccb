from itertools import permutations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import kinds as simulated
from benchmarks.scenarios import FAMILIES, linear, skeleton_f1, structural_model
from pc_integration import Knowledge, bootstrap, compare, explain, hybrid, pc, read_graph, write_graph
from pc_integration._search.adjacency.causal_order import OrderSearch
from tests.pc_integration.oracles import arrows, common_kinds, equivalent_dags, kinds, pairs, some_dag
from tests.pc_integration.search.test_invariance import everything
from wgcm_ci import WGCM
from wgcm_ci._border import Progress
from wgcm_ci._engine import Engine

pytestmark = pytest.mark.filterwarnings("ignore::wgcm_ci.WGCMWarning")


@pytest.fixture(scope="module")
def messy():
    """Numbers, ratings, text and missing values."""
    table, dag = simulated.mixed(3)
    table = table.iloc[:400].rename(columns="v{}".format)
    text = next(name for name in table if table[name].nunique() == 3)
    table[text] = table[text].map("level {:.1f}".format)
    table.iloc[::11, 1] = table.iloc[::7, 2] = np.nan
    return table, nx.relabel_nodes(dag, "v{}".format)


@pytest.mark.parametrize("seed", range(15))
def test_an_oracle_gives_the_true_cpdag_whatever_the_data_say(seed):
    dag, (data, _) = some_dag(seed, 6, 8), structural_model(linear, seed + 50, rows=200, nodes=6, edges=9)
    assert kinds(hybrid(data, test="d_separation", true_dag=dag)) == common_kinds(equivalent_dags(dag))


@pytest.mark.parametrize("family", ["linear", "interaction", "heteroscedastic"])
def test_a_dense_graph_comes_out_closer_than_pcs(family):
    data, dag = structural_model(FAMILIES[family], 7, nodes=8, edges=17)
    test = WGCM(data)
    assert compare(hybrid(data, test=test), dag).shd < compare(pc(data, test=test), dag).shd


def test_a_dependence_in_skew_alone_is_added_by_the_tests():
    rng = np.random.default_rng(0)
    x = rng.normal(size=1500)
    y = np.sign(x) * (rng.gamma(4, size=1500) - 4)
    assert pairs(hybrid(np.column_stack([x, y]))) == {frozenset((0, 1))}


def test_independent_columns_get_no_more_edges_than_from_pc():
    tables = np.random.default_rng(0).normal(size=(6, 300, 12))
    assert sum(len(pairs(hybrid(data))) for data in tables) <= sum(len(pairs(pc(data))) for data in tables)


def test_every_pair_has_the_test_that_decided_it(messy, tmp_path):
    table, dag = messy
    test = WGCM(table)
    graph = hybrid(table, test=test)
    assert skeleton_f1(graph, dag) > 0.8
    write_graph(graph, tmp_path / "graph.graphml")
    saved = read_graph(tmp_path / "graph.graphml")
    for u, v in nx.complete_graph(table.columns).edges:
        why = explain(saved, u, v)
        assert why.pvalue == test(u, v, why.given)
        assert why.adjacent == (why.qvalue <= 0.05) == (frozenset((u, v)) in pairs(graph))


@settings(max_examples=4, deadline=None, derandomize=True)
@given(order=st.permutations(range(16)), power=st.integers(-6, 6))
def test_order_names_and_units_change_nothing(messy, order, power):
    table = messy[0]
    other = table.apply(lambda column: column * 3.7**power + 5 if column.dtype.kind == "f" else column)
    names = {name: f"w{position}" for position, name in zip(order, table, strict=True)}
    found = hybrid(other.rename(columns=names).iloc[:, order])
    assert kinds(found) == kinds(nx.relabel_nodes(hybrid(table), names))


@settings(max_examples=12, deadline=None, derandomize=True)
@given(seed=st.integers(0, 999), order=st.permutations(range(6)))
def test_knowledge_is_obeyed_however_wrong_and_no_cycle_forms(seed, order):
    data, _ = structural_model(linear, seed, rows=150, nodes=6, edges=9)
    a, b, c, d, e, f = order
    graph = hybrid(
        data,
        knowledge=Knowledge(required=[(b, a)], forbidden=[(e, f), (f, e), (a, e)], tiers=[[c, d], [a, e]]),
    )
    assert kinds(graph)[b, a] == "-->"
    assert not any(graph.has_edge(*arc) for arc in [(e, f), (f, e), (a, e), (a, c), (a, d), (e, c), (e, d)])
    assert nx.is_directed_acyclic_graph(arrows(graph))


def test_max_depth_bounds_every_test(table):
    test = WGCM(table)
    hybrid(table, test=test, max_depth=1)
    assert max(len(given) for _, _, given in test._engine.store._answers) == 1


def test_workers_progress_and_the_cache_file_change_nothing(table, tmp_path, monkeypatch, capsys):
    expected = everything(hybrid(table))
    assert everything(hybrid(table, n_jobs=2, progress=True, cache_path=tmp_path / "tests.json")) == expected
    assert "orders" in capsys.readouterr().err
    monkeypatch.delattr(Engine, "run")
    assert everything(hybrid(table, cache_path=tmp_path / "tests.json")) == expected


def test_tables_with_little_in_them(table):
    assert list(hybrid(table[["a"]])) == ["a"]
    assert not hybrid(pd.DataFrame({"a": [1.0] * 30, "b": ["x"] * 30})).edges
    assert pairs(hybrid(table.assign(flat=1))) == pairs(hybrid(table))
    assert pairs(hybrid(table[:10], test="fisherz")) == pairs(pc(table[:10], test="fisherz"))


def test_bootstrap_repeats_it():
    rng = np.random.default_rng(0)
    a, b, noise = rng.normal(size=(3, 600))
    support = bootstrap(np.column_stack([a, b, a + b + noise]), algorithm="hybrid", n_resamples=5)
    assert support.graph["algorithm"] == "hybrid"
    assert min(support.edges[cause, 2]["direction"] for cause in (0, 1)) >= 0.8


class GaussianBic:
    """The textbook score, on a true covariance matrix."""

    def __init__(self, dag, rng):
        weights = nx.to_numpy_array(dag) * rng.uniform(0.5, 1, (len(dag), len(dag)))
        mixing = np.linalg.inv(np.eye(len(dag)) - weights)
        self.covariance = mixing.T @ mixing

    def gain(self, y, parents):
        nodes = [y, *parents]
        return 1e7 * np.log(np.linalg.inv(self.covariance[np.ix_(nodes, nodes)])[0, 0]) - len(parents)

    def gains(self, families, out):
        for row, (y, count, *parents) in zip(out, families.tolist(), strict=True):
            row[:] = self.gain(y, parents[:count]) - self.gain(y, ())

    def promising(self, family):
        y, parents = family[0], family[2 : 2 + family[1]]
        others = set(range(len(self.covariance))) - {y, *parents}
        return sorted(others, key=lambda x: -self.gain(y, (*parents, x)))


@pytest.mark.parametrize("seed", range(8))
def test_the_search_over_orders_finds_the_true_class(seed):
    dag = some_dag(seed, 7, 11)
    search = OrderSearch(GaussianBic(dag, np.random.default_rng(seed)), nx.empty_graph(7, nx.DiGraph))
    parents, _ = search.run(Progress(False, "test"))
    assert all(
        later not in parents[y]
        for y, later in permutations(parents, 2)
        if [*parents].index(y) < [*parents].index(later)
    )
    found = {(x, y) for y in parents for x in parents[y]}
    assert found in [set(member.edges) for member in equivalent_dags(dag)]

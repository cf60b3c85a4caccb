"""hybrid with hidden=True."""

import warnings

import numpy as np
import pandas as pd
import pytest

from benchmarks.hidden import faults, from_a_true_proposal, hidden_dag
from pc_integration import Knowledge, bootstrap, compare, explain, fci, hybrid, strengths
from tests.pc_integration.oracles import Scripted, ask, kinds, oracle
from tests.pc_integration.search.test_invariance import everything, messy
from wgcm_ci import WGCMWarning

pytestmark = pytest.mark.filterwarnings("ignore::wgcm_ci.WGCMWarning")


@pytest.fixture(scope="module")
def confounded():
    """a --> b <-> c <-- d, and c --> e."""
    a, d, hidden, *noise = np.random.default_rng(0).normal(size=(6, 1500))
    b, c = a + 1.5 * hidden + noise[0], d + 1.5 * hidden + noise[1]
    return pd.DataFrame({"a": a, "b": b, "c": c, "d": d, "e": 2 * np.tanh(c / 2) + noise[2]})


@pytest.mark.parametrize("seed", [*range(30), 205, 447])
def test_an_oracle_gives_the_true_pag_with_and_without_a_true_proposal(seed):
    dag, observed = hidden_dag(seed)
    for graph in (ask(hybrid, oracle(dag, observed), hidden=True), from_a_true_proposal(dag, observed)):
        assert faults(graph, dag) == (0, 0)
        assert compare(graph, dag).shd == 0


def test_a_hidden_cause_is_an_edge_with_two_arrowheads(confounded):
    graph = hybrid(confounded, hidden=True)
    expected = {"ab": "o->", "bc": "<->", "cb": "<->", "dc": "o->", "ce": "-->"}
    assert {u + v: kind for (u, v), kind in kinds(graph).items()} == expected
    assert {share for *_, share in graph.edges(data="adjacency")} == {1}
    assert "collider" in explain(graph, "b", "c").arrow
    assert len(strengths(graph, confounded)) == 4


def test_knowledge_and_bootstrap(confounded):
    known = hybrid(confounded, hidden=True, knowledge=Knowledge(required=[("a", "b")]))
    assert kinds(known)["a", "b"] == "-->"
    support = bootstrap(confounded, algorithm="hybrid", hidden=True, n_resamples=3)
    assert support.edges["b", "c"]["adjacency"] == 1
    assert support.edges["b", "c"]["direction"] == support.edges["c", "b"]["direction"] == 0


def test_orders_workers_and_the_cache_file_change_nothing(tmp_path):
    table = messy(1).sample(frac=1, random_state=0)
    expected = everything(hybrid(table, hidden=True))
    assert everything(hybrid(table.iloc[::-1, ::-1], hidden=True)) == expected
    for _ in range(2):
        assert (
            everything(hybrid(table, hidden=True, n_jobs=2, cache_path=tmp_path / "tests.json")) == expected
        )


def test_fci_warns_before_a_stage_of_very_many_tests():
    with (
        warnings.catch_warnings(action="error"),
        pytest.raises(WGCMWarning, match=r"29,640 tests.*max_depth"),
    ):
        ask(fci, Scripted(40, lambda *_: 0.0))


@pytest.mark.parametrize("seed", range(3))
def test_the_strong_edge_that_a_dag_needs_beside_a_hidden_cause_is_removed(seed):
    source, hidden, *noise = np.random.default_rng(seed).normal(size=(6, 2000))
    a, d = 0.5 * source + noise[0], 0.5 * source + noise[1]
    b, c = np.tanh(a) + np.tanh(hidden) + 0.4 * noise[2], np.tanh(d) + np.tanh(hidden) + 0.4 * noise[3]
    table = pd.DataFrame({"source": source, "a": a, "b": b, "c": c, "d": d})
    assert hybrid(table, 0.01).to_undirected().size() == 6
    graph = hybrid(table, 0.01, hidden=True)
    assert graph.to_undirected().size() == 5
    assert kinds(graph)["b", "c"] == "<->"

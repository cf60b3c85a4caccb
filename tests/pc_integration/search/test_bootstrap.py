import networkx as nx
import numpy as np
import pandas as pd
import pytest
from causallearn.utils import cit

from pc_integration import Knowledge, bootstrap
from wgcm_ci import WGCMWarning


@pytest.fixture
def collider():
    a, b, noise, loner = np.random.default_rng(0).normal(size=(4, 400))
    return pd.DataFrame({"a": a, "b": b, "c": a * a + b + 0.5 * noise, "loner": loner})


@pytest.mark.parametrize("algorithm", ["pc", "fci"])
def test_true_edges_and_directions_have_high_support(algorithm, collider):
    graph = bootstrap(collider, 0.01, algorithm=algorithm, n_resamples=10)
    assert (list(graph), graph.graph["kind"]) == (list(collider), "bootstrap")
    for cause in "ab":
        assert graph.edges[cause, "c"]["adjacency"] == graph.edges["c", cause]["adjacency"] == 1
        assert graph.edges[cause, "c"]["direction"] >= 0.8
        assert graph.edges["c", cause]["direction"] <= 0.1
    assert nx.parse_graphml("".join(nx.generate_graphml(graph))).edges["a", "c"] == graph.edges["a", "c"]


def test_support_stays_low_on_independent_columns():
    """Each subset is a sample in its own right, so the mean support is at most alpha."""
    graph = bootstrap(np.random.default_rng(0).normal(size=(300, 10)), n_resamples=12)
    assert graph.size("adjacency") / 90 <= 0.05 + 2 * np.sqrt(0.05 * 0.95 / 45)


def test_no_row_is_drawn_twice(monkeypatch):
    seen = []

    class Spy(cit.FisherZ):
        def __init__(self, data):
            super().__init__(data)
            seen.append(data[:, 0])

    monkeypatch.setitem(cit._custom_ci_tests, "spy", Spy)
    bootstrap(np.random.default_rng(0).normal(size=(100, 2)), test="spy", n_resamples=3, fraction=0.7)
    assert [(len(rows), len(set(rows))) for rows in seen[1:]] == [(70, 70)] * 3


def test_the_seed_decides_the_result_and_the_column_order_does_not(table):
    def support(data, seed):
        graph = bootstrap(data, test="fisherz", n_resamples=5, random_state=seed)
        return {(u, v): shares for u, v, shares in graph.edges(data=True)}

    assert support(table, 1) == support(table.iloc[:, ::-1], 1) != support(table, 2)


def test_knowledge_reaches_every_search(collider):
    graph = bootstrap(collider, test="fisherz", n_resamples=3, knowledge=Knowledge(required=[("loner", "a")]))
    assert graph.edges["loner", "a"]["direction"] == 1


@pytest.mark.parametrize(
    "options",
    [
        {"algorithm": "ges"},
        {"n_resamples": 0},
        {"fraction": 1},
        {"fraction": 0.01},
        {"random_state": 0.5},
        {"cache_path": "tests.json"},
    ],
)
def test_bad_arguments_are_named(options, collider):
    with pytest.raises((ValueError, TypeError), match=next(iter(options))):
        bootstrap(collider, **options)


def test_warnings_come_once_and_at_the_callers_line(collider):
    with pytest.warns(WGCMWarning, match="flat") as caught:
        bootstrap(collider.assign(flat=1), test="fisherz", n_resamples=2, random_state=None)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.filterwarnings("ignore:Missing values")
@pytest.mark.filterwarnings("ignore::wgcm_ci.WGCMWarning")
def test_a_column_too_sparse_for_a_subset_costs_the_others_nothing(collider):
    support = bootstrap(collider.assign(loner=collider["loner"][:24]), n_resamples=2)
    assert support.degree("loner") == 0
    assert set(support.edges) == set(bootstrap(collider.drop(columns="loner"), n_resamples=2).edges)

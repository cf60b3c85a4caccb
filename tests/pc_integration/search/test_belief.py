"""What a graph says of itself: q-values, support, reasons, and pairs that had no fair test."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control
from statsmodels.datasets import grunfeld

from benchmarks import kinds as simulated
from benchmarks.belief import noise, overlapping_studies
from benchmarks.scenarios import linear, structural_model
from pc_integration import Knowledge, explain, fci, hybrid, pc, skeleton
from pc_integration._search.adjacency import propose
from tests.pc_integration.oracles import arrows, pairs
from wgcm_ci import WGCM, WGCMWarning

pytestmark = pytest.mark.filterwarnings("ignore::wgcm_ci.WGCMWarning")


@pytest.fixture(scope="module")
def y_shape():
    """a --> c <-- b, c --> d, and apart from those e --- f."""
    a, b, c, d, e, f = np.random.default_rng(0).normal(size=(6, 600))
    return pd.DataFrame({"a": a, "b": b, "c": a + b + c, "d": a + b + c + d, "e": e, "f": e + f})


@pytest.mark.parametrize("search", [pc, fci, skeleton, hybrid])
def test_a_qvalue_is_benjamini_and_hochbergs_over_all_pairs(search, table):
    graph = search(table)
    found = {pair: explain(graph, *pair) for pair in nx.complete_graph(table.columns).edges}
    expected = false_discovery_control([why.pvalue for why in found.values()])
    assert [why.qvalue for why in found.values()] == pytest.approx(list(expected))
    assert all(qvalue == explain(graph, u, v).qvalue for u, v, qvalue in graph.edges(data="qvalue"))


def test_noise_gives_hybrid_no_edges_and_pc_marked_ones():
    tables = [noise(np.random.default_rng(seed), 60, 30) for seed in range(4)]
    assert sum(len(pairs(hybrid(table))) for table in tables) <= 1
    assert pairs(hybrid(tables[0], correction=None))
    with pytest.warns(WGCMWarning, match="Chance could explain.*correction='bh'"):
        graph = pc(tables[0])
    assert {reliable for *_, reliable in graph.edges(data="reliable")} == {False}
    assert not pc(tables[0], correction="bh").edges


def test_support_tells_an_arrow_of_the_class_from_an_open_edge(y_shape):
    graph = hybrid(y_shape)
    assert min(graph.edges[tuple(arc)]["direction"] for arc in ("ac", "bc", "cd")) >= 0.75
    assert (graph.edges["e", "f"]["adjacency"], graph.edges["e", "f"]["kind"]) == (1, "---")
    assert graph.edges["e", "f"]["direction"] < 0.5


def test_an_arrow_names_its_collider_rule_or_knowledge(y_shape):
    graph = hybrid(y_shape, knowledge=Knowledge(tiers=[["f"], ["e"]]))
    assert "the collider a --> c <-- b" in explain(graph, "a", "c").arrow
    assert "Meek's rule 1" in explain(graph, "d", "c").arrow
    assert "knowledge rules out" in explain(graph, "e", "f").arrow
    assert "No collider, rule or knowledge" in explain(hybrid(y_shape), "e", "f").arrow


@pytest.mark.parametrize("seed", range(3))
def test_every_arrow_passes_the_test_given_its_effects_other_parents(seed):
    for data in (
        simulated.noisy_readings(seed)[0][:300],
        structural_model(linear, seed, rows=200, edges=30)[0],
    ):
        test = WGCM(data)
        graph = hybrid(data, test=test)
        directed = arrows(graph)
        for u, v in directed.edges:
            assert test(u, v, set(directed.pred[v]) - {u}) <= 0.05 or not graph.edges[u, v]["reliable"]


@pytest.mark.parametrize("search", [pc, fci, hybrid])
def test_a_pair_with_no_rows_in_common_is_named_and_stops_nothing(search):
    with pytest.warns(WGCMWarning, match="not tested.*a - e"):
        graph = search(overlapping_studies(np.random.default_rng(0)), 0.01)
    assert pairs(graph) == {frozenset(pair) for pair in ("ab", "bc", "cd", "de")}
    assert explain(graph, "a", "e").separating_set is None


def test_an_absence_that_few_groups_could_not_refute_is_doubted_and_the_remedy_works():
    table = grunfeld.load_pandas().data
    why = explain(pc(table, groups="firm", time="year"), "invest", "value")
    assert not why.adjacent
    assert "condition on the group too" in why.reason
    within = pc(table, groups=table["firm"].to_numpy(), time="year")
    assert "firm" in explain(within, "invest", "value").given


def test_an_arrow_that_most_resamples_reverse_is_left_open(y_shape, monkeypatch):
    def misled(evidence, *arguments):
        """The search on all rows has c --> d, and each resample the collider a --> c <-- d."""
        best, parts = propose(evidence, *arguments)
        c, d = next((x, y) for y in best for x in best[y] if len(best[x]) == 2)
        return best, [best | {c: (*best[c], d), d: ()} for _ in parts]

    monkeypatch.setattr("pc_integration._search.steps.propose", misled)
    graph = hybrid(y_shape)
    assert graph.edges["c", "d"]["kind"] == "---"
    assert "gives c --> d, but most resamples reverse it" in graph.graph["conflicts"]

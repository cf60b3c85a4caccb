import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from pc_integration import explain, pc, skeleton
from tests import SAMPLES
from tests.pc_integration.oracles import Scripted, ask, pairs
from wgcm_ci import WGCM, WGCMWarning
from wgcm_ci._border import Doubt

CHAIN = {(0, 2, frozenset([1])): 0.4, (0, 1, frozenset([2])): 0.003}


@pytest.fixture
def graph():
    return pc(pd.DataFrame([[0, 1, 2]], columns=[*"abc"]), test=Scripted(3, lambda *q: CHAIN.get(q, 1e-9)))


def test_a_missing_edge_has_its_separating_set(graph):
    why = explain(graph, "c", "a")
    assert (why.adjacent, why.separating_set, why.pvalue) == (False, ("b",), 0.4)
    assert str(why) == "No edge between c and a: they were separated at alpha = 0.05, with p = 0.4 given {b}."


def test_an_edge_has_the_test_that_came_closest(graph):
    why = explain(graph, "a", "b")
    assert (why.kind, why.separating_set, why.given, why.pvalue) == ("---", None, ("c",), 0.003)


def test_the_kind_reads_from_a_to_b():
    collider = ask(pc, Scripted(3, lambda *question: float(question == (0, 2, frozenset()))))
    assert (explain(collider, 0, 1).kind, explain(collider, 1, 0).kind) == ("-->", "<--")


def test_bad_requests(graph):
    with pytest.raises(ValueError, match="no node 'z'"):
        explain(graph, "a", "z")
    with pytest.raises(ValueError, match="two different"):
        explain(graph, "a", "a")
    with pytest.raises(ValueError, match="no evidence"):
        explain(nx.DiGraph(["ab"]), "a", "b")
    graph.graph["evidence"] = '{"version": 99}'
    with pytest.raises(ValueError, match="version 99"):
        explain(graph, "a", "b")


def test_a_graph_saved_with_version_1_of_the_evidence():
    saved = nx.read_graphml(SAMPLES / "graph-v1.graphml")
    assert explain(saved, "a", "c").separating_set == ("b",)
    assert explain(saved, "a", "b").pvalue == 0.003


def doubtful(table):
    """Doubts every test of the first column given the last."""
    test = WGCM(table)
    answers = test._engine.answers
    test._engine.answers = lambda pairs, given, floors: [
        answer._replace(doubts=(Doubt("misfit", "a misfit"),) if 0 in pair and 2 in given else ())
        for pair, answer in zip(pairs, answers(pairs, given, floors), strict=True)
    ]
    return test


@pytest.mark.parametrize("search", [pc, skeleton])
def test_edges_that_rest_on_unreliable_tests_are_marked_with_one_warning(search):
    walk = np.random.default_rng(0).normal(size=(300, 3)).cumsum(axis=1)
    table = pd.DataFrame(walk, columns=[*"abc"])
    with pytest.warns(WGCMWarning, match="1 of 2 edges.*a - b") as caught:
        graph = search(table, 0.01, test=doubtful(table))
    assert [warning.filename for warning in caught] == [__file__]
    assert pairs(graph) == {frozenset("ab"), frozenset("bc")}
    assert (graph.edges["a", "b"]["reliable"], graph.edges["b", "c"]["reliable"]) == (False, True)
    assert "given {c} was unreliable: a misfit" in str(explain(graph, "a", "b"))
    with warnings.catch_warnings(action="error"):
        search(table, 0.01)

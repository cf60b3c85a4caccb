"""compare, to_dag, and the conversions from and to causal-learn."""

import networkx as nx
import numpy as np
import pytest
from causallearn.graph.Dag import Dag
from causallearn.graph.GraphNode import GraphNode
from causallearn.search.ConstraintBased.FCI import fci as causallearn_fci
from causallearn.search.ConstraintBased.PC import pc as causallearn_pc
from causallearn.search.ScoreBased.GES import ges
from causallearn.utils.DAG2CPDAG import dag2cpdag

from pc_integration import compare, fci, from_causallearn, pc, skeleton, to_causallearn, to_dag
from tests.pc_integration.oracles import ask, dag_of, kinds, oracle, pairs, some_dag, v_structures


def test_scores_worked_out_by_hand():
    truth = nx.DiGraph(["ac", "bc", "cd", "de", "fg"])  # its CPDAG has f --- g
    found = nx.DiGraph(["ac", "cb", "cd", "dc", "fg", "gf", "ae", "be"])
    result = compare(found, truth)
    assert result.missing == (("d", "e"),)
    assert result.extra == (("a", "e"), ("b", "e"))
    assert result.reversed == (("c", "b"),)
    assert result.misoriented == (("c", "d"),)
    assert result.shd == 5
    assert (result.adjacency_precision, result.adjacency_recall) == (4 / 6, 4 / 5)
    assert (result.adjacency_f1, result.arrowhead_f1) == (8 / 11, 1 / 4)
    assert (result.arrowhead_precision, result.arrowhead_recall) == (1 / 4, 1 / 4)
    assert "reversed: (c, b)" in str(result)


def test_a_true_dag_becomes_its_class_only_where_that_is_fair():
    chain = dag_of(3, [(0, 1), (1, 2)])
    for search in (pc, fci, skeleton):
        assert compare(ask(search, oracle(chain)), chain).shd == 0
    assert compare(ask(pc, oracle(chain)), chain, equivalence=False).shd == 2
    assert compare(chain, chain).shd == 0
    assert len(compare(chain.reverse(), chain).reversed) == 2


def test_the_class_of_a_dag_is_causal_learns():
    for seed in range(10):
        dag = some_dag(seed, 9, 12)
        assert compare(dag2cpdag(to_causallearn(dag)), dag).shd == 0


def test_a_cyclic_truth_is_taken_as_it_is():
    cycle = nx.DiGraph(["ab", "bc", "ca"])
    assert compare(nx.DiGraph(["ab", "ba", "bc", "ca"]), cycle).misoriented == (("a", "b"),)


def test_truth_may_lack_isolated_nodes_but_not_misspell_them():
    found = dag_of("abc", ["ab"])
    assert compare(found, nx.DiGraph(["ab"])).shd == 0
    with pytest.raises(ValueError, match=r"\['B'\]"):
        compare(found, nx.DiGraph(["aB"]))


def test_causal_learns_results_are_compared_by_column(table):
    dag, data = dag_of(4, [(3, 1), (2, 1), (1, 0)]), np.zeros((5, 4))
    result = causallearn_pc(data, 0.05, "d_separation", true_dag=dag, show_progress=False)
    assert compare(result, dag).shd == compare(result.G, dag).shd == 0
    assert kinds(from_causallearn(result, "wxyz")) == dict.fromkeys(map(tuple, ["zx", "yx", "xw"]), "-->")
    result = causallearn_fci(data, "d_separation", true_dag=dag, show_progress=False)
    assert kinds(from_causallearn(result, range(4))) == {(3, 1): "o->", (2, 1): "o->", (1, 0): "-->"}
    assert compare(result, dag).shd == 0
    theirs = causallearn_pc(table.to_numpy(), show_progress=False)
    assert compare(pc(table, test="fisherz"), theirs).adjacency_f1 == 1


@pytest.mark.parametrize("search", [pc, fci])
def test_conversion_there_and_back(search):
    for seed in range(10):
        graph = ask(search, oracle(some_dag(seed, 9, 11), 7))
        again = from_causallearn(to_causallearn(graph), graph)
        assert (kinds(again), again.graph["kind"]) == (kinds(graph), graph.graph["kind"])


def test_causal_learn_reads_a_converted_graph():
    general = to_causallearn(nx.DiGraph(["bc", "ab"]))
    assert sorted(map(str, general.get_graph_edges())) == ["a --> b", "b --> c"]
    assert general.is_ancestor_of(general.get_node("a"), general.get_node("c"))
    assert not general.is_ancestor_of(general.get_node("c"), general.get_node("a"))


def test_to_dag_gives_a_member_of_the_class():
    for seed in range(30):
        truth = some_dag(seed, 8, 11)
        cpdag = ask(pc, oracle(truth))
        dag = to_dag(cpdag)
        assert nx.is_directed_acyclic_graph(dag)
        assert (list(dag), pairs(dag), v_structures(dag)) == (list(cpdag), pairs(truth), v_structures(truth))
        assert all(chosen == cpdag.has_edge(v, u) for u, v, chosen in dag.edges(data="chosen"))


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (nx.cycle_graph(4).to_directed(), r"\[0, 1, 2, 3\] cannot be directed"),
        (nx.cycle_graph(3, nx.DiGraph), "cycle"),
        (nx.path_graph(3), "skeleton"),
        (nx.DiGraph([(0, 1, {"kind": "o->"})], kind="PAG"), "hidden confounders"),
    ],
)
def test_to_dag_says_why_there_is_none(graph, message):
    with pytest.raises(ValueError, match=message):
        to_dag(graph)


def test_causal_learns_dag_keeps_its_names():
    a, b, c = nodes = [GraphNode(name) for name in "abc"]
    dag = Dag(nodes)
    dag.add_directed_edge(a, c)
    dag.add_directed_edge(b, c)
    assert kinds(from_causallearn(dag)) == {("a", "c"): "-->", ("b", "c"): "-->"}


def test_the_result_of_ges_is_a_cpdag():
    walk = np.random.default_rng(0).normal(size=(300, 3)).cumsum(axis=1)
    assert compare(ges(walk), dag_of(3, [(0, 1), (1, 2)])).shd == 0


def test_what_is_no_graph_is_named():
    with pytest.raises(TypeError, match=r"truth must be a networkx graph.*not list"):
        compare(nx.DiGraph(["ab"]), [("a", "b")])

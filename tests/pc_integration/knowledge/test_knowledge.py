import random
from itertools import permutations

import networkx as nx
import pytest
from causallearn.graph.GraphNode import GraphNode
from causallearn.utils.PCUtils.BackgroundKnowledge import BackgroundKnowledge
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.scenarios import linear, structural_model
from pc_integration import Knowledge, explain, fci, pc, skeleton
from tests.pc_integration.oracles import (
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

CHAIN = dag_of(3, [(0, 1), (1, 2)])


def test_true_knowledge_gives_what_the_dags_that_obey_it_share():
    for seed in range(60):
        dag = some_dag(seed, 5, 6 + seed % 3)
        required = random.Random(seed).sample(sorted(dag.edges), 2)
        obeying = [other for other in equivalent_dags(dag) if all(other.has_edge(*arc) for arc in required)]
        assert kinds(ask(pc, oracle(dag), knowledge=Knowledge(required=required))) == common_kinds(obeying)


def test_meeks_fourth_rule():
    dag = dag_of(4, [(0, 1), (0, 2), (0, 3), (1, 2), (2, 3)])
    graph = ask(pc, oracle(dag), knowledge=Knowledge(required=[(1, 2)]))
    assert (kinds(graph)[0, 3], kinds(graph)[0, 2]) == ("-->", "---")


@pytest.mark.parametrize("search", [pc, fci])
def test_a_required_edge_stays_although_a_test_separates_it(search):
    graph = ask(search, oracle(dag_of(3, [])), knowledge=Knowledge(required=[(2, 0)]))
    assert kinds(graph) == {(2, 0): "-->"}
    assert explain(graph, 0, 2).required
    assert "requires 2 --> 0" in graph.graph["conflicts"]


@pytest.mark.parametrize(("search", "kind"), [(pc, "---"), (fci, "o-o"), (skeleton, "---")])
@pytest.mark.parametrize("extra", [[], [(0, 2)]])
def test_a_forbidden_pair_invents_no_collider(search, kind, extra):
    dag = dag_of(3, [*CHAIN.edges, *extra])
    graph = ask(search, oracle(dag), knowledge=Knowledge(forbidden=[(0, 2), (2, 0)]))
    assert pairs(graph) == pairs(CHAIN)
    assert set(kinds(graph).values()) == {kind}


def test_a_tier_directs_an_edge_under_pc_but_gives_only_an_arrowhead_under_fci():
    test, knowledge = oracle(dag_of(3, [(2, 0), (2, 1)]), 2), Knowledge(tiers=[[1], [0]])
    assert kinds(ask(pc, test, knowledge=knowledge)) == {(1, 0): "-->"}
    assert kinds(ask(fci, test, knowledge=knowledge)) == {(1, 0): "o->"}


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(st.integers(0, 10**6), st.sampled_from([pc, fci]))
def test_knowledge_is_obeyed_however_wrong(seed, search):
    data, _ = structural_model(linear, seed, rows=100, nodes=7, edges=11)
    draw = random.Random(seed)
    order = draw.sample(range(7), 7)
    required = [tuple(sorted(draw.sample(order, 2), key=order.index)) for _ in range(2)]
    forbidden = [arc for arc in draw.sample(list(permutations(range(7), 2)), 12) if arc not in required]
    knowledge = Knowledge(required=required, forbidden=forbidden, tiers=[order[:2], order[5:]])
    found = kinds(graph := search(data, 0.2, test="fisherz", knowledge=knowledge))
    assert all(found[arc] == "-->" for arc in required)
    backwards = [(u, v) for u in order[5:] for v in order[:2]]
    assert all(found.get(arc, "<->") == "<->" for arc in forbidden + backwards)
    assert nx.is_directed_acyclic_graph(arrows(graph))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"required": [("a", "b")], "forbidden": [("a", "b")]}, r"requires and forbids.*'a', 'b'"),
        ({"required": [("a", "b"), ("b", "a")]}, "cycle, 'a' --> 'b' --> 'a'"),
        ({"required": [("a", "c"), ("c", "b")], "tiers": [["b"], ["a"]]}, "'b' in an earlier tier than 'a'"),
        ({"tiers": [["a"], ["a"]]}, r"'a'.*more than one tier"),
        ({"forbidden": [("a", "a")]}, "'a' to itself"),
        ({"required": ("ab", "cd")}, "pairs"),
        ({"required": [(["a", "b"], "c")]}, "pairs"),
        ({"tiers": [[["a"]]]}, "list of lists"),
        ({"tiers": ["age", "income"]}, "list of lists"),
    ],
)
def test_contradictions_and_wrong_shapes_are_named(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        Knowledge(**arguments)


def test_an_unknown_name_gets_a_hint(table):
    with pytest.raises(ValueError, match=r"'incom' \(did you mean 'income'"):
        pc(table.rename(columns={"a": "income"}), knowledge=Knowledge(tiers=[["incom"], ["b"]]))


def test_a_tetrad_file(tmp_path):
    path = tmp_path / "knowledge.txt"
    path.write_text(
        "/knowledge\r\naddtemporal\n\n2* c d\n1  a b\n// a note\nforbiddirect\na b\n\nrequiredirect\nb\tc\n"
    )
    assert Knowledge.from_tetrad(path) == Knowledge(
        tiers=[["a", "b"], ["c", "d"]], forbidden=[("a", "b"), ("c", "d"), ("d", "c")], required=[("b", "c")]
    )


@pytest.mark.parametrize(
    ("text", "message"), [("a,b\n", "not a Tetrad"), ("/knowledge\nforbiddirect\na b c\n", "line 3")]
)
def test_a_bad_tetrad_file(text, message, tmp_path):
    (tmp_path / "bad.txt").write_text(text)
    with pytest.raises(ValueError, match=message):
        Knowledge.from_tetrad(tmp_path / "bad.txt")


def test_causal_learns_knowledge_with_its_default_names():
    theirs = BackgroundKnowledge().add_required_by_node(GraphNode("X1"), GraphNode("X2"))
    assert kinds(ask(pc, oracle(CHAIN), knowledge=theirs)) == {(0, 1): "-->", (1, 2): "-->"}


def test_causal_learns_knowledge_means_what_it_does_there():
    nodes = [GraphNode(f"X{j}") for j in range(1, 13)]
    theirs = (
        BackgroundKnowledge().add_forbidden_by_pattern("X1", "X[23]").add_required_by_pattern("X4", "X1$")
    )
    for node, tier in [(4, 0), (5, 1), (6, 1), (4, 2), (7, 0), (8, 2)]:
        theirs.add_node_to_tier(nodes[node], tier)
    theirs.forbid_within_tier(1)
    theirs.remove_node_from_tier(nodes[8], 2)
    ours = Knowledge.from_causallearn(theirs, range(12))
    tier = {node: rank for rank, members in enumerate(ours.tiers) for node in members}
    for u, v in permutations(range(12), 2):
        backwards = u in tier and v in tier and tier[u] > tier[v]
        assert ((u, v) in ours.forbidden or backwards) == theirs.is_forbidden(nodes[u], nodes[v])
        assert ((u, v) in ours.required) == theirs.is_required(nodes[u], nodes[v])
    assert (9, 1) in ours.forbidden

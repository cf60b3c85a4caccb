import pytest

from benchmarks.hidden import faults, hidden_dag
from pc_integration import compare, fci, skeleton
from tests.pc_integration.oracles import (
    ask,
    dag_of,
    end_marks,
    kinds,
    oracle,
    pairs,
    some_dag,
    true_pag_marks,
)


def confounded(observed, arrows, spouses):
    hidden = [(observed + i, end) for i, pair in enumerate(spouses) for end in pair]
    return dag_of(observed, arrows + hidden)


def test_an_oracle_gives_the_true_skeleton_and_no_false_mark():
    for seed in range(24):
        dag, observed = hidden_dag(seed)
        graph = ask(fci, oracle(dag, observed))
        assert faults(graph, dag) == (0, 0)
        assert graph.graph["conflicts"] == ""
        assert compare(graph, dag).shd == 0


def test_every_mark_shared_by_the_equivalence_class_is_found():
    checked = 0
    for seed in range(30):
        dag = some_dag(seed, 7, 7)
        graph = ask(fci, oracle(dag, 5))
        if 3 <= len(pairs(graph)) <= 6:
            checked += 1
            assert end_marks(graph) == true_pag_marks(dag, 5)
    assert checked >= 15


@pytest.mark.parametrize(
    ("observed", "arrows", "spouses"),
    [
        pytest.param(4, [(0, 1), (2, 1), (3, 0), (3, 2), (3, 1)], [], id="rule 3"),
        pytest.param(4, [(0, 1), (2, 1), (1, 3), (2, 3)], [], id="rule 4, tail"),
        pytest.param(4, [(0, 1), (1, 3)], [(1, 2), (2, 3)], id="rule 4, collider"),
        pytest.param(5, [(0, 1), (1, 4), (2, 4)], [(1, 2), (2, 3), (3, 4)], id="rule 4, long"),
        pytest.param(4, [(0, 1), (0, 2), (1, 3), (2, 3)], [], id="rule 9"),
        pytest.param(4, [(0, 1), (0, 2), (1, 3), (2, 3), (0, 3)], [], id="a diamond with a chord"),
        pytest.param(5, [(0, 1), (0, 2), (0, 3), (0, 4), (1, 2), (2, 3), (3, 4)], [], id="all circles"),
    ],
)
def test_the_rarer_rules_agree_with_enumeration(observed, arrows, spouses):
    dag = confounded(observed, arrows, spouses)
    assert end_marks(ask(fci, oracle(dag, observed))) == true_pag_marks(dag, observed)


def test_an_edge_that_only_possible_dsep_removes():
    """Spirtes, Glymour and Scheines' example: only {1, 2, 3} separates 0 and 4, and 2 adjoins neither."""
    test = oracle(confounded(5, [(2, 1), (2, 3), (1, 4), (3, 0)], [(0, 1), (3, 4)]), 5)
    assert frozenset([0, 4]) in pairs(ask(skeleton, test))
    assert frozenset([0, 4]) not in pairs(ask(fci, test))
    assert frozenset([0, 4]) in pairs(ask(fci, test, max_depth=2))


def test_a_hidden_confounder_is_a_bidirected_edge():
    graph = ask(fci, oracle(confounded(4, [(0, 1), (3, 2)], [(1, 2)]), 4))
    assert kinds(graph) == {(0, 1): "o->", (3, 2): "o->", (1, 2): "<->", (2, 1): "<->"}

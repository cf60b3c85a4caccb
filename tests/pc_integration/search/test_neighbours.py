import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.scenarios import additive, structural_model
from pc_integration import Knowledge, explain, neighbours
from tests.pc_integration.oracles import Scripted, dag_of, oracle, pairs, some_dag

pytestmark = pytest.mark.filterwarnings("ignore::wgcm_ci.WGCMWarning")


@settings(max_examples=60, deadline=None, derandomize=True)
@given(seed=st.integers(0, 9999), edges=st.integers(0, 16), target=st.integers(0, 7))
def test_an_oracle_gives_exactly_the_targets_edges(seed, edges, target):
    dag = some_dag(seed, 8, edges)
    test = oracle(dag)
    assert pairs(neighbours(test.data, target, test=test)) == {pair for pair in pairs(dag) if target in pair}


@pytest.mark.parametrize(("best", "left"), [(0.02, {3}), (1e-5, {1, 3})])
def test_only_a_weak_edge_faces_a_column_that_is_no_neighbour(best, left):
    """Only {2, 3} separates 0 and 1, and 2 has fallen by the time that sets of two are tried."""

    def pvalue(x, y, given):
        if (x, y) == (0, 1):
            return 0.5 if given == {2, 3} else best if given == {3} else 1e-6
        return 0.5 if x == 1 or (y == 2 and 3 in given) else 1e-20

    test = Scripted(4, pvalue)
    assert set(neighbours(test.data, 0, test=test)[0]) == left


def test_a_descendant_that_only_its_own_parents_separate():
    test = oracle(dag_of(4, [(0, 1), (1, 3), (2, 1), (2, 3)]))
    graph = neighbours(test.data, 0, test=test)
    assert list(graph[0]) == [1]
    assert explain(graph, 0, 3).separating_set == (1, 2)
    with pytest.raises(ValueError, match="only at its target's pairs"):
        explain(graph, 1, 3)


def test_the_rest_of_the_graph_is_not_learnt():
    test = oracle(dag_of(30, [(j, j + 1) for j in range(29)]))
    neighbours(test.data, 0, test=test)
    assert all({x, y} & {0, 1} for x, y, _ in test.asked)


def test_on_data_in_any_order_of_columns():
    data, dag = structural_model(additive, 0, nodes=40, edges=50)
    target = max(dag, key=dag.in_degree)
    graph = neighbours(data, target, 0.01)
    assert (graph.is_directed(), set(graph[target])) == (False, set(nx.all_neighbors(dag, target)))
    assert {39 - node for node in neighbours(np.fliplr(data), 39 - target, 0.01)[39 - target]} == set(
        graph[target]
    )


def test_knowledge_and_a_misspelt_target(table):
    found = set(neighbours(table, "a")["a"])
    kept, stranger = min(found), min(set(table) - found - {"a"})
    knowledge = Knowledge(required=[(stranger, "a"), (kept, stranger)], forbidden=[("a", kept), (kept, "a")])
    graph = neighbours(table, "a", knowledge=knowledge)
    assert pairs(graph) == {frozenset(("a", other)) for other in found - {kept} | {stranger}}
    with pytest.raises(ValueError, match="target names 'h'"):
        neighbours(table, "h")

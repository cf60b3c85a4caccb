"""Adjustment sets against all subsets. A set is valid if it gives a random linear model's effect."""

from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pytest

from pc_integration._effects.adjustment import Question
from pc_integration._effects.cases import Obstacle, cpdag_cases, pag_case
from pc_integration._graph import marks_of
from pc_integration._orientation import pag_of
from tests.pc_integration.oracles import common_kinds, equivalent_dags, some_dag


class Linear:
    def __init__(self, dag, seed=0):
        rng, count = np.random.default_rng(seed), len(dag)
        weights = nx.to_numpy_array(dag, range(count)) * rng.uniform(0.5, 1.5, (count, count))
        self.total = np.linalg.inv(np.eye(count) - weights)
        self.covariance = self.total.T @ np.diag(rng.uniform(0.5, 1.5, count)) @ self.total

    def regression(self, x, y, given):
        """The slope on x, and its asymptotic variance."""
        used = [x, *given]
        inverse = np.linalg.inv(self.covariance[np.ix_(used, used)])
        slopes = inverse @ self.covariance[used, y]
        return slopes[0], (self.covariance[y, y] - slopes @ self.covariance[used, y]) * inverse[0, 0]

    def valid_sets(self, x, y, observed):
        """With the variance of each."""
        others = [z for z in observed if z not in (x, y)]
        fits = {
            frozenset(given): self.regression(x, y, given)
            for size in range(len(others) + 1)
            for given in combinations(others, size)
        }
        return {
            given: variance
            for given, (slope, variance) in fits.items()
            if abs(slope - self.total[x, y]) < 1e-9
        }


def cases_of(graph, x, y, hidden=(), selected=()):
    question = Question(x, y, frozenset(hidden), frozenset(selected))
    return cpdag_cases(marks_of(graph), question, lambda arrow: [arrow])


def shared_graph(dags):
    graph = nx.empty_graph(dags[0], nx.DiGraph)
    graph.add_edges_from(common_kinds(dags))
    return graph


def check_dag(seed):
    dag = some_dag(seed, 6, 9)
    model = Linear(dag, seed)
    for x, y in permutations(dag, 2):
        (case,) = cases_of(dag, x, y)
        assert (case.answer is None) == (not nx.has_path(dag, x, y))
        if case.answer is not None:
            valid = model.valid_sets(x, y, dag)
            assert valid[case.answer] == pytest.approx(min(valid.values()))


def check_latent(seed):
    dag = some_dag(seed, 7, 11)
    model, found = Linear(dag, seed), set()
    for x, y in permutations(range(5), 2):
        if nx.has_path(dag, x, y):
            (case,) = cases_of(dag, x, y, hidden=[5, 6])
            valid = model.valid_sets(x, y, range(5))
            assert case.answer in valid if valid else isinstance(case.answer, Obstacle)
            found.add(bool(valid))
    return found


def check_cpdag(seed, known=0):
    """The effects of the cases are, once each, the effects in all the DAGs of the class."""
    dag = some_dag(seed, 6, 8)
    dags = [each for each in equivalent_dags(dag) if all(each.has_edge(*e) for e in list(dag.edges)[:known])]
    graph, model, most = shared_graph(dags), Linear(dag, seed), 0
    for x, y in permutations(dag, 2):
        cases = cases_of(graph, x, y)
        ours = [0 if case.answer is None else model.regression(x, y, case.answer)[0] for case in cases]
        theirs = set()
        for each in dags:
            truth = model.regression(x, y, each.pred[x])[0] if nx.has_path(each, x, y) else 0
            theirs.add(round(truth, 7))
            holds = [any(all(each.has_edge(*e) for e in way) for way in case.conditions) for case in cases]
            assert sum(holds) == 1
            assert ours[holds.index(True)] == pytest.approx(truth)
        assert len(cases) == len(theirs)
        most = max(most, len(cases))
    return most


def check_pag(seed):
    """Each set is valid in the hidden truth, and where it reports confounding no set is."""
    dag = some_dag(seed, 8, 10)
    marks, model, sets = pag_of(dag, range(6)), Linear(dag, seed), 0
    for x, y in permutations(range(6), 2):
        answer = pag_case(marks, Question(x, y)).answer
        if answer is None:
            assert not nx.has_path(dag, x, y)
        elif isinstance(answer, frozenset):
            assert answer in model.valid_sets(x, y, range(6))
            sets += 1
        elif answer.kind == "confounded":
            assert not model.valid_sets(x, y, range(6))
    return sets


def test_a_dags_set_is_the_most_efficient_valid_one():
    for seed in range(10):
        check_dag(seed)


def test_with_latent_nodes_a_set_is_found_whenever_there_is_one():
    assert set().union(*map(check_latent, range(25))) == {False, True}


@pytest.mark.parametrize("known", [0, 1])
def test_a_cpdag_gives_each_effect_of_its_class_once(known):
    assert max(check_cpdag(seed, known) for seed in range(8)) > 2


def test_a_pags_answer_holds_in_the_dag_behind_it():
    assert sum(map(check_pag, range(50))) > 10


def test_a_graph_with_no_dag_still_gives_each_effect():
    square = nx.cycle_graph("xayb").to_directed()
    assert {case.answer for case in cases_of(square, "x", "y")} == {None, *map(frozenset, ["", "a", "b"])}


def test_an_undecided_edge_at_a_mediator_is_allowed_for():
    graph = nx.DiGraph(["px", "pw", "xm", "my", "wm", "mw"])
    assert [case.answer for case in cases_of(graph, "x", "y")] == [frozenset("p")]


def test_selection_is_conditioned_on():
    graph = nx.DiGraph(["xy", "ax", "as", "bs", "by"])
    assert cases_of(graph, "x", "y", hidden="bs")[0].answer == frozenset()
    assert cases_of(graph, "x", "y", hidden="bs", selected="s")[0].answer == frozenset("a")
    assert cases_of(nx.DiGraph(["xy", "ys"]), "x", "y", "s", "s")[0].answer.kind == "selected"

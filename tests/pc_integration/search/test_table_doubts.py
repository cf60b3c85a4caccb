"""The searches warn once of a cluster or of gaps, and mark those edges alone."""

import warnings

import numpy as np
import pytest

from benchmarks.clusters import questionnaire
from benchmarks.gaps import GAPS, with_gaps
from pc_integration import fci, hybrid, pc


def searched(search, table, phrase, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        graph = search(table, 0.01, **options)
    (message,) = (str(warning.message) for warning in caught if phrase in str(warning.message))
    return graph.to_undirected(), message


@pytest.mark.parametrize(("search", "test"), [(hybrid, "wgcm"), (pc, "wgcm"), (fci, "fisherz")])
def test_a_cluster(search, test):
    table = questionnaire(np.random.default_rng(0), items=5)
    graph, message = searched(search, table, "hidden common cause", test=test)
    assert "'c0', 'c1', 'c2', 'c3', 'c4'" in message
    assert [{u, v} for u, v, reliable in graph.edges(data="reliable") if reliable] == [{"tea", "sleep"}]


@pytest.mark.parametrize("search", [hybrid, pc])
def test_gaps(search):
    table = with_gaps(np.random.default_rng(0), *GAPS["y, steeply by the common effect"])
    graph, message = searched(search, table[["x", "y", "s", "out"]], "is missing depends on")
    assert "'y' is missing depends on 's'" in message
    assert [{u, v} for u, v, reliable in graph.edges(data="reliable") if not reliable] == [{"x", "y"}]

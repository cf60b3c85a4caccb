"""The registered tests inside causal-learn's own, unpatched functions."""

import copy
import pickle

import numpy as np
import pytest
from causallearn.search.ConstraintBased.CDNOD import cdnod
from causallearn.search.ConstraintBased.FCI import fci
from causallearn.search.ConstraintBased.PC import pc
from causallearn.utils.cit import CIT, CIT_Base

from wgcm_ci import WGCM, WGCMWarning, wgcm_test

NAMES = {"wgcm": "extended", "wgcm_fix": "fix", "wgcm_est": "est", "gcm": "gcm"}
TRUE_EDGES = {(0, 2), (1, 2), (2, 3)}


@pytest.fixture
def data(rng):
    """0 -> 2 <- 1, and 2 -> 3."""
    a, b, *noise = rng.normal(size=(4, 500))
    c = a + np.tanh(2 * b) + 0.6 * noise[0]
    return np.column_stack([a, b, c, np.tanh(c) + 0.4 * noise[1]])


def edges(graph):
    return {(int(u), int(v)) for u, v in zip(*np.nonzero(np.triu(graph.graph)), strict=True)}


@pytest.mark.parametrize("name", NAMES)
def test_cit_gives_the_named_variant(data, name):
    test = CIT(data, name, regressor="linear")
    expected = wgcm_test(data[:, 0], data[:, 3], data[:, 2], variant=NAMES[name], regressor="linear")
    assert isinstance(test, CIT_Base)
    assert test.method == name
    pvalue = test(np.int64(0), 3, (np.int64(2),))
    assert type(pvalue) is float
    assert pvalue == pytest.approx(expected.pvalue, rel=1e-12)  # the sums run over the rows in another order


@pytest.mark.parametrize("name", NAMES)
def test_pc_fci_and_cdnod_find_the_graph(data, name):
    options = {"show_progress": False, "regressor": "spline", "random_state": 1}
    assert edges(pc(data, 0.01, name, **options).G) == TRUE_EDGES
    assert edges(fci(data, name, 0.01, **options)[0]) == TRUE_EDGES
    domain = np.repeat([[0], [1]], 250, axis=0)
    data[250:, 3] += 1
    assert edges(cdnod(data, domain, 0.01, name, **options).G) == TRUE_EDGES | {(3, 4)}


def test_pc_finds_an_edge_that_fisher_z_misses(rng):
    x = rng.uniform(-2, 2, 400)
    data = np.column_stack([x, x * x + rng.normal(size=400)])
    assert edges(pc(data, 0.01, "wgcm", show_progress=False).G) == {(0, 1)}
    assert edges(pc(data, 0.01, "fisherz", show_progress=False).G) == set()


def test_a_misspelt_or_misdelivered_keyword_is_not_swallowed(data):
    with pytest.raises(TypeError, match="Did you mean 'regressor'"):
        pc(data, 0.05, "wgcm", show_progress=False, regresor="linear")
    with pytest.raises(ValueError, match="use the test 'wgcm'"):
        CIT(data, "gcm", variant="fix")
    with pytest.warns(WGCMWarning, match="max_k has no effect"):
        cdnod(data, np.repeat([[0], [1]], 250, axis=0), 0.05, "gcm", show_progress=False, max_k=1)


def test_copies_share_the_cache_and_pickles_give_the_same_answers(data):
    test = WGCM(data, variant="est", random_state=None)
    assert copy.deepcopy(test) is test
    assert pickle.loads(pickle.dumps(test))(0, 3, [2]) == test(0, 3, [2])

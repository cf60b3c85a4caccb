"""How `check`, `strengths` and `report` match a graph with a table."""

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from causallearn.search.ConstraintBased.PC import pc as their_pc

from pc_integration import check, report, strengths


@pytest.fixture
def collider():
    a, b, noise = np.random.default_rng(0).normal(size=(3, 300))
    return pd.DataFrame({"up": a, "down": b, "both": a - b + noise})


def test_causal_learns_default_names_stand_for_the_columns(collider, tmp_path):
    theirs = their_pc(collider.to_numpy(), show_progress=False)
    sites = collider.assign(site=np.arange(300) // 5)
    found = strengths(theirs, sites, groups="site")
    assert found[["source", "trend"]].to_numpy().tolist() == [["up", "increasing"], ["down", "decreasing"]]
    assert check(theirs, collider.to_numpy()).n_tests == 1
    report(theirs.G, collider, tmp_path / "page.html")
    assert "both falls as down rises" in (tmp_path / "page.html").read_text("utf-8")
    with pytest.raises(ValueError, match="'X1'"):
        check(theirs, sites)  # one column more, so the order is not sure


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize("options", [{}, {"categorical": "code"}])
def test_columns_outside_the_graph_are_ignored(collider, frame, options):
    others = {"name": [f"n{i}" for i in range(300)], "code": np.arange(300) % 3}
    graph = nx.DiGraph([("up", "both"), ("down", "both")])
    found = strengths(graph, frame(others | collider.to_dict("list")), **options)
    pd.testing.assert_frame_equal(found, strengths(graph, collider), rtol=1e-9)  # the rows' order rounds


def test_a_position_in_categorical_counts_every_column(collider):
    table = collider.assign(down=np.sign(collider["down"]) + (collider["down"] > 1))
    assert strengths(nx.DiGraph([("down", "both")]), table, categorical=[1])["trend"][0] == "categories"


def test_a_near_miss_gets_its_remedy(collider):
    with pytest.raises(ValueError, match="Did you mean 'up'"):
        check(nx.DiGraph([("UP", "both")]), collider)
    with pytest.raises(TypeError, match=r"read_graph\('mine.dot'\)"):
        check("mine.dot", collider)

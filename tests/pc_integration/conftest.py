import matplotlib.pyplot as plt
import networkx as nx
import pandas as pd
import pytest

from benchmarks.scenarios import additive, structural_model


@pytest.fixture
def table():
    data, _ = structural_model(additive, seed=1, rows=300, nodes=7, edges=9)
    return pd.DataFrame(data, columns=list("abcdefg"))


@pytest.fixture(autouse=True)
def _figures_off_screen():
    plt.switch_backend("agg")
    yield
    plt.close("all")


@pytest.fixture
def pag():
    """The graph behind the files in samples/: each kind of edge, and an isolated node."""
    graph = nx.DiGraph(kind="PAG", test="wgcm", alpha=0.05)
    graph.add_nodes_from(["age", "dose", "Größe", "pulse", "=risk", "site"])
    graph.add_edge("age", "dose", kind="o->", pvalue=1e-12, reliable=True)
    graph.add_edge("dose", "pulse", kind="-->", pvalue=0.02, reliable=False)
    for u, v, kind in [("age", "Größe", "o-o"), ("pulse", "=risk", "<->")]:
        graph.add_edges_from([(u, v), (v, u)], kind=kind, pvalue=0.001, reliable=True)
    return graph

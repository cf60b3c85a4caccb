"""The tests that users would otherwise run, behind the interface of ours."""

from __future__ import annotations

import networkx as nx
import numpy as np
import pandas as pd
from causallearn.search.ConstraintBased.PC import pc
from causallearn.utils.cit import CIT


def _numbers(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> np.ndarray:
    """The peers take numbers alone, so they get the codes of categories."""
    if all(isinstance(part, np.ndarray) for part in (x, y, z)):
        return np.column_stack([x, y, z]).astype(float)
    table = pd.concat([pd.DataFrame(part) for part in (x, y, z)], axis=1, ignore_index=True)
    return table.apply(lambda c: c.cat.codes if c.dtype == "category" else c).to_numpy(dtype=float)


def rcot_pvalue(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> float:
    from andrey.core.ci import make_indep_test

    data = _numbers(x, y, z)
    return float(make_indep_test("rcot", data)(0, 1, range(2, data.shape[1])))


def causallearn_pvalue(test: str, x: np.ndarray, y: np.ndarray, z: np.ndarray) -> float:
    data = _numbers(x, y, z)
    return float(CIT(data, test)(0, 1, list(range(2, data.shape[1]))))


def rcot_pc(data: np.ndarray, alpha: float = 0.05) -> nx.DiGraph:
    import andrey

    graph = nx.DiGraph(kind="CPDAG")
    graph.add_nodes_from(range(data.shape[1]))
    for u, v, kind in andrey.pc(data, alpha=alpha, indep_test="rcot").structure.oriented_edges():
        if kind == "directed":
            graph.add_edge(u, v, kind="-->")
        else:
            graph.add_edges_from([(u, v), (v, u)], kind="<->" if kind == "bidirected" else "---")
    return graph


def causallearn_pc(data: np.ndarray, test: str, alpha: float = 0.05) -> nx.Graph:
    """The skeleton from causal-learn's own search."""
    return nx.from_numpy_array(pc(data, alpha, test, show_progress=False).G.graph != 0)

"""The public searches: `pc`, `fci` and `skeleton`."""

import os
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from causallearn.utils.cit import CIT_Base
from causallearn.utils.PCUtils.BackgroundKnowledge import BackgroundKnowledge

from wgcm_ci._border import Pool, Progress, warn

from .._knowledge import Knowledge
from .colliders import Rule
from .run import Plan, make_plan, run

_EDGES_NAMED = 5


def pc(
    data: np.ndarray | pd.DataFrame,
    alpha: float = 0.05,
    *,
    test: str | CIT_Base = "wgcm",
    max_depth: int | None = None,
    knowledge: Knowledge | BackgroundKnowledge | None = None,
    colliders: Rule = "contrast",
    n_jobs: int | None = 1,
    client: Any = None,
    progress: bool | None = None,
    cache_path: str | os.PathLike[str] | None = None,
    **test_options: Any,
) -> nx.DiGraph:
    """Learn a CPDAG with PC-stable, assuming that no hidden variable causes two of the columns.

    Parameters
    ----------
    data
        A DataFrame or a 2-D array, with a column for each variable.
    alpha
        An edge falls when a test's p-value exceeds this. A smaller value gives a sparser graph.
    test
        Any name that causal-learn knows, or a test made from `data`, whose caches are then reused.
    max_depth
        The largest conditioning set of any test; None for no limit.
    knowledge
        Required edges, forbidden edges and tiers.
    colliders
        What decides a collider: "contrast", the larger p-value of the separating set with and without the
        middle node; "max_p", the largest over more sets, which is slower and more accurate;
        "conservative", all separating sets, or else the triple stays open; "sepset", the first one found.
    n_jobs
        The number of processes, or -1 for one a core. It does not change the result.
    client
        A Dask client, to test on its workers instead. joblib's "dask" backend serves too.
    progress
        Whether to show a bar on stderr; None shows it once a run gets long.
    cache_path
        A file that keeps the tests' results, from which an interrupted run resumes.
    **test_options
        Passed to the test's constructor.

    Returns
    -------
    networkx.DiGraph
        Its nodes are the column labels, or 0..d-1 for an array. An arc's `kind` is "-->", or "---" on two
        opposite arcs; `pvalue` is the largest seen for the pair; `reliable` is False if the edge rests on
        an unreliable test. `graph.graph["conflicts"]` has a line for each contradiction that was resolved.

    Warns
    -----
    WGCMWarning
        Once, if any edge rests on an unreliable test.
    """
    options = test_options | {"cache_path": cache_path}
    plan = make_plan("CPDAG", data, alpha, test, max_depth, knowledge, colliders, options)
    return _search(plan, n_jobs, client, progress)


def fci(
    data: np.ndarray | pd.DataFrame,
    alpha: float = 0.05,
    *,
    test: str | CIT_Base = "wgcm",
    max_depth: int | None = None,
    knowledge: Knowledge | BackgroundKnowledge | None = None,
    colliders: Rule = "contrast",
    n_jobs: int | None = 1,
    client: Any = None,
    progress: bool | None = None,
    cache_path: str | os.PathLike[str] | None = None,
    **test_options: Any,
) -> nx.DiGraph:
    """Learn a PAG with FCI, which allows hidden confounders but no selection bias.

    The arguments and the attributes are those of `pc`; `max_depth` also bounds the sets drawn from
    Possible-D-SEP. An arc's `kind` is "-->" or "o->", or "<->" or "o-o" on two opposite arcs.
    """
    options = test_options | {"cache_path": cache_path}
    plan = make_plan("PAG", data, alpha, test, max_depth, knowledge, colliders, options)
    return _search(plan, n_jobs, client, progress)


def skeleton(
    data: np.ndarray | pd.DataFrame,
    alpha: float = 0.05,
    *,
    test: str | CIT_Base = "wgcm",
    max_depth: int | None = None,
    knowledge: Knowledge | BackgroundKnowledge | None = None,
    n_jobs: int | None = 1,
    client: Any = None,
    progress: bool | None = None,
    cache_path: str | os.PathLike[str] | None = None,
    **test_options: Any,
) -> nx.Graph:
    """Learn PC's edges without their directions. The arguments and the attributes are those of `pc`."""
    options = test_options | {"cache_path": cache_path}
    plan = make_plan("skeleton", data, alpha, test, max_depth, knowledge, "sepset", options)
    return _search(plan, n_jobs, client, progress)


def _search(plan: Plan, n_jobs: int | None, client: Any, progress: bool | None) -> Any:
    with Progress(progress, "test") as bar, Pool(plan.subject.test, n_jobs=n_jobs, client=client) as pool:
        graph = run(plan, pool, bar)
    _warn_of_unreliable_edges(graph)
    return graph


def _warn_of_unreliable_edges(graph: nx.Graph) -> None:
    edges = nx.Graph(graph).edges(data="reliable")
    if doubtful := [f"{u} - {v}" for u, v, reliable in edges if not reliable]:
        named = ", ".join(doubtful[:_EDGES_NAMED]) + (", ..." if len(doubtful) > _EDGES_NAMED else "")
        warn(
            f"{len(doubtful)} of {len(edges)} edges rest on unreliable tests and may be spurious: {named}. "
            "They have reliable=False, and explain(graph, a, b) gives the reason."
        )

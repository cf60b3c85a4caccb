"""The public searches: `pc`, `fci` and `skeleton`."""

from __future__ import annotations

import os
from typing import Any

import networkx as nx
from causallearn.utils.cit import CIT_Base
from causallearn.utils.PCUtils.BackgroundKnowledge import BackgroundKnowledge

from wgcm_ci._parallel import Pool
from wgcm_ci._warnings import warn

from ._colliders import Rule
from ._columns import Table, as_table
from ._knowledge import Knowledge
from ._make_test import make_test
from ._progress import Progress
from ._run import Plan, make_plan, run
from ._tester import Test

_EDGES_NAMED = 5


def pc(
    data: Table,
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
    table = as_table(data)
    plan = make_plan("CPDAG", table, alpha, max_depth, knowledge, colliders)
    made = make_test(table, plan.columns, test, cache_path, test_options)
    return _search(plan, made, n_jobs, client, progress)


def fci(
    data: Table,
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
    table = as_table(data)
    plan = make_plan("PAG", table, alpha, max_depth, knowledge, colliders)
    made = make_test(table, plan.columns, test, cache_path, test_options)
    return _search(plan, made, n_jobs, client, progress)


def skeleton(
    data: Table,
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
    table = as_table(data)
    plan = make_plan("skeleton", table, alpha, max_depth, knowledge, "sepset")
    made = make_test(table, plan.columns, test, cache_path, test_options)
    return _search(plan, made, n_jobs, client, progress)


def _search(plan: Plan, test: Test, n_jobs: int | None, client: Any, progress: bool | None) -> Any:
    with Progress(progress, "test") as bar, Pool(test, n_jobs=n_jobs, client=client) as pool:
        graph = run(plan, test, pool, bar)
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

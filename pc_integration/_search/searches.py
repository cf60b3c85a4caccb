"""The public searches: `pc`, `hybrid`, `fci`, `skeleton` and `neighbours`."""

import os
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from causallearn.utils.cit import CIT_Base
from causallearn.utils.PCUtils.BackgroundKnowledge import BackgroundKnowledge

from wgcm_ci._border import Pool, Progress, position_of

from .._knowledge import Knowledge
from .._time import finish
from .colliders import Rule
from .doubts import warn_of_doubts
from .plan import Correction, Plan, make_plan
from .run import run


def pc(
    data: np.ndarray | pd.DataFrame,
    alpha: float = 0.05,
    *,
    test: str | CIT_Base = "wgcm",
    max_depth: int | None = None,
    knowledge: Knowledge | BackgroundKnowledge | None = None,
    colliders: Rule = "contrast",
    correction: Correction = None,
    lags: int | None = None,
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
        Once each for edges that may be spurious, absent edges that may be real, and columns that stand in
        for each other.
    """
    options = test_options | {"cache_path": cache_path}
    plan = make_plan(
        "pc",
        data,
        alpha,
        test=test,
        correction=correction,
        max_depth=max_depth,
        knowledge=knowledge,
        colliders=colliders,
        lags=lags,
        options=options,
    )
    return _search(plan, n_jobs, client, progress)


def hybrid(
    data: np.ndarray | pd.DataFrame,
    alpha: float = 0.05,
    *,
    test: str | CIT_Base = "wgcm",
    max_depth: int | None = None,
    knowledge: Knowledge | BackgroundKnowledge | None = None,
    colliders: Rule = "contrast",
    correction: Correction = "bh",
    hidden: bool = False,
    lags: int | None = None,
    n_jobs: int | None = 1,
    client: Any = None,
    progress: bool | None = None,
    cache_path: str | os.PathLike[str] | None = None,
    **test_options: Any,
) -> nx.DiGraph:
    """Learn a CPDAG by a search over causal orders, and tests. Choose it where no cause is hidden.

    A nonlinear score proposes parents, the test decides each edge given the effect's other parents, and PC
    adds what the score missed. It keeps many true edges that `pc` loses among closely related columns.

    The arguments and the attributes are those of `pc`; `colliders` judges the triples that the score does
    not. With a test that need not read the table, such as an oracle or one of your own, it is `pc`.
    """
    options = test_options | {"cache_path": cache_path}
    plan = make_plan(
        "hybrid",
        data,
        alpha,
        test=test,
        correction=correction,
        max_depth=max_depth,
        knowledge=knowledge,
        colliders=colliders,
        hidden=hidden,
        lags=lags,
        options=options,
    )
    return _search(plan, n_jobs, client, progress)


def fci(
    data: np.ndarray | pd.DataFrame,
    alpha: float = 0.05,
    *,
    test: str | CIT_Base = "wgcm",
    max_depth: int | None = None,
    knowledge: Knowledge | BackgroundKnowledge | None = None,
    colliders: Rule = "contrast",
    correction: Correction = None,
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
    plan = make_plan(
        "fci",
        data,
        alpha,
        test=test,
        correction=correction,
        max_depth=max_depth,
        knowledge=knowledge,
        colliders=colliders,
        options=options,
    )
    return _search(plan, n_jobs, client, progress)


def skeleton(
    data: np.ndarray | pd.DataFrame,
    alpha: float = 0.05,
    *,
    test: str | CIT_Base = "wgcm",
    max_depth: int | None = None,
    knowledge: Knowledge | BackgroundKnowledge | None = None,
    correction: Correction = None,
    n_jobs: int | None = 1,
    client: Any = None,
    progress: bool | None = None,
    cache_path: str | os.PathLike[str] | None = None,
    **test_options: Any,
) -> nx.Graph:
    """Learn PC's edges without their directions. The arguments and the attributes are those of `pc`."""
    options = test_options | {"cache_path": cache_path}
    plan = make_plan(
        "skeleton",
        data,
        alpha,
        test=test,
        correction=correction,
        max_depth=max_depth,
        knowledge=knowledge,
        options=options,
    )
    return _search(plan, n_jobs, client, progress)


def neighbours(
    data: np.ndarray | pd.DataFrame,
    target: Hashable,
    alpha: float = 0.05,
    *,
    test: str | CIT_Base = "wgcm",
    max_depth: int | None = None,
    knowledge: Knowledge | BackgroundKnowledge | None = None,
    correction: Correction = None,
    n_jobs: int | None = 1,
    client: Any = None,
    progress: bool | None = None,
    cache_path: str | os.PathLike[str] | None = None,
    **test_options: Any,
) -> nx.Graph:
    """Find one column's direct causes and effects, without learning the rest of the graph.

    `target` is the column's label, or its position in an array. The other arguments and the attributes are
    those of `skeleton`. The graph has every column as a node, and only the target's edges.
    """
    options = test_options | {"cache_path": cache_path}
    plan = make_plan(
        "neighbours",
        data,
        alpha,
        test=test,
        correction=correction,
        max_depth=max_depth,
        knowledge=knowledge,
        options=options,
    )
    node = plan.dataset.columns.index(position_of(target, plan.dataset.labels, "target", names_first=True))
    return _search(replace(plan, target=node), n_jobs, client, progress)


def _search(plan: Plan, n_jobs: int | None, client: Any, progress: bool | None) -> Any:
    with Progress(progress, "test") as bar, Pool(plan.dataset.test, n_jobs=n_jobs, client=client) as pool:
        graph = run(plan, pool, bar)
    if plan.lagged is not None:
        finish(graph, plan.lagged)
    warn_of_doubts(graph, suggest_hybrid=plan.kind != "hybrid")
    return graph

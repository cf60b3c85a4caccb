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

    The other searches take the same parameters, and they are described only here.

    Parameters
    ----------
    data
        A data frame or a 2-D array, with a column for each variable.
    alpha
        An edge is removed when a test's p-value exceeds this. A smaller value gives a sparser graph.
    test
        Any name that causal-learn knows, or a test made from `data`, whose caches are then reused.
    max_depth
        The largest conditioning set of any test; None for no limit.
    knowledge
        Required edges, forbidden edges and tiers.
    colliders
        How to decide whether z is a collider in x - z - y. "contrast" tests the set that separated x and y
        with and without z, and believes the larger p-value. "max_p" does so over more sets, which is slower
        and more accurate. "conservative" leaves the triple open unless all separating sets agree. "sepset"
        believes the first separating set.
    correction
        With "bh", for Benjamini-Hochberg, an edge stays only if its q-value is at most `alpha`, so that
        `alpha` bounds the expected share of false edges. With None, `alpha` is the level of each test.
    lags
        For a time series, the number of earlier steps to add as possible causes. It needs `time=`. The node
        of the column "rain" two steps earlier is "rain (t-2)".
    n_jobs
        The number of processes, or -1 for one on each core. It does not change the result.
    client
        A Dask client, to test on its workers instead. joblib's "dask" backend serves too.
    progress
        Whether to show a bar on stderr; None shows it once a run gets long.
    cache_path
        A file that keeps the tests' results, from which an interrupted run resumes.
    **test_options
        Passed to the test, such as `groups=` and `time=`. `wgcm_ci.WGCM` lists them.

    Returns
    -------
    networkx.DiGraph
        Its nodes are the column labels, or 0..d-1 for an array. An arc's `kind` is "-->", or "---" on two
        opposite arcs. Its `pvalue` is the largest that the pair's tests gave, and `qvalue` corrects that for
        the number of pairs. `reliable` is False if the edge is in doubt, and `explain` then says why.
        `graph.graph["conflicts"]` has a line for each contradiction that was resolved.

    Warns
    -----
    WGCMWarning
        Once for each cause of doubt, with the edges that it concerns and the remedy.

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> from pc_integration import pc
    >>> rain, sun, noise = np.random.default_rng(0).normal(size=(3, 500))
    >>> graph = pc(pd.DataFrame({"rain": rain, "sun": sun, "crop": rain**2 + sun + noise}))
    >>> list(graph.edges(data="kind"))
    [('rain', 'crop', '-->'), ('sun', 'crop', '-->')]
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
    """Learn a graph by a search over causal orders and by tests. It is the search that we recommend.

    A nonlinear score proposes each column's parents, and the test decides each edge given the effect's other
    parents. This keeps many true edges that `pc` loses among closely related columns. With a test that need
    not read the table, such as an oracle, there is no score, and the steps are those of `pc` or `fci`.

    `pc` describes the parameters. Here `correction` is on by default, and `colliders` judges only the
    triples that the score does not.

    Parameters
    ----------
    hidden
        Whether to allow for hidden common causes. The result is then a PAG, with the marks of `fci`.

    Returns
    -------
    networkx.DiGraph
        As from `pc`, and each arc also has its support. The search over orders is repeated on 16 halves of
        the rows. `adjacency` is the share of those that have the edge, and `direction` the share that have
        this arrow. An arrow is called sure if its `direction` is at least 0.75.

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> from pc_integration import hybrid
    >>> rain, sun, noise = np.random.default_rng(0).normal(size=(3, 500))
    >>> table = pd.DataFrame({"rain": rain, "sun": sun, "crop": rain + sun + noise})
    >>> list(hybrid(table).edges(data="direction"))
    [('rain', 'crop', 1.0), ('sun', 'crop', 1.0)]
    >>> list(hybrid(table, hidden=True).edges(data="kind"))
    [('rain', 'crop', 'o->'), ('sun', 'crop', 'o->')]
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
    """Learn a PAG with the textbook FCI, which allows for hidden common causes but not for selection bias.

    `hybrid` with `hidden=True` is usually more accurate. The parameters and the attributes are those of
    `pc`, and `max_depth` also bounds the sets drawn from Possible-D-SEP. An arc's `kind` is "-->" or "o->",
    or "<->" or "o-o" on two opposite arcs.

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> from pc_integration import fci
    >>> a, d, hidden, first, second = np.random.default_rng(1).normal(size=(5, 1000))
    >>> table = pd.DataFrame({"a": a, "b": a + hidden + first, "c": d + hidden + second, "d": d})
    >>> fci(table).edges["b", "c"]["kind"]
    '<->'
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
    """Learn PC's edges without their directions. The parameters and the attributes are those of `pc`.

    Examples
    --------
    >>> from pc_integration import read_table, skeleton
    >>> skeleton(read_table("examples/greenhouse.csv")).has_edge("growth", "temperature")
    True
    """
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

    `target` is the column's label, or its position in an array. The other parameters and the attributes are
    those of `pc`. The graph has every column as a node, and only the target's edges.

    Examples
    --------
    >>> from pc_integration import neighbours, read_table
    >>> sorted(neighbours(read_table("examples/greenhouse.csv"), "harvest")["harvest"])
    ['growth', 'mould']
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

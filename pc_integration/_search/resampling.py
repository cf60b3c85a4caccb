"""How often each edge is found when the search is repeated on part of the rows.

The rows are drawn without replacement (Meinshausen and Bühlmann's stability selection). A flexible regression
would fit a repeated row's noise, and any test would count it as fresh evidence.
"""

from collections import Counter
from dataclasses import replace
from typing import Any, Literal

import networkx as nx
import numpy as np
import pandas as pd
from causallearn.utils.cit import CIT_Base
from causallearn.utils.PCUtils.BackgroundKnowledge import BackgroundKnowledge

from wgcm_ci import WGCM
from wgcm_ci._border import FEWEST_ROWS, Pool, Progress, check_count, check_share

from .._knowledge import Knowledge
from .._time import finish
from .colliders import Rule
from .plan import Correction, Kind, Plan, make_plan
from .run import run

ALGORITHMS: dict[str, Kind] = {"pc": "pc", "fci": "fci", "hybrid": "hybrid"}


def bootstrap(
    data: np.ndarray | pd.DataFrame,
    alpha: float = 0.05,
    *,
    algorithm: str = "pc",
    n_resamples: int = 100,
    fraction: float = 0.5,
    random_state: int | None = 0,
    test: str | CIT_Base = "wgcm",
    max_depth: int | None = None,
    knowledge: Knowledge | BackgroundKnowledge | None = None,
    colliders: Rule = "contrast",
    correction: Correction | Literal["auto"] = "auto",
    hidden: bool = False,
    lags: int | None = None,
    n_jobs: int | None = 1,
    client: Any = None,
    progress: bool | None = None,
    **test_options: Any,
) -> nx.DiGraph:
    """Repeat a search on random subsets of the rows, and report how often each edge is found.

    Parameters
    ----------
    algorithm
        The search to repeat, "pc", "hybrid" or "fci". The arguments that are not listed here are passed to
        it, and `pc` describes them.
    correction
        "auto" stands for that search's own default.
    n_resamples
        The number of subsets.
    fraction
        The share of the rows in each subset; with `groups` or `time`, of whole groups or stretches of time.
    random_state
        Seeds the choice of rows; None for a fresh seed.

    Returns
    -------
    networkx.DiGraph
        Two opposite arcs for each pair that was ever adjacent. On the arc u, v, `adjacency` is the share of
        the subsets with any edge between the two, `direction` the share with u --> v or u o-> v, and
        `unreliable` the share with an edge that rests on an unreliable test.

    Examples
    --------
    >>> from pc_integration import bootstrap, read_table
    >>> support = bootstrap(read_table("examples/greenhouse.csv"), algorithm="hybrid", n_resamples=5)
    >>> support.edges["temperature", "growth"]["adjacency"]
    1.0
    """
    _check_arguments(algorithm, n_resamples, random_state, test, test_options)
    if correction == "auto":
        correction = "bh" if algorithm == "hybrid" else None
    plan = make_plan(
        ALGORITHMS[algorithm],
        data,
        alpha,
        test=test,
        correction=correction,
        max_depth=max_depth,
        knowledge=knowledge,
        colliders=colliders,
        hidden=hidden,
        lags=lags,
        options=test_options,
    )
    made, labels, rows = plan.dataset.test, plan.dataset.labels, len(plan.dataset.order)
    job = plan, _subset_size(rows, check_share("fraction", fraction))
    seeds = np.random.SeedSequence(random_state).spawn(n_resamples)
    counts: Counter[tuple[int, int, str]] = Counter()
    with Progress(progress, "search") as bar, Pool(job, n_jobs=n_jobs, client=client) as pool:
        for events in bar.over("bootstrap", pool.map(_search_subset, seeds), n_resamples):
            counts.update(events)
    graph = nx.DiGraph(kind="bootstrap", test=made.method, alpha=plan.alpha, algorithm=algorithm)
    graph.graph.update(n_resamples=int(n_resamples), fraction=float(fraction))
    graph.add_nodes_from(labels)
    if plan.lagged is not None:
        finish(graph, plan.lagged)  # before the arcs, so that it has nothing to warn of
    for u, v in sorted({(u, v) for u, v, _ in counts}):
        shares = {
            name: counts[u, v, name] / int(n_resamples) for name in ("adjacency", "direction", "unreliable")
        }
        graph.add_edge(labels[u], labels[v], **shares)
    return graph


def _search_subset(job: tuple[Plan, int], seed: np.random.SeedSequence) -> set[tuple[int, int, str]]:
    """What one search adds to the counts: the columns of an arc, and the name of a share."""
    plan, size = job
    labels, order, units = plan.dataset.labels, plan.dataset.order, plan.dataset.test.units
    rows, generator = len(order), np.random.default_rng(seed)
    chosen = np.sort(order[_draw(rows, size, None if units is None else units[order], generator)])
    part = plan.dataset.on_rows(chosen)
    graph = run(replace(plan, dataset=part), Pool(part.test), Progress(False, "test"), is_repeat=True)
    column = {label: j for j, label in enumerate(labels)}
    events = set()
    for cause, effect, arc in graph.edges(data=True):
        u, v = column[cause], column[effect]
        for name in ["adjacency"] if arc["reliable"] else ["adjacency", "unreliable"]:
            events |= {(u, v, name), (v, u, name)}
        if arc["kind"] in ("-->", "o->"):
            events.add((u, v, "direction"))
    return events


def _draw(rows: int, size: int, units: np.ndarray | None, generator: np.random.Generator) -> np.ndarray:
    """`size` rows, or the same share of the groups or stretches of time, and more if they are too small."""
    if units is None:
        return np.sort(generator.choice(rows, size, replace=False))
    count = units.max() + 1
    places = generator.permutation(count)[units]
    enough = np.searchsorted(np.cumsum(np.bincount(places)), FEWEST_ROWS) + 1
    return np.flatnonzero(places < max(min(round(count * size / rows), count - 1), enough))


def _check_arguments(
    algorithm: Any, n_resamples: Any, random_state: Any, test: Any, options: dict[str, Any]
) -> None:
    if algorithm not in [*ALGORITHMS]:
        raise ValueError(f"algorithm must be one of {[*ALGORITHMS]}, not {algorithm!r}.")
    check_count("n_resamples", n_resamples, 1)
    check_count("random_state", 0 if random_state is None else random_state, 0)
    if isinstance(test, CIT_Base) and not isinstance(test, WGCM):
        raise TypeError("bootstrap makes a test for each subset of the rows, so give test by its name.")
    if options.pop("cache_path", None) is not None:
        raise TypeError("bootstrap takes no cache_path: each subset of the rows has results of its own.")


def _subset_size(rows: int, fraction: float) -> int:
    size = min(round(rows * fraction), rows - 1)
    if size < FEWEST_ROWS:
        raise ValueError(
            f"fraction={fraction} of {rows} rows leaves {size}, and a search needs {FEWEST_ROWS}. "
            "Raise fraction, or bring more rows."
        )
    return size

"""How often each edge is found when the search is repeated on part of the rows.

The rows are drawn without replacement (Meinshausen and Bühlmann's stability selection). A flexible regression
would fit a repeated row's noise, and any test would count it as fresh evidence.
"""

from __future__ import annotations

import numbers
from collections import Counter
from dataclasses import dataclass
from typing import Any, Literal

import networkx as nx
import numpy as np
from causallearn.utils.cit import CIT_Base
from causallearn.utils.PCUtils.BackgroundKnowledge import BackgroundKnowledge

from wgcm_ci import WGCM
from wgcm_ci._columns import FEWEST_ROWS
from wgcm_ci._engine import TooFewRowsError
from wgcm_ci._parallel import Pool

from ._colliders import Rule
from ._columns import Table, as_table
from ._knowledge import Knowledge
from ._make_test import make_test, on_rows
from ._progress import Progress
from ._run import Kind, Plan, is_count, make_plan, run
from ._tester import Test

_KINDS: dict[str, Kind] = {"pc": "CPDAG", "fci": "PAG"}


def bootstrap(
    data: Table,
    alpha: float = 0.05,
    *,
    algorithm: Literal["pc", "fci"] = "pc",
    n_resamples: int = 100,
    fraction: float = 0.5,
    random_state: int | None = 0,
    test: str | CIT_Base = "wgcm",
    max_depth: int | None = None,
    knowledge: Knowledge | BackgroundKnowledge | None = None,
    colliders: Rule = "contrast",
    n_jobs: int | None = 1,
    client: Any = None,
    progress: bool | None = None,
    **test_options: Any,
) -> nx.DiGraph:
    """Repeat a search on random subsets of the rows, and report how often each edge is found.

    Parameters
    ----------
    algorithm
        The search to repeat, "pc" or "fci". The arguments not listed here are passed to it.
    n_resamples
        The number of subsets.
    fraction
        The share of the rows in each subset.
    random_state
        Seeds the choice of rows; None for a fresh seed.

    Returns
    -------
    networkx.DiGraph
        Two opposite arcs for each pair that was ever adjacent. On the arc u, v, `adjacency` is the share of
        the subsets with any edge between the two, `direction` the share with u --> v or u o-> v, and
        `unreliable` the share with an edge that rests on an unreliable test.
    """
    table = as_table(data)
    _check_arguments(algorithm, n_resamples, random_state, test, test_options)
    size = _subset_size(len(table), fraction)
    plan = make_plan(_KINDS[algorithm], table, alpha, max_depth, knowledge, colliders)
    made = make_test(table, plan.columns, test, None, test_options)
    job = _Job(plan, made, None if isinstance(made, WGCM) else table, test_options, len(table), size)
    seeds = np.random.SeedSequence(random_state).spawn(n_resamples)
    counts: Counter[tuple[int, int, str]] = Counter()
    with Progress(progress, "search") as bar, Pool(job, n_jobs=n_jobs, client=client) as pool:
        bar.begin("bootstrap", n_resamples)
        for events in pool.map(_search_subset, seeds):
            counts.update(events)
            bar.advance()
    graph = nx.DiGraph(kind="bootstrap", test=made.method, alpha=plan.alpha, algorithm=algorithm)
    graph.graph.update(n_resamples=int(n_resamples), fraction=float(fraction))
    graph.add_nodes_from(plan.labels)
    for u, v in sorted({(u, v) for u, v, _ in counts}):
        shares = {
            name: counts[u, v, name] / int(n_resamples) for name in ("adjacency", "direction", "unreliable")
        }
        graph.add_edge(plan.labels[u], plan.labels[v], **shares)
    return graph


@dataclass(frozen=True)
class _Job:
    plan: Plan
    test: Test
    table: Table | None
    """None where the test holds the table itself, so that it goes to a worker only once."""
    options: dict[str, Any]
    rows: int
    size: int


def _search_subset(job: _Job, seed: np.random.SeedSequence) -> set[tuple[int, int, str]]:
    """What one search adds to the counts: the columns of an arc, and the name of a share."""
    rows = np.sort(np.random.default_rng(seed).choice(job.rows, job.size, replace=False))
    test = on_rows(job.test, job.table, job.plan.columns, rows, job.options)
    try:
        graph = run(job.plan, test, Pool(test), Progress(False, "test"))
    except TooFewRowsError as error:
        raise TooFewRowsError(
            f"A subset of {job.size} of the {job.rows} rows cannot be searched, and a larger fraction= "
            f"may help. {error}"
        ) from None
    column = {label: j for j, label in enumerate(job.plan.labels)}
    events = set()
    for cause, effect, arc in graph.edges(data=True):
        u, v = column[cause], column[effect]
        for name in ["adjacency"] if arc["reliable"] else ["adjacency", "unreliable"]:
            events |= {(u, v, name), (v, u, name)}
        if arc["kind"] in ("-->", "o->"):
            events.add((u, v, "direction"))
    return events


def _check_arguments(
    algorithm: Any, n_resamples: Any, random_state: Any, test: Any, options: dict[str, Any]
) -> None:
    if algorithm not in [*_KINDS]:
        raise ValueError(f"algorithm must be one of {[*_KINDS]}, not {algorithm!r}.")
    if not is_count(n_resamples) or n_resamples == 0:
        raise ValueError(f"n_resamples must be a whole number from 1, not {n_resamples!r}.")
    if random_state is not None and not is_count(random_state):
        raise ValueError(f"random_state must be a whole number from 0, not {random_state!r}.")
    if isinstance(test, CIT_Base) and not isinstance(test, WGCM):
        raise TypeError("bootstrap makes a test for each subset of the rows, so give test by its name.")
    if options.pop("cache_path", None) is not None:
        raise TypeError("bootstrap takes no cache_path: each subset of the rows has results of its own.")


def _subset_size(rows: int, fraction: Any) -> int:
    if not isinstance(fraction, numbers.Real) or not 0 < float(fraction) < 1:
        raise ValueError(f"fraction must be a number between 0 and 1, such as 0.5, not {fraction!r}.")
    size = min(round(rows * float(fraction)), rows - 1)
    if size < FEWEST_ROWS:
        raise ValueError(
            f"fraction={fraction} of {rows} rows leaves {size}, and a search needs {FEWEST_ROWS}. "
            "Raise fraction, or bring more rows."
        )
    return size

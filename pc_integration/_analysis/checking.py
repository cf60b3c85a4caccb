"""Whether the data contradicts a graph."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from causallearn.utils.cit import CIT_Base

from wgcm_ci._border import (
    FEWEST_ROWS,
    Engine,
    Pool,
    Progress,
    SearchTest,
    check_share,
    single_thread,
)

from .._asking import Questions, Tester
from .markov import Implication, implications
from .pairing import dataset_for, graph_for

_PAIRS_SHOWN = 20


@dataclass(frozen=True, kw_only=True, eq=False)
class Check:
    """The verdict on a graph. It prints as a few lines."""

    alpha: float
    n_tests: int
    n_skipped: int
    """The implied independences that had too few complete rows to be tested."""
    n_unreliable: int
    violations: pd.DataFrame
    """A row for each pair that contradicts the graph, the strongest first."""

    @property
    def consistent(self) -> bool:
        return self.violations.empty

    def __bool__(self) -> bool:
        return self.consistent

    @property
    def verdict(self) -> str:
        tests = (
            f"{self.n_tests:,} test{'s' * (self.n_tests != 1)}, alpha {self.alpha:g} after Holm's correction"
        )
        if self.n_unreliable:
            tests += f"; {self.n_unreliable:,} unreliable"
        if self.n_skipped:
            tests += f"; {self.n_skipped:,} more had too few complete rows"
        if not self.n_tests + self.n_skipped:
            return "The graph implies no independence, so no data could contradict it."
        if self.consistent:
            return f"The data does not contradict the graph ({tests})."
        count = len(self.violations)
        return f"{count:,} pair{'s contradict' if count > 1 else ' contradicts'} the graph ({tests})."

    def lines(self) -> list[str]:
        """A sentence for each violation."""
        return [
            f"{x} and {y} are dependent given {', '.join(map(str, given)) or 'nothing'}: adjusted "
            + (f"p = {adjusted:.2g}" if adjusted else "p < 1e-300")
            + ("" if reliable else " (unreliable)")
            for x, y, given, _, adjusted, reliable in self.violations.itertuples(index=False)
        ]

    def __repr__(self) -> str:
        lines = self.lines()
        more = [f"and {len(lines) - _PAIRS_SHOWN:,} more, in .violations"] * (len(lines) > _PAIRS_SHOWN)
        return "\n  ".join([self.verdict, *lines[:_PAIRS_SHOWN], *more])


def check(
    graph: Any,
    data: np.ndarray | pd.DataFrame,
    alpha: float = 0.05,
    *,
    test: str | CIT_Base = "wgcm",
    n_jobs: int | None = 1,
    client: Any = None,
    progress: bool | None = None,
    **options: Any,
) -> Check:
    """Test the independences that a graph implies, and name the pairs that contradict it.

    Passing does not make a graph true: an extra edge is never contradicted. A graph that was learned from the
    same rows was chosen to pass, so for it only a failure says much.

    Parameters
    ----------
    graph
        A DAG or a CPDAG on columns of `data`: networkx's, or causal-learn's. Other columns are ignored. A DAG
        may have hidden causes, as nodes with ``latent=True`` or as edges of the kind "<->". A node
        with ``selected=True`` decided which rows are in the table, so every test counts as conditioned on
        it. For a graph with lags, `data` is the table that the search was given.
    alpha
        Holm's correction keeps the chance that a true graph fails below this.
    test, n_jobs, client, progress, **options
        As for `pc`.

    Returns
    -------
    Check
        `consistent`, `n_tests`, and `violations`: a DataFrame with a row for each pair, the strongest first,
        and the columns `x`, `y`, `given`, `pvalue`, `pvalue_adjusted` and `reliable`.

    Examples
    --------
    >>> import networkx as nx, numpy as np, pandas as pd
    >>> from pc_integration import check
    >>> rain, first, second = np.random.default_rng(0).normal(size=(3, 500))
    >>> table = pd.DataFrame({"rain": rain, "mud": rain + first, "falls": rain + first + second})
    >>> check(nx.DiGraph([("rain", "mud"), ("mud", "falls")]), table).consistent
    True
    >>> check(nx.DiGraph([("rain", "mud"), ("rain", "falls")]), table).violations[["x", "y", "given"]]
         x      y    given
    0  mud  falls  (rain,)
    """
    alpha = check_share("alpha", alpha)
    graph = graph_for(graph, data, options)
    implied = implications(graph)
    dataset, position = dataset_for(graph, data, test, options)
    return run_check(implied, dataset.test, position, alpha, n_jobs=n_jobs, client=client, progress=progress)


def run_check(
    implied: list[Implication],
    test: SearchTest,
    position: dict[Hashable, int],
    alpha: float,
    *,
    progress: bool | None,
    **workers: Any,
) -> Check:
    with Progress(progress, "test") as bar, Pool(test, **workers) as pool:
        answered = _ask(_testable(implied, test, position), test, position, pool, bar)
    tested = answered[answered.pop("is_tested").astype(bool)].sort_values("pvalue", kind="stable")
    holm = (tested["pvalue"] * np.arange(len(tested), 0, -1)).cummax().clip(upper=1)
    tested.insert(4, "pvalue_adjusted", holm)
    failed = tested[holm <= alpha]
    is_first = ~pd.Series(map(frozenset, zip(failed["x"], failed["y"], strict=True))).duplicated().to_numpy()
    violations = failed[is_first].reset_index(drop=True)
    return Check(
        alpha=alpha,
        n_tests=len(tested),
        n_skipped=len(implied) - len(tested),
        n_unreliable=int((~tested["reliable"]).sum()),
        violations=violations,
    )


def _testable(
    implied: list[Implication], test: SearchTest, position: dict[Hashable, int]
) -> list[Implication]:
    """WGCM refuses a pair that is hardly ever seen together, such as a survey's two branches."""
    if not isinstance(test, Engine):
        return implied
    seen = {node: ~np.isnan(test.columns[j].values) for node, j in position.items()}
    return [
        (x, y, given)
        for x, y, given in implied
        if given & seen.keys() or np.sum(seen[x] & seen[y]) >= FEWEST_ROWS
    ]


def _ask(
    implied: list[Implication], test: SearchTest, position: dict[Hashable, int], pool: Pool, bar: Progress
) -> pd.DataFrame:
    node = {column: name for name, column in position.items()}
    sharing = defaultdict(list)
    for x, y, given in implied:
        columns = sorted(position[z] for z in given if z in position)  # a selected node may have no column
        sharing[tuple(columns)].append((position[x], position[y]))
    questions = (Questions(pairs, given, [0.0] * len(pairs)) for given, pairs in sharing.items())
    tester = Tester(test, list(range(max(node, default=0) + 1)), pool)
    try:
        with single_thread():
            rows = [
                (
                    node[x],
                    node[y],
                    tuple(node[z] for z in given),
                    answer.pvalue,
                    not answer.reason,
                    answer.was_run,
                )
                for (x, y), given, answer in bar.over("check", tester.ask(questions), len(implied))
            ]
    finally:
        test.store.save()  # also on Ctrl-C
    table = pd.DataFrame(rows, columns=["x", "y", "given", "pvalue", "reliable", "is_tested"])
    return table.astype({"pvalue": float, "reliable": bool})

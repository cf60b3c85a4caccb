"""Edges that missing values could have made.

Each test uses the rows that are complete in its own columns, so it also conditions on their being complete.
If that depends on a common effect of x and y, the two seem dependent although they are not (Tu and others,
"Causal discovery in the presence of missing data", AISTATS 2019). There are three steps:

1. For each column with gaps, the test finds the columns on which the indicator of those gaps depends.
2. An edge is suspect if each of its ends is related to those columns, other than through the other end.
3. A suspect edge is tested again on thinned rows. A complete row is kept with a probability that is inverse
   to its chance of being complete, so the kept rows are like a random sample of all the rows.

The edge is cleared if it stays. Otherwise it is marked and not removed, since the thinned rows are few.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import chain, combinations, islice

import networkx as nx
import numpy as np
import pandas as pd

from wgcm_ci._border import Doubt, Engine, TooFewRowsError, listed

from .._asking import Dataset, Given, Pair

_LEVEL = 0.01
_FEWEST_GAPS = 10
_LEAST_SHARE = 0.03  # of the rows. Fewer gaps leave too slight a trace
_MOST_DRIVERS = 4
_MOST_SETS = 30
_FEWEST_KEPT, _MOST_KEPT = 50, 1000  # with more rows, the test would see the errors of the estimated chances


def gap_doubts(dataset: Dataset, edges: Iterable[Pair]) -> dict[Pair, Doubt]:
    """Those of the edges that gaps could have made. Only WGCM can tell, so other tests get none."""
    if not isinstance(engine := dataset.test, Engine):
        return {}
    graph, fewest = nx.Graph(edges), max(_FEWEST_GAPS, _LEAST_SHARE * len(engine.frame))
    gappy = [node for node in sorted(graph) if engine.columns[dataset.columns[node]].missing >= fewest]
    if not gappy:
        return {}
    gaps = _Gaps(engine, dataset.columns, gappy)
    pairs = sorted((min(edge), max(edge)) for edge in graph.edges)
    return {pair: doubt for pair in pairs if (doubt := gaps.doubt_about(pair, graph))}


class _Gaps:
    """Node i is the engine's column `columns[i]`. The indicators of the gaps are further nodes."""

    def __init__(self, engine: Engine, columns: list[int], gappy: list[int]) -> None:
        self.engine, self.nodes = engine, range(len(columns))
        self.typed = [engine.columns[j] for j in columns]
        self.columns = [*columns, *range(len(columns), len(columns) + len(gappy))]
        indicators = pd.DataFrame({("gaps", v): np.isnan(self.typed[v].values) for v in gappy})
        indicators.columns = indicators.columns.to_flat_index()
        frame = pd.concat([engine.frame.reset_index(drop=True), indicators], axis=1)
        self.widened = Engine(frame, engine.options, engine.grouping, None, engine.clock)
        self.drivers = {v: self._drivers(len(columns) + i, v) for i, v in enumerate(gappy)}
        """For each node with gaps, the nodes that they depend on."""
        self.thinned = cache(self._thinned)

    def doubt_about(self, pair: Pair, graph: nx.Graph) -> Doubt | None:
        nearby = sorted({*graph[pair[0]], *graph[pair[1]]} - {*pair})
        suspects = {v for v in (*pair, *nearby) if self._may_join(pair, self.drivers.get(v, ()))}
        for given in islice(self._spoilt_sets(pair, nearby, suspects), _MOST_SETS):
            used = tuple(sorted(v for v in (*pair, *given) if self.drivers.get(v)))
            thinned = self.thinned(used)
            if thinned is None or self._pvalue(thinned, *pair, given) > _LEVEL:
                return Doubt("gaps", listed((self._in_words(v) for v in used if v in suspects), ", and "))
        return None

    def _drivers(self, indicator: int, node: int) -> Given:
        """Add the node that the indicator most depends on while there is one, then drop the needless."""
        level = _LEVEL / len(self.nodes)
        found: list[int] = []
        candidates = [w for w in self.nodes if w != node]
        while candidates and len(found) < _MOST_DRIVERS:
            pvalues = {w: self._pvalue(self.widened, indicator, w, found) for w in candidates}
            candidates = sorted((w for w in candidates if pvalues[w] <= level), key=pvalues.__getitem__)
            found, candidates = found + candidates[:1], candidates[1:]
        for w in found[:-1]:
            if self._pvalue(self.widened, indicator, w, others := [z for z in found if z != w]) > level:
                found = others
        return tuple(sorted(found))

    def _may_join(self, pair: Pair, drivers: Given) -> bool:
        """A choice of rows that is independent of x given y cannot make the two dependent."""
        return all(
            x in drivers or any(self._pvalue(self.widened, x, w, [y]) <= _LEVEL for w in drivers if w != y)
            for x, y in (pair, pair[::-1])
        )

    def _spoilt_sets(self, pair: Pair, nearby: list[int], suspects: set[int]) -> Iterator[Given]:
        """The small sets that might have separated the pair, but for the choice of rows in their tests."""
        sets = chain.from_iterable(combinations(nearby, size) for size in range(3) if suspects)
        for given in sets:
            # If the set holds all that the gaps depend on, but for one end, the test was sound.
            if any(self._is_open(pair, given, v) for v in suspects.intersection((*pair, *given))):
                yield given

    def _is_open(self, pair: Pair, given: Given, node: int) -> bool:
        free = set(self.drivers[node]).difference(given)
        return not (free <= {pair[0]} or free <= {pair[1]})

    def _thinned(self, used: Given) -> Engine | None:
        """The test on rows that are complete in these nodes, and like a random sample of all the rows.

        None if too few are left, which means that rows of some kind are hardly ever complete.
        """
        from sklearn.ensemble import HistGradientBoostingClassifier  # slow to load

        order = self.engine.order  # so that the order of the user's rows changes nothing
        complete = np.isfinite(sum(self.typed[v].values[order] for v in used))
        if complete.sum() < _FEWEST_KEPT:
            return None
        drivers = sorted({w for v in used for w in self.drivers[v]})
        features = np.column_stack([self._feature(w, order, complete) for w in drivers])
        model = HistGradientBoostingClassifier(max_iter=60, max_depth=3, early_stopping=False, random_state=0)
        chances = model.fit(features, complete).predict_proba(features)[:, 1]
        share = min(np.quantile(chances, 0.05), _MOST_KEPT / len(order))
        kept = order[complete & (np.random.default_rng(0).random(len(order)) * chances < share)]
        try:
            return self.engine.on_rows(np.sort(kept)) if len(kept) >= _FEWEST_KEPT else None
        except ValueError:  # such as a column with too many categories for so few rows
            return None

    def _feature(self, node: int, order: np.ndarray, complete: np.ndarray) -> np.ndarray:
        """A node's values. Its own gaps get a middling one, or the model would read the answer from them."""
        values = pd.Series(self.engine.sorted_columns[self.columns[node]].values[order])
        if self.typed[node].kind == "categorical":
            values = pd.Series(complete).groupby(values).transform("mean")
        return values.fillna(values.median()).to_numpy()

    def _pvalue(self, engine: Engine, x: int, y: int, given: Sequence[int]) -> float:
        """1 if there are too few rows to show a dependence."""
        pair, columns = (self.columns[x], self.columns[y]), sorted(self.columns[z] for z in given)
        try:
            (answer,) = engine.answers([pair], columns, [0.0])
        except TooFewRowsError:
            return 1.0
        return 1.0 if any(doubt.cause == "untested" for doubt in answer.doubts) else answer.pvalue

    def _in_words(self, node: int) -> str:
        names = listed(sorted(repr(self.typed[w].name) for w in self.drivers[node]))
        return f"whether {self.typed[node].name!r} is missing depends on {names}"

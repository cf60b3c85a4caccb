"""Any test of causal-learn, or a user's own, as a `SearchTest`."""

import os
from collections.abc import Hashable, Sequence
from contextlib import nullcontext
from functools import partial
from typing import Any, Self

import joblib
import numpy as np
import pandas as pd
from causallearn.utils import cit

from wgcm_ci._border import Answer, Store, fingerprint, single_thread, warn_of_constants

from .content import rows_by_content
from .foreign_input import BUILT_IN_OPTIONS, ON_DATA, as_matrix, read_options, warn_of_grouping

READ_THE_DATA = (cit.FisherZ, cit.MV_FisherZ, cit.Chisq_or_Gsq, cit.KCI, cit.FastKCI, cit.RCIT)
_DRAW_NOTHING = (cit.FisherZ, cit.MV_FisherZ, cit.Chisq_or_Gsq, cit.D_Separation)
_REVISIONS = {"fastkci": 3, "kci": 2, "rcit": 2}  # their p-values follow the order of the rows
_REMEDY = "Look in those columns for copies, near-constant values or many missing ones, or use test='wgcm'."


class ForeignTest:
    """Adds checks, a sound cache file and repeatable randomness to a `CIT_Base`.

    The test's own column i is the table's column `order[i]`.
    """

    units: np.ndarray | None = None
    _recipe: tuple[pd.DataFrame, dict[str, Any]]

    def __init__(
        self,
        test: cit.CIT_Base,
        labels: list[Hashable],
        order: Sequence[int] | None = None,
        store: Store | None = None,
        seed: int = 0,
    ) -> None:
        order = order or range(len(labels))
        self.method = str(getattr(test, "method", type(test).__name__))
        self._test = test
        self._labels = labels
        self.store = store or Store(None, "")
        self._seed = seed
        # An oracle's or a user's test may hold a mere placeholder for data.
        constant = _constant_columns(test.data) if type(test) in READ_THE_DATA else []
        self._constant = {order[i] for i in constant}
        self._place = {column: i for i, column in enumerate(order)}

    @classmethod
    def named(
        cls,
        name: str,
        table: pd.DataFrame,
        order: list[int],
        cache_path: str | os.PathLike[str] | None,
        options: dict[str, Any],
        registered: type | None = None,
    ) -> Self:
        """`registered` is the class of a user's test, whose name a worker process would not know."""
        labels, own, seed = table.columns.tolist(), options, 0
        if name in BUILT_IN_OPTIONS:
            own, seed = read_options(name, options, labels)
        matrix = as_matrix(table, name)
        make = registered or partial(cit.CIT, method=name)
        # Rounding and random draws follow the positions of rows and columns, so these tests get both in the
        # order of their content. An oracle, or a user's test, may attach a meaning to the positions.
        order = order if name in ON_DATA else sorted(order)
        rows = rows_by_content(table) if name in ON_DATA else slice(None)
        with np.errstate(invalid="ignore", divide="ignore"), single_thread():  # a constant's correlations
            test = make(matrix[rows][:, order], **own)
        if registered is None:  # else it is a subset's test, and the table's has warned
            warn_of_grouping(test, own)
        identity = "" if cache_path is None else fingerprint(matrix, name, str(seed), _describe(own))
        foreign = cls(test, labels, order, Store(cache_path, identity, _REVISIONS.get(name, 1)), seed)
        foreign.method = name  # RCIT and FastKCI call themselves "kci"
        foreign._recipe = table, options
        return foreign

    def on_rows(self, rows: np.ndarray) -> Self:
        """Only for a test that `named` made."""
        table, options = self._recipe
        registered = None if self.method in BUILT_IN_OPTIONS else type(self._test)
        return self.named(self.method, table.iloc[rows], list(self._place), None, options, registered)

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "store": Store(None, "")}  # only the caller writes the file

    def warn_of_constants(self) -> None:
        warn_of_constants([self._labels[column] for column in sorted(self._constant)])

    def answers(
        self, pairs: Sequence[tuple[int, int]], given: Sequence[int], floors: Sequence[float]
    ) -> list[Answer]:
        return [Answer(self._pvalue(x, y, tuple(sorted(given)))) for x, y in pairs]

    def _pvalue(self, x: int, y: int, given: tuple[int, ...]) -> float:
        if x in self._constant or y in self._constant:
            return 1.0
        given = tuple(column for column in given if column not in self._constant)
        try:
            pvalue = float(self._call_repeatably(x, y, given))
        except (ValueError, AssertionError) as error:  # causal-learn checks its input with assert
            raise ValueError(
                f"{self._question(x, y, given)} failed: {str(error).rstrip('.')}. {_REMEDY}"
            ) from error
        if not -1e-6 <= pvalue <= 1 + 1e-6:  # approximate null distributions overshoot a little
            raise ValueError(
                f"{self._question(x, y, given)} gave the p-value {pvalue} (NaN, or outside 0 to 1). "
                + _REMEDY
            )
        return min(max(pvalue, 0.0), 1.0)

    def _call_repeatably(self, x: int, y: int, given: tuple[int, ...]) -> float:
        """RCIT and others draw from numpy's global generator: seed it by the question, then restore it."""
        x, y, given = self._place[x], self._place[y], tuple(sorted(self._place[z] for z in given))
        if type(self._test) in _DRAW_NOTHING:
            return self._test(x, y, given)
        state = np.random.get_state()  # noqa: NPY002
        try:
            np.random.seed([self._seed, min(x, y), max(x, y), *given])  # noqa: NPY002
            # FastKCI draws inside joblib's workers, which the seed would not reach.
            is_parallel = isinstance(self._test, cit.FastKCI)
            with joblib.parallel_config("sequential") if is_parallel else nullcontext():
                return self._test(x, y, given)
        finally:
            np.random.set_state(state)  # noqa: NPY002

    def _question(self, x: int, y: int, given: tuple[int, ...]) -> str:
        names = [self._labels[column] for column in given]
        return f"The test {self.method!r} of {self._labels[x]!r} and {self._labels[y]!r} given {names}"


def _constant_columns(matrix: np.ndarray) -> list[int]:
    return np.flatnonzero(~(np.fmax.reduce(matrix) > np.fmin.reduce(matrix))).tolist()


def _describe(options: dict[str, Any]) -> str:
    """A graph's own pickle changes as networkx caches views on it, so its edges stand for it."""
    plain = {
        name: sorted(map(str, value.edges)) if name == "true_dag" else value
        for name, value in options.items()
    }
    return joblib.hash(plain)

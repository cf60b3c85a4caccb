"""Any test of causal-learn, or a user's own, made to answer as `WGCM` does."""

from __future__ import annotations

import os
import warnings
from collections.abc import Hashable, Sequence
from typing import Any, Self

import joblib
import numpy as np
import pandas as pd
from causallearn.utils import cit

from wgcm_ci import WGCMWarning
from wgcm_ci._store import Answer, Key, Store, fingerprint
from wgcm_ci._threads import single_thread

from ._columns import Table, labels_of

# causal-learn's tests drop the options that they do not know, so a misspelt one would go unnoticed.
BUILT_IN_OPTIONS: dict[str, list[str]] = {
    "fisherz": [],
    "mv_fisherz": [],
    "chisq": [],
    "gsq": [],
    "kci": [
        *("kernelX", "kernelY", "kernelZ", "kwidthx", "kwidthy", "kwidthz"),
        *("approx", "est_width", "null_ss", "polyd", "use_gp"),
    ],
    "fastkci": ["J", "K", "use_gp"],
    "rcit": ["approx", "num_f", "num_f2", "rcit"],
    "d_separation": ["true_dag"],
}
_ON_DATA = set(BUILT_IN_OPTIONS) - {"d_separation"}
READ_THE_DATA = (cit.FisherZ, cit.MV_FisherZ, cit.Chisq_or_Gsq, cit.KCI, cit.FastKCI, cit.RCIT)
_DRAW_NOTHING = (cit.FisherZ, cit.MV_FisherZ, cit.Chisq_or_Gsq, cit.D_Separation)


class ForeignTest:
    """Adds checks, a sound cache file and repeatable randomness to a `CIT_Base`.

    The test's own column i is the table's column `order[i]`.
    """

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
        self._store = store or Store(None, "")
        self._seed = seed
        # An oracle's or a user's test may hold a mere placeholder for data.
        constant = _constant_columns(test.data) if type(test) in READ_THE_DATA else []
        self._constant = {order[i] for i in constant}
        self._place = {column: i for i, column in enumerate(order)}

    @classmethod
    def named(
        cls,
        name: str,
        table: Table,
        order: list[int],
        cache_path: str | os.PathLike[str] | None,
        options: dict[str, Any],
    ) -> Self:
        seed = 0
        if name in BUILT_IN_OPTIONS:
            options = dict(options)
            seed = options.pop("random_state", seed)
            _check_options(name, options, seed)
        matrix = _as_matrix(table, name)
        # Rounding and random draws follow the columns' positions, so these tests get them in the order of
        # their content. An oracle, or a user's test, may attach a meaning to the positions.
        order = order if name in _ON_DATA else sorted(order)
        with np.errstate(invalid="ignore", divide="ignore"), single_thread():  # a constant's correlations
            test = cit.CIT(matrix[:, order], name, **options)
        identity = "" if cache_path is None else fingerprint(matrix, name, str(seed), _describe(options))
        foreign = cls(test, labels_of(table), order, Store(cache_path, identity), seed)
        foreign.method = name  # RCIT and FastKCI call themselves "kci"
        return foreign

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_store": Store(None, "")}  # only the caller writes the file

    def warn_of_constants(self) -> None:
        if names := [self._labels[column] for column in sorted(self._constant)]:
            warnings.warn(f"Constant columns stay isolated nodes: {names}.", WGCMWarning, stacklevel=5)

    def _answers(
        self, pairs: Sequence[tuple[int, int]], given: Sequence[int], floors: Sequence[float] | None = None
    ) -> list[Answer]:
        return [Answer(self._pvalue(x, y, tuple(sorted(given)))) for x, y in pairs]

    def _known(self, x: int, y: int, given: Sequence[int]) -> Answer | None:
        return self._store.get(_key(x, y, given))

    def _remember(self, x: int, y: int, given: Sequence[int], answer: Answer) -> None:
        self._store.put(_key(x, y, given), answer)

    def _save(self) -> None:
        self._store.save()

    def _pvalue(self, x: int, y: int, given: tuple[int, ...]) -> float:
        if x in self._constant or y in self._constant:
            return 1.0
        given = tuple(column for column in given if column not in self._constant)
        try:
            pvalue = float(self._call_repeatably(x, y, given))
        except ValueError as error:
            raise ValueError(f"{self._question(x, y, given)} failed: {error}") from error
        if not -1e-6 <= pvalue <= 1 + 1e-6:  # approximate null distributions overshoot a little
            raise ValueError(
                f"{self._question(x, y, given)} gave the p-value {pvalue} (NaN, or outside 0 to 1). "
                "Look for copies or near-constant values in those columns, or use test='wgcm'."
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
            return self._test(x, y, given)
        finally:
            np.random.set_state(state)  # noqa: NPY002

    def _question(self, x: int, y: int, given: tuple[int, ...]) -> str:
        names = [self._labels[column] for column in given]
        return f"The test {self.method!r} of {self._labels[x]!r} and {self._labels[y]!r} given {names}"


def _key(x: int, y: int, given: Sequence[int]) -> Key:
    return (min(x, y),), (max(x, y),), tuple(sorted(given))


def _constant_columns(matrix: np.ndarray) -> list[int]:
    return np.flatnonzero(~(np.fmax.reduce(matrix) > np.fmin.reduce(matrix))).tolist()


def _check_options(name: str, options: dict[str, Any], seed: Any) -> None:
    known = [*BUILT_IN_OPTIONS[name], "random_state"]
    if unknown := sorted(set(options) - set(known)):
        raise TypeError(f"Neither the search nor the test {name!r} takes {unknown}. The test takes {known}.")
    if name == "d_separation" and options.get("true_dag") is None:
        raise TypeError("The test 'd_separation' needs true_dag=, a DiGraph on the columns' positions.")
    if not isinstance(seed, int | np.integer) or not 0 <= seed < 2**32:
        raise ValueError(f"random_state must be a whole number from 0 to 2**32 - 1, not {seed!r}.")


def _describe(options: dict[str, Any]) -> str:
    """A graph's own pickle changes as networkx caches views on it, so its edges stand for it."""
    plain = {name: sorted(value.edges) if name == "true_dag" else value for name, value in options.items()}
    return joblib.hash(plain)


def _as_matrix(table: Table, name: str) -> np.ndarray:
    """A copy of the table as floats. Only the tests for categories can make sense of text."""
    if len(table) < 4 and name in _ON_DATA:
        raise ValueError(f"The test {name!r} needs at least 4 rows, and data has {len(table)}.")
    matrix = np.empty(table.shape)
    for position, (label, column) in enumerate(pd.DataFrame(table).infer_objects().items()):
        if isinstance(column.dtype, pd.CategoricalDtype):
            column = column.astype(object).infer_objects()
        if column.dtype.kind in "biuf":
            matrix[:, position] = column.to_numpy(dtype=float, na_value=np.nan)
        elif name in ("chisq", "gsq"):
            matrix[:, position] = np.where(column.isna(), np.nan, pd.factorize(column)[0])
        else:
            raise ValueError(
                f"The test {name!r} needs numbers, and column {label!r} holds {column.dtype}. "
                "Drop or encode it, or use test='wgcm', which takes categories."
            )
    if name in _ON_DATA:
        _check_finite(matrix, labels_of(table), name)
    return matrix


def _check_finite(matrix: np.ndarray, labels: list[Hashable], name: str) -> None:
    if infinite := [labels[j] for j in np.flatnonzero(np.isinf(matrix).any(axis=0))]:
        raise ValueError(f"Columns {infinite} hold infinite values. Drop or replace those.")
    missing = [labels[j] for j in np.flatnonzero(np.isnan(matrix).any(axis=0))]
    if missing and name != "mv_fisherz":
        raise ValueError(
            f"Columns {missing} have missing values, which the test {name!r} cannot take. "
            "Drop those rows, or use test='wgcm' or 'mv_fisherz'."
        )

"""The test in causal-learn's CIT interface, under the names that its searches take."""

from __future__ import annotations

import os
from collections.abc import Hashable, Sequence
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from causallearn.utils.cit import CIT_Base, register_ci_test

from ._cache import CacheInfo
from ._columns import as_frame, position_of, read_columns
from ._degenerate import CONSEQUENCE, check_table
from ._engine import Batch, Engine, TooFewRowsError
from ._identity import identity_of
from ._options import Options, as_tuple, make_options
from ._outcome import Outcome
from ._report import residual_products, to_result
from ._result import WGCMResult
from ._store import Answer, Key, Store
from ._threads import single_thread
from ._warnings import listed, warn

_NAMES = {"extended": "wgcm", "fix": "wgcm_fix", "est": "wgcm_est", "fix+est": "wgcm_fix+est", "gcm": "gcm"}
_MISDELIVERED = ("max_k", "node_names")


class WGCM(CIT_Base):
    """Tests of conditional independence between the columns of one table, which share their regressions.

    Parameters
    ----------
    data
        A DataFrame, or a 2-D array with a column a variable. It is copied.
    cache_path
        A file that keeps the p-values, so that a later run on the same data and options resumes.
    **options
        `variant`, `regressor`, `random_state`, `categorical`, `nan_policy` and the rest, as for `wgcm_test`.

    Columns are given by position or by name; an integer is always a position. X and Y may be lists.
    """

    _variant: ClassVar[str | None] = None

    def __init__(
        self, data: Any, *, cache_path: str | os.PathLike[str] | None = None, **options: Any
    ) -> None:
        # CIT_Base.__init__ is left out: it refuses DataFrames, and its disk cache mixes up tables.
        for name in _MISDELIVERED:
            if options.pop(name, None) is not None:
                warn(f"{name} has no effect: causal-learn handed it to the test instead of using it.")
        if self._variant is not None and options.setdefault("variant", self._variant) != self._variant:
            raise ValueError(
                f"The test {_NAMES[self._variant]!r} is variant {self._variant!r}. "
                f"For variant={options['variant']!r}, use the test 'wgcm'."
            )
        self._set_up(as_frame(data), make_options(options), cache_path)
        with single_thread():
            self._named_as_determined = check_table(self._engine.columns, self.options.nan_policy)

    def _set_up(
        self, frame: pd.DataFrame, options: Options, cache_path: str | os.PathLike[str] | None
    ) -> None:
        self.frame = frame
        self.options = options
        self.method = _NAMES[options.variant]
        self.cache_path = cache_path
        self.sample_size, self.num_features = frame.shape
        self._names: list[Hashable] = frame.columns.tolist()
        with single_thread():
            self._engine = Engine(read_columns(frame, options.categorical), options)
        self._store = Store(
            cache_path, "" if cache_path is None else identity_of(self._engine.columns, options)
        )
        self._named_as_determined = set(range(self.num_features))

    @property
    def data(self) -> np.ndarray:
        """The table as an array, as causal-learn's tests have it."""
        return self.frame.to_numpy()

    @property
    def column_types(self) -> dict[Hashable, str]:
        """How each column is treated: "continuous", "ordinal", "binary", "categorical" or "constant"."""
        return {column.name: column.kind for column in self._engine.columns}

    def __call__(self, X: Any, Y: Any, condition_set: Any = None) -> float:
        """The p-value for "X is independent of Y given the condition set"."""
        key = self._key(X, Y, condition_set)
        if (answer := self._store.get(key)) is not None:
            self._engine.cache.hits += 1
            return answer.pvalue
        return self._run(key).pvalue

    def test(self, X: Any, Y: Any, condition_set: Any = None) -> WGCMResult:
        """The whole result: also whether it is reliable, and what drove it."""
        key = self._key(X, Y, condition_set)
        xs, ys = self._positions(X, "X"), self._positions(Y, "Y")
        return to_result(self._run(key), xs, ys, self._rows_complete(key))

    def residual_products(self, X: Any, Y: Any, condition_set: Any = None) -> pd.Series:
        """The products of the two standardised features that drove the test, by the row's position."""
        return residual_products(self._run(self._key(X, Y, condition_set)))

    def cache_info(self) -> CacheInfo:
        """The regressions fitted, the cache's hits, and the bytes that it holds."""
        return self._engine.cache.info()

    def __repr__(self) -> str:
        return (
            f"WGCM({self.sample_size:,} rows x {self.num_features} columns, "
            f"variant={self.options.variant!r}, regressor={self.options.regressor!r})"
        )

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """causal-learn's searches copy their test several times, and would copy its caches."""
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """Only the data and the options travel, so that one process alone writes `cache_path`."""
        return _quietly, (self.frame, self.options)

    def _positions(self, columns: Any, argument: str) -> tuple[int, ...]:
        is_name = isinstance(columns, tuple) and columns in self._names
        chosen = [columns] if is_name else as_tuple(columns)
        return tuple(sorted({position_of(column, self._names, argument) for column in chosen}))

    def _key(self, x: Any, y: Any, condition_set: Any) -> Key:
        xs, ys, zs = (
            self._positions(x, "X"),
            self._positions(y, "Y"),
            self._positions(condition_set, "condition_set"),
        )
        if not xs or not ys:
            raise ValueError("X and Y must each have at least one column.")
        for shared, where in (
            ({*xs} & {*ys}, "X and Y"),
            ({*xs, *ys} & {*zs}, "X or Y, and in the condition set"),
        ):
            if shared:
                names = listed(repr(self._names[j]) for j in sorted(shared))
                raise ValueError(f"Column {names} is in {where}. Remove it from one of them.")
        return min(xs, ys), max(xs, ys), zs

    def _rows_complete(self, key: Key) -> int:
        return self._engine.sample(sum(key, ())).size

    def _run(self, key: Key, floor: float = 0.0, batch: Batch | None = None) -> Outcome:
        with single_thread():
            outcome = self._engine.test(*key, floor, batch)
        self._store.put(key, Answer(outcome.pvalue, outcome.reason, outcome.exact))
        if outcome.determined and key[2]:
            self._warn_determined(outcome.determined, key[2])
        return outcome

    def _warn_determined(self, determined: tuple[int, ...], zs: tuple[int, ...]) -> None:
        for j in determined:
            if (
                not self._named_as_determined.intersection((j, *zs))
                and self._engine.columns[j].kind != "constant"
            ):
                self._named_as_determined.add(j)
                sources = listed(repr(self._names[k]) for k in zs)
                warn(f"{self._names[j]!r} is, or nearly is, a function of {sources}. {CONSEQUENCE}")

    # What follows serves the searches of pc_integration, whose columns are valid positions.

    def _answers(
        self,
        pairs: Sequence[tuple[int, int]],
        condition_set: Sequence[int],
        floors: Sequence[float] | None = None,
    ) -> list[Answer]:
        """Test pairs given one set. A p-value up to its pair's floor may come back as a mere bound."""
        batch: Batch = {}
        answers = []
        for (x, y), floor in zip(pairs, floors or [0.0] * len(pairs), strict=True):
            key = _pair_key(x, y, condition_set)
            if (answer := self._store.get(key, floor)) is None:
                try:
                    outcome = self._run(key, floor, batch)
                    answer = Answer(outcome.pvalue, outcome.reason, outcome.exact)
                except TooFewRowsError as error:
                    if not condition_set:
                        raise
                    answer = Answer(0.0, str(error))  # no evidence against the edge, so it stays, marked
            answers.append(answer)
        return answers

    def _known(self, x: int, y: int, condition_set: Sequence[int]) -> Answer | None:
        answer = self._store.get(_pair_key(x, y, condition_set))
        self._engine.cache.hits += answer is not None
        return answer

    def _remember(self, x: int, y: int, condition_set: Sequence[int], answer: Answer) -> None:
        self._store.put(_pair_key(x, y, condition_set), answer)

    def _save(self) -> None:
        self._store.save()

    def _subset(self, rows: np.ndarray) -> WGCM:
        return _quietly(self.frame.iloc[rows], self.options)


def _pair_key(x: int, y: int, condition_set: Sequence[int]) -> Key:
    return (min(x, y),), (max(x, y),), tuple(sorted(condition_set))


def _quietly(frame: pd.DataFrame, options: Options) -> WGCM:
    """A test on a table that has had its warnings."""
    test = WGCM.__new__(WGCM)
    test._set_up(frame, options, None)
    return test


class _Fix(WGCM):
    _variant = "fix"


class _Est(WGCM):
    _variant = "est"


class _Unweighted(WGCM):
    _variant = "gcm"


def register() -> None:
    for test in (WGCM, _Fix, _Est, _Unweighted):
        register_ci_test(_NAMES[test._variant or "extended"], test)

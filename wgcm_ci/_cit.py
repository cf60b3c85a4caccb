"""The test in causal-learn's CIT interface, under the names that its searches take."""

import os
from collections.abc import Hashable
from numbers import Integral
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from causallearn.utils.cit import CIT_Base, register_ci_test

from ._data import as_frame
from ._engine import NAMES, Engine, make_engine, residual_products
from ._options import Options
from ._result import WGCMResult
from ._runtime import CacheInfo
from ._warnings import warn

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
        `variant`, `regressor`, `random_state`, `groups`, `time` and the rest, as for `wgcm_test`.
        `groups` and `time` may also be the label of a column.

    Columns are given by name, or by their position in `data`; an integer is always a position. X and Y may
    be lists. A column that `groups` or `time` names keeps its position, but is no variable: `frame` lacks it.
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
                f"The test {NAMES[self._variant]!r} is variant {self._variant!r}. "
                f"For variant={options['variant']!r}, use the test 'wgcm'."
            )
        self._adopt(make_engine(as_frame(data), cache_path=cache_path, **options), cache_path)

    def _adopt(self, engine: Engine, cache_path: str | os.PathLike[str] | None) -> None:
        self._engine, self.cache_path = engine, cache_path
        self.frame, self.options, self.method = engine.frame, engine.options, engine.method
        self.sample_size, self.num_features = self.frame.shape

    @property
    def data(self) -> np.ndarray:
        """The table as an array, as causal-learn's tests have it."""
        return self.frame.to_numpy()

    @property
    def column_types(self) -> dict[Hashable, str]:
        """How each column is treated: "continuous", "ordinal", "binary", "categorical" or "constant"."""
        return self._engine.column_types

    def __call__(self, X: Any, Y: Any, condition_set: Any = None) -> float:
        """The p-value for "X is independent of Y given the condition set"."""
        if (aside := self._engine.aside) and any(isinstance(j, Integral) and j in aside for j in (X, Y)):
            return 1.0  # causal-learn's searches ask about every column, and this one must get no edges
        key = self._engine.key(X, Y, condition_set)
        return (self._engine.store.get(key) or self._engine.run(key)).pvalue

    def test(self, X: Any, Y: Any, condition_set: Any = None) -> WGCMResult:
        """The whole result: also whether it is reliable, and what drove it."""
        return self._engine.result(X, Y, condition_set)

    def residual_products(self, X: Any, Y: Any, condition_set: Any = None) -> pd.Series:
        """The products of the two standardised features that drove the test, by the row's position."""
        return residual_products(self._engine.run(self._engine.key(X, Y, condition_set)))

    def cache_info(self) -> CacheInfo:
        """The regressions fitted, the cache's hits, and the bytes that it holds."""
        info = self._engine.cache.info()
        return info._replace(hits=info.hits + self._engine.store.hits)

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
        return _quietly, self._engine.__reduce__()[1]


def _quietly(frame: pd.DataFrame, options: Options, *rest: Any) -> WGCM:
    """A test on a table that has had its warnings. Pickles name this function."""
    test = WGCM.__new__(WGCM)
    test._adopt(Engine(frame, options, *rest), None)
    return test


class _Fix(WGCM):
    _variant = "fix"


class _Est(WGCM):
    _variant = "est"


class _Unweighted(WGCM):
    _variant = "gcm"


for _test in (WGCM, _Fix, _Est, _Unweighted):
    register_ci_test(NAMES[_test._variant or "extended"], _test)

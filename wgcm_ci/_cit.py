"""The test in causal-learn's CIT interface, under the names that its searches take."""

import os
import time
from collections.abc import Hashable
from functools import cached_property
from numbers import Integral
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from causallearn.utils.cit import CIT_Base, register_ci_test

from ._data import as_frame
from ._engine import NAMES, Engine, identity_of, make_engine, residual_products
from ._options import Options, as_tuple
from ._result import WGCMResult
from ._runtime import CacheInfo, Key, fingerprint
from ._warnings import listed, warn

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
        `variant`, `regressor`, `random_state`, `groups`, `time`, `trend`, `seasons` and the rest, as for
        `wgcm_test`. `groups` and `time` may also be the label of a column.

    Columns are given by name, or by their position in `data`; an integer is always a position. X and Y may
    be lists. A column that `groups` or `time` names keeps its position, but is no variable: `frame` lacks it.

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> from wgcm_ci import WGCM
    >>> heat, first, second = np.random.default_rng(0).normal(size=(3, 500))
    >>> test = WGCM(pd.DataFrame({"heat": heat, "ices": heat + first, "burns": heat + second}))
    >>> test("ices", "burns") < 0.001
    True
    >>> test("ices", "burns", ["heat"]) > 0.01
    True
    """

    _variant: ClassVar[str | None] = None
    SAVE_CACHE_CYCLE_SECONDS = 30  # as CIT_Base has it. Saves come sooner here, whatever it is set to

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
        self.last_time_cache_saved = time.time()
        self._pvalue_cache: dict[str, Any] = {}
        labels = engine.users_labels
        self._ambiguous = {
            int(label)
            for j, label in enumerate(labels)
            if isinstance(label, Integral) and int(label) != j and 0 <= int(label) < len(labels)
        }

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
        key = self._engine.key(*self._checked(X, Y, condition_set))
        return (self._engine.store.get(key) or self._engine.run(key)).pvalue

    def test(self, X: Any, Y: Any, condition_set: Any = None) -> WGCMResult:
        """The whole result: also whether it is reliable, and what drove it."""
        return self._engine.result(*self._checked(X, Y, condition_set))

    def residual_products(self, X: Any, Y: Any, condition_set: Any = None) -> pd.Series:
        """The products of the two standardised features that drove the test, by the row's position."""
        return residual_products(self._engine.run(self._engine.key(*self._checked(X, Y, condition_set))))

    def cache_info(self) -> CacheInfo:
        """The regressions fitted, the cache's hits, and the bytes that it holds."""
        info = self._engine.cache.info()
        return info._replace(hits=info.hits + self._engine.store.hits)

    def _checked(self, *arguments: Any) -> tuple[Any, ...]:
        """The same columns, after a warning of any position that is also another column's label."""
        if not self._ambiguous:
            return arguments
        arguments = tuple(each if isinstance(each, tuple) else as_tuple(each) for each in arguments)
        labels = self._engine.users_labels
        for j in sum(arguments, ()):
            if isinstance(j, Integral) and j in self._ambiguous:
                warn(
                    f"{j} is taken as a position, so as the column labelled {labels[int(j)]!r}. The column "
                    f"labelled {j} is at position {labels.index(j)}. To go by label, make the labels text, "
                    "with data.rename(columns=str)."
                )
        return arguments

    # The rest of CIT_Base's public members, on this class's own store and types of column.

    @cached_property
    def data_hash(self) -> str:
        """Of every value of the table."""
        return identity_of(self._engine.columns, Options(), None)

    @property
    def pvalue_cache(self) -> dict[str, Any]:
        """The p-values so far, under causal-learn's keys. Changing it changes no answer."""
        cache = self._pvalue_cache
        cache.update(data_hash=self.data_hash, method_name=self.method)
        cache.setdefault("parameters_hash", fingerprint(repr(self.options)))
        for key, pvalue in self._engine.store.exact_pvalues().items():
            cache[self._formatted(key)[3]] = pvalue
        return cache

    @pvalue_cache.setter
    def pvalue_cache(self, value: dict[str, Any]) -> None:
        self._pvalue_cache = value

    def save_to_local_cache(self) -> None:
        """Bring the file at `cache_path` up to date now."""
        self._engine.store.save()
        self.last_time_cache_saved = time.time()

    def assert_input_data_is_valid(self, allow_nan: bool = False, allow_inf: bool = False) -> None:
        """Infinities were refused when the test was made."""
        if not allow_nan and (names := [repr(each.name) for each in self._engine.columns if each.missing]):
            raise AssertionError(f"Input data contains NaN, in {listed(names)}.")

    def get_formatted_XYZ_and_cachekey(
        self, X: Any, Y: Any, condition_set: Any
    ) -> tuple[list[int], list[int], list[int], str]:
        """The positions of X, of Y and of the condition set, and their key in `pvalue_cache`."""
        return self._formatted(self._engine.key(*self._checked(X, Y, condition_set)))

    def _formatted(self, key: Key) -> tuple[list[int], list[int], list[int], str]:
        places = [j for j in range(len(self._engine.users_labels)) if j not in self._engine.aside]
        xs, ys, zs = ([places[j] for j in part] for part in key)
        x, y, z = (".".join(map(str, part)) for part in (xs, ys, zs))
        return xs, ys, zs, f"{x};{y}|{z}" if zs else f"{x};{y}"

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

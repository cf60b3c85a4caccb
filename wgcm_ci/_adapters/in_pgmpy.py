"""The test for pgmpy, which takes any callable with the members of its own tests."""

import threading
from collections.abc import Hashable, Iterable
from typing import Any, Self

from .._data import position_of
from .._engine import Engine
from .._runtime import Key
from .answers import Warner, size_of

_ONE_AT_A_TIME = threading.RLock()  # pgmpy's PC calls from several threads, which share the cache


class PgmpyTest:
    """`p_value_`, `statistic_` and `effect_size_` are those of the latest test."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self._warn = engine, Warner()
        self._latest: Key | None = None
        self.p_value_ = 1.0

    def __call__(
        self, X: Hashable, Y: Hashable, Z: Iterable[Hashable] = (), significance_level: float = 0.05, **_: Any
    ) -> bool:
        """Whether X is independent of Y given Z. pgmpy's older classes also pass the table and options."""
        engine = self._engine
        x, y, *zs = (position_of(each, engine.users_labels, "pgmpy", names_first=True) for each in (X, Y, *Z))
        with _ONE_AT_A_TIME:
            # A column that groups= or time= names is no variable, and so must get no edges.
            self._latest, self.p_value_ = None, 1.0
            if x not in engine.aside and y not in engine.aside:
                self._latest = key = engine.key(x, y, [z for z in zs if z not in engine.aside])
                (answer,) = engine.answers([(key[0][0], key[1][0])], key[2], [0.0])
                self.p_value_ = answer.pvalue
                self._warn(engine, key, answer.doubts)
            return bool(self.p_value_ >= significance_level)

    is_independent = __call__

    def run_test(self, X: Hashable, Y: Hashable, Z: Iterable[Hashable] = ()) -> tuple[float, float]:
        """The statistic and the p-value."""
        with _ONE_AT_A_TIME:
            self(X, Y, Z)
            return self.statistic_, self.p_value_

    @property
    def statistic_(self) -> float:
        """Worked out only if asked for, so that a search can resume from the p-values at `cache_path`."""
        with _ONE_AT_A_TIME:
            return size_of(self._engine.run(self._latest)) if self._latest else 0.0

    effect_size_ = statistic_

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """scikit-learn's `clone` would copy the table and drop the cache."""
        return self

    def __repr__(self) -> str:
        rows, columns = self._engine.frame.shape
        return f"for_pgmpy({rows:,} rows x {columns} columns)"

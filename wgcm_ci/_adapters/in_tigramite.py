"""The test for tigramite, as a subclass of its documented base class.

tigramite hands each test its own array. To share regressions, one engine holds every variable at every lag,
and an array's rows are looked up among its columns. A mask or missing values give each test other rows, and
such a test gets an engine of its own.
"""

from typing import Any

import numpy as np
import pandas as pd
from tigramite.independence_tests.independence_tests_base import CondIndTest

from .._engine import Engine, make_engine
from .answers import Warner, size_of

_ROWS_A_CATEGORY = 10  # with fewer, a discrete variable is taken for a count
# A search starts with tests that hold none of the past fixed, and its later tests mend that.
_OF_EVERY_SERIES = ("neighbours", "trend", "drift", "cycle")


class TigramiteTest(CondIndTest):
    measure = "wgcm"
    two_sided = False
    residual_based = False

    def __init__(self, mask_type: str | None, verbosity: int, options: dict[str, Any]) -> None:
        super().__init__(mask_type=mask_type, verbosity=verbosity)
        self._options, self._warn = options, Warner(_OF_EVERY_SERIES)
        self._shared: Engine | None = None
        self._columns: dict[bytes, int] = {}
        self._built_for: int | None = None
        self._pvalue = 1.0

    def set_dataframe(self, dataframe: Any) -> None:
        super().set_dataframe(dataframe)
        self._table, self._shared, self._columns, self._built_for = dataframe, None, {}, None

    def run_test(self, X: Any, Y: Any, Z: Any = None, tau_max: int = 0, *more: Any, **named: Any) -> Any:
        is_whole = self.mask_type is None and self._table.missing_flag is None
        if is_whole and self._built_for != tau_max:
            self._share(tau_max)
            self._built_for = tau_max
        return super().run_test(X, Y, Z, tau_max, *more, **named)

    def get_dependence_measure(self, array: np.ndarray, xyz: np.ndarray, data_type: Any = None) -> float:
        engine, found = self._shared, [self._columns.get(row.tobytes()) for row in array]
        if engine is None or None in found or len(set(found)) < len(found):
            labels = [f"{'XYZ'[part]}{np.sum(xyz[:j] == part)}" for j, part in enumerate(xyz)]
            engine, found = self._engine(array, data_type, labels), list(range(len(array)))
        key = engine.key(*(np.array(found)[xyz == part].tolist() for part in range(3)))
        outcome = engine.run(key)
        self._warn(engine, key, outcome.doubts)
        self._pvalue = outcome.pvalue
        return size_of(outcome)

    def get_analytic_significance(self, value: float, T: int, dim: int, xyz: Any = None) -> float:
        """Of the array that was measured last."""
        return self._pvalue

    def get_model_selection_criterion(self, *_: Any, **__: Any) -> float:
        raise NotImplementedError("This test cannot choose pc_alpha. Pass one, such as pc_alpha=0.05.")

    def _share(self, tau_max: int) -> None:
        table = self._table
        nodes = [(j, -lag) for lag in range(2 * tau_max + 1) for j in range(table.N)]
        array, _, (xs, ys, *_), data_type = table.construct_array(
            nodes[1:], nodes[:1], [], tau_max, return_cleaned_xyz=True
        )
        is_plain = len(array) == len(nodes) == len(set(map(str, table.var_names))) * (2 * tau_max + 1)
        names = table.var_names if is_plain else {j: f"variable {j}" for j, _ in [*xs, *ys]}
        labels = [f"{names[j]} (t{lag})" if lag else f"{names[j]}" for j, lag in [*xs, *ys]]
        self._shared = self._engine(array, data_type, labels)
        self._columns = {row.tobytes(): j for j, row in enumerate(array)}

    def _engine(self, array: np.ndarray, data_type: np.ndarray | None, labels: list[str]) -> Engine:
        discrete = [
            label
            for j, label in enumerate(labels)
            if data_type is not None
            and data_type[j].all()
            and _ROWS_A_CATEGORY * len(np.unique(array[j])) <= array.shape[1]
        ]
        return make_engine(pd.DataFrame(array.T, columns=labels), categorical=discrete, **self._options)

"""`wgcm_test`: one test, on separate arrays."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from ._cit import WGCM
from ._columns import as_frame
from ._result import WGCMResult


def wgcm_test(
    x: Any,
    y: Any,
    z: Any = None,
    *,
    variant: str = "extended",
    regressor: Any = "auto",
    random_state: int | None = 0,
    **options: Any,
) -> WGCMResult:
    """Test whether `x` is independent of `y` given `z`.

    Parameters
    ----------
    x, y, z
        Arrays, Series or DataFrames with a row a sample, and one column or several. Columns without names
        are called "x", "y" and "z", or "z0", "z1", ... if there are several.
    variant
        "extended", which also sees dependence in spread and shape; the paper's "fix", "est" and "fix+est";
        or the unweighted "gcm".
    regressor
        "auto", which climbs to stronger regressions as needed; "spline"; "lightgbm"; "linear"; or a
        scikit-learn regressor.
    random_state
        Seeds splits, simulation and regressors. None draws a seed.
    **options
        `categorical`, `nan_policy`, `n_cuts`, `weights`, `bonferroni`, `est_fraction`, `n_splits`,
        `aggregation`, `gamma`, `gamma_min`, `memory_budget` and `cache_path`: see docs/api.md.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> z = rng.normal(size=500)
    >>> x = np.sin(z) + rng.normal(size=500)
    >>> wgcm_test(x, x**2 + rng.normal(size=500), z).pvalue < 0.001
    True
    """
    frame, (xs, ys, zs) = side_by_side({"x": x, "y": y, "z": z})
    for argument, positions in (("x", xs), ("y", ys)):
        for j in positions:
            for k in zs:
                column = frame.iloc[:, j]
                if column.equals(frame.iloc[:, k]) and column.nunique() > 1:
                    raise ValueError(f"{argument} is also in z, as {frame.columns[k]!r}. Remove it from z.")
    test = WGCM(frame, variant=variant, regressor=regressor, random_state=random_state, **options)
    result = test.test(xs, ys, zs)
    test._save()
    return result


def side_by_side(arguments: dict[str, Any]) -> tuple[pd.DataFrame, list[list[int]]]:
    """One table of all the arguments, matched by row position, and where each one's columns are."""
    parts = {name: _as_columns(value, name) for name, value in arguments.items()}
    lengths = {name: len(part) for name, part in parts.items() if part.shape[1]}
    if len(set(lengths.values())) > 1:
        counts = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise ValueError(f"The arguments must have the same number of rows, but {counts}.")
    _check_indexes(
        {
            name: value.index
            for name, value in arguments.items()
            if isinstance(value, pd.Series | pd.DataFrame)
        }
    )
    names: list[Hashable] = []
    positions = []
    for argument, part in parts.items():
        positions.append(list(range(len(names), len(names) + part.shape[1])))
        for name in part.columns:
            names.append(f"{name} ({argument})" if name in names else name)
    frame = pd.concat([part.reset_index(drop=True) for part in parts.values() if part.shape[1]], axis=1)
    frame.columns = pd.Index(names, dtype=object, tupleize_cols=False)
    return frame, positions


def _as_columns(value: Any, argument: str) -> pd.DataFrame:
    if argument == "z" and (value is None or np.size(value) == 0):
        return pd.DataFrame()
    if isinstance(value, pd.DataFrame):
        return as_frame(value, argument)
    if isinstance(value, pd.Series | pd.Index | pd.api.extensions.ExtensionArray):
        series = pd.Series(value)
        return series.to_frame(argument if series.name is None else series.name)
    array = value if isinstance(value, np.ndarray) else np.array(value, dtype=object)
    frame = as_frame(array[:, None] if array.ndim == 1 else array, argument)
    frame.columns = [argument] if frame.shape[1] == 1 else [f"{argument}{j}" for j in range(frame.shape[1])]
    return frame


def _check_indexes(indexes: dict[str, pd.Index]) -> None:
    """The same labels in another order were surely meant to be matched by label."""
    first = next(iter(indexes), "")
    for name, index in indexes.items():
        if (
            len(index) == len(indexes[first])
            and not index.equals(indexes[first])
            and index.isin(indexes[first]).all()
        ):
            raise ValueError(
                f"{first} and {name} have the same index in another order, and rows are matched by position. "
                f"Align them first, for example with {name}.loc[{first}.index]."
            )

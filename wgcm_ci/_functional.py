"""`wgcm_test`: one test, on separate arrays."""

from collections.abc import Iterable
from typing import Any

from ._data import is_label, side_by_side
from ._engine import make_engine
from ._result import WGCMResult


def wgcm_test(
    x: Any,
    y: Any,
    z: Any = None,
    *,
    variant: str = "extended",
    regressor: Any = "auto",
    random_state: int | None = 0,
    groups: Any = None,
    time: Any = None,
    trend: bool = False,
    seasons: float | Iterable[float] | None = None,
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
    groups, time
        A value a row, if rows depend on each other: within a group, such as a site or a person, or on those
        near them in time. With both, each group is one series.
    trend, seasons
        With `time`, hold fixed a smooth curve of time, and the phase of each period in `seasons`. A period
        is a number of steps: 12 for a year of months, or [7, 365.25] for the week and the year of days.
    **options
        `categorical`, `nan_policy`, `n_cuts`, `weights`, `bonferroni`, `est_fraction`, `n_splits`,
        `aggregation`, `gamma`, `gamma_min`, `memory_budget` and `cache_path`: see docs/api.md.

    Examples
    --------
    >>> import numpy as np
    >>> from wgcm_ci import wgcm_test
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
    for argument, value in (("groups", groups), ("time", time)):
        if is_label(value, frame):
            raise TypeError(
                f"wgcm_test has no table to look up {argument}={value!r} in. "
                f"Pass a value for each row, such as {argument}=table[{value!r}]."
            )
    engine = make_engine(
        frame,
        variant=variant,
        regressor=regressor,
        random_state=random_state,
        groups=groups,
        time=time,
        trend=trend,
        seasons=seasons,
        **options,
    )
    result = engine.result(xs, ys, zs)
    engine.store.save()
    return result

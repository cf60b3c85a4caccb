"""Tables and columns of other libraries, such as polars and pyarrow, as those of pandas."""

from typing import Any

import numpy as np
import pandas as pd


def to_pandas(data: Any) -> Any:
    """A DataFrame or a Series, if `data` is one in another library; else `data` itself."""
    if data is None or isinstance(data, pd.DataFrame | pd.Series | pd.Index | np.ndarray | list | tuple):
        return data
    import narwhals as nw  # slow to load

    found = nw.from_native(data, pass_through=True, allow_series=True)
    if isinstance(found, nw.LazyFrame):
        found = found.collect()
    if isinstance(found, nw.DataFrame | nw.Series) and found.implementation.is_polars():
        if isinstance(found, nw.Series):
            return _from_polars(found)
        return pd.DataFrame({name: _from_polars(found[name]) for name in found.columns})
    # A library's own conversion comes first: that of narwhals spells out pyarrow's dictionaries.
    for candidate in (nw.to_native(found, pass_through=True), found):
        if hasattr(candidate, "to_pandas"):
            return candidate.to_pandas()
    return data


def _from_polars(series: Any) -> pd.Series:
    """Its own `to_pandas` needs pyarrow, which its users may not have."""
    import narwhals as nw

    if series.dtype == nw.Enum:
        values = pd.Categorical(series.to_list(), series.dtype.categories, ordered=True)
    elif series.dtype == nw.Categorical:
        values = pd.Categorical(series.to_list())
    else:
        values = (
            series.to_numpy() if series.dtype.is_float() or series.dtype.is_integer() else series.to_list()
        )
    return pd.Series(values, name=series.name or None)


def with_dictionaries_as_categories(frame: pd.DataFrame) -> pd.DataFrame:
    """pandas keeps an Arrow dictionary as a type of its own, which would read as its values do."""
    for j, dtype in enumerate(frame.dtypes):
        if isinstance(dtype, pd.ArrowDtype) and hasattr(dtype.pyarrow_dtype, "index_type"):
            import pyarrow

            frame.isetitem(j, pyarrow.array(frame.iloc[:, j]).to_pandas().array)
    return frame

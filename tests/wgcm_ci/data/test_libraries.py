import decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from pc_integration import pc
from wgcm_ci import WGCM, feature_significance, wgcm_test


@pytest.fixture
def mixed():
    rng = np.random.default_rng(0)
    dose = rng.normal(size=200)
    sizes = pd.cut(dose + rng.normal(size=200), [-9, -0.5, 0.5, 9], labels=["small", "medium", "large"])
    return pd.DataFrame(
        {
            "dose": dose,
            "size": sizes,
            "ward": pd.Categorical(rng.choice(["c", "a", "b"], 200)),
            "alive": rng.random(200) < 0.5,
            "growth": dose + rng.normal(size=200),
        }
    )


def as_polars(table):
    types = {"size": pl.Enum(["small", "medium", "large"]), "ward": pl.Categorical}
    return pl.DataFrame(table.to_dict("list"), schema_overrides=types)


CONVERSIONS = {
    "polars": as_polars,
    "lazy polars": lambda table: as_polars(table).lazy(),
    "pyarrow": pa.table,
    "pyarrow batch": pa.RecordBatch.from_pandas,
    "pandas on arrow": lambda table: pa.table(table).to_pandas(types_mapper=pd.ArrowDtype),
}


@pytest.mark.parametrize("convert", CONVERSIONS.values(), ids=CONVERSIONS)
def test_any_frame_keeps_its_names_and_types(convert, mixed):
    ours, theirs = WGCM(mixed), WGCM(convert(mixed))
    assert theirs.column_types == ours.column_types
    assert theirs("size", "growth", ["ward", "alive"]) == ours("size", "growth", ["ward", "alive"])
    assert set(pc(convert(mixed)).edges) == set(pc(mixed).edges)
    selection = feature_significance(convert(mixed.iloc[:, :4]), mixed["growth"])
    assert selection.equals(feature_significance(mixed.iloc[:, :4], mixed["growth"]))


@pytest.mark.parametrize("convert", [as_polars, pa.table])
def test_their_columns_serve_as_arguments(convert, mixed):
    mixed["site"] = np.arange(200) // 5
    ours, theirs = (
        wgcm_test(table["size"], table["growth"], table["ward"], groups=table["site"]).pvalue
        for table in (mixed, convert(mixed))
    )
    assert ours == theirs


def test_a_dictionary_of_numbers_is_categories():
    table = pa.table({"code": pa.array([10, 30, 20] * 10).dictionary_encode(), "x": np.arange(30.0)})
    for data in (table, table.to_pandas(types_mapper=pd.ArrowDtype)):
        assert WGCM(data).column_types["code"] == "categorical"


def test_nulls_of_polars_are_missing():
    values = np.random.default_rng(0).permutation(40).tolist()
    table = pl.DataFrame(
        {
            "count": [None, *values],
            "flag": [None, *(value % 2 == 0 for value in range(40))],
            "price": [None, *map(decimal.Decimal, range(40))],
        }
    )
    with pytest.warns(match=r"'count' \(1\), 'flag' \(1\), 'price' \(1\)"):
        assert list(WGCM(table).column_types.values()) == ["continuous", "binary", "continuous"]

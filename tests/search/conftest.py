import pandas as pd
import pytest

from benchmarks.scenarios import additive, structural_model


@pytest.fixture
def table():
    data, _ = structural_model(additive, seed=1, rows=300, nodes=7, edges=9)
    return pd.DataFrame(data, columns=list("abcdefg"))

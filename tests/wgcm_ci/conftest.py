import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def table(rng):
    """a -> b -> c <- group, and two columns of noise."""
    rows = 300
    a, group = rng.normal(size=rows), rng.choice(["p", "q", "r"], rows)
    b = a * a + 0.7 * rng.normal(size=rows)
    c = np.tanh(b) + (group == "q") + 0.4 * rng.normal(size=rows)
    noise = {"d": rng.normal(size=rows), "grade": rng.integers(1, 6, rows)}
    return pd.DataFrame({"a": a, "b": b, "c": c, "group": group, **noise})

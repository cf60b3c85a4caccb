import numpy as np
import pandas as pd
import pytest

from pc_integration import draw_significance, draw_test
from wgcm_ci import WGCM, feature_significance

pytestmark = pytest.mark.filterwarnings("ignore:.side. is a function")


@pytest.fixture(scope="module")
def table():
    """x and y go together where "$z$" is positive, and against each other elsewhere."""
    other, z, x, noise = np.random.default_rng(0).normal(size=(4, 600))
    side = np.where(z > 0, "plus", "minus")
    return pd.DataFrame({"other": other, "$z$": z, "side": side, "x": x, "y": np.sign(z) * x + noise})


def bin_means(ax):
    return ax.containers[0].lines[0].get_xydata().astype(float).T


def test_the_plot_follows_the_column_that_drove_the_test(table):
    gappy = table.assign(x=table["x"].mask(table.index % 5 == 0)).set_axis(table.index[::-1])
    with pytest.warns(UserWarning, match="[Mm]issing"):
        test = WGCM(gappy, variant="fix")
    ax = draw_test(test, "x", "y", ["other", "$z$"])
    places, means = bin_means(ax)
    assert ax.get_xlabel() == "$z$"
    assert not ax.xaxis.label.get_parse_math()
    assert (np.sign(means) == np.sign(places))[np.abs(places) > 0.3].all()
    (cut,) = (line for line in ax.lines if line.get_label() == "cut of the weight")
    assert abs(cut.get_xdata()[0]) < 0.3


def test_a_plot_along_categories(table):
    ax = draw_test(table, "x", "y", ["side"])
    assert [tick.get_text() for tick in ax.get_xticklabels()] == ["minus", "plus"]
    assert np.sign(bin_means(ax)[1]).tolist() == [-1, 1]


def test_positions_and_an_empty_condition(table):
    assert draw_test(table, 3, 4).get_xlabel() == "x"
    assert draw_test(table, 3, 4, along=0).get_xlabel() == "other"
    with pytest.raises(ValueError, match="along"):
        draw_test(table, 3, 4, along="w")


def test_significance_bars(table):
    found = feature_significance(table[["other", "$z$", "x"]], 0.2 * table["x"] + table["y"].to_numpy()[::-1])
    ax = draw_significance(found, top=2)
    names = [tick.get_text() for tick in ax.get_yticklabels()]
    assert (names[0], len(names)) == ("x", 2)
    assert [10 ** -bar.get_width() for bar in ax.patches] == pytest.approx(
        found["pvalue_adjusted"][names].tolist()
    )
    assert ax.patches[0].get_facecolor() != ax.patches[1].get_facecolor()
    with pytest.raises(TypeError, match="feature_significance"):
        draw_significance(table)

"""Edges that missing values could have made."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.gaps import GAPS, TRUE_EDGES, with_gaps
from pc_integration._asking import make_dataset
from pc_integration._search.gaps import gap_doubts

pytestmark = pytest.mark.filterwarnings("ignore:Missing values")


def marked(table, edges=(*TRUE_EDGES, ("x", "y")), **options):
    dataset = make_dataset(table, "wgcm", None, options)
    labels = [dataset.labels[j] for j in dataset.columns]
    doubts = gap_doubts(dataset, [tuple(map(labels.index, edge)) for edge in edges])
    return {frozenset(labels[node] for node in pair): doubt.detail for pair, doubt in doubts.items()}


@pytest.mark.parametrize(
    ("case", "driver"),
    [
        ("y, steeply by the common effect", "s"),
        ("y, by an effect of the common effect", "visit"),
        ("y, where the common effect is extreme", "s"),
    ],
)
def test_gaps_that_follow_a_common_effect_mark_the_false_edge_alone(case, driver):
    table = with_gaps(np.random.default_rng(0), *GAPS[case])
    assert marked(table) == {frozenset("xy"): f"whether 'y' is missing depends on {driver!r}"}


@pytest.mark.parametrize("case", ["y, completely at random", "b, by the common cause of a true edge"])
def test_gaps_that_can_make_no_edge_mark_none(case):
    assert not marked(with_gaps(np.random.default_rng(0), *GAPS[case]))


def test_gaps_in_the_separating_column_can_join_two_complete_ones():
    rng = np.random.default_rng(0)
    z, *noise = rng.normal(size=(3, 2000))
    table = pd.DataFrame({"x": z + noise[0], "y": z + noise[1]})
    table["z"] = np.where(table.x + table.y + rng.logistic(size=2000) > 0, z, np.nan)
    assert marked(table, ["xy", "xz", "yz"])[frozenset("xy")] == "whether 'z' is missing depends on 'x', 'y'"


def test_a_category_may_decide_the_gaps_and_no_order_matters():
    table = with_gaps(np.random.default_rng(0), *GAPS["y, gently by the common effect"], rows=800)
    table["s"] = pd.cut(table["s"], [-99, -1, 0, 1, 99], labels=[*"bdac"], ordered=False)
    table = table.drop(columns="visit").assign(site=np.arange(800) % 80)
    edges = ["xs", "ys", "xy", ("y", "out")]
    found = marked(table, edges, groups="site")
    assert "'s'" in found[frozenset("xy")]
    assert marked(table.sample(frac=1, random_state=0).iloc[:, ::-1], edges, groups="site") == found


def test_a_complete_table_costs_no_test():
    dataset = make_dataset(np.random.default_rng(0).normal(size=(100, 3)), "wgcm", None, {})
    with pytest.MonkeyPatch.context() as patch:
        patch.delattr(type(dataset.test), "answers")
        assert gap_doubts(dataset, [(0, 1), (1, 2), (0, 2)]) == {}

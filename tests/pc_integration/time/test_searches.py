"""hybrid and pc with lags, on series whose graph is known."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.hard_cases import autoregressive
from benchmarks.series import nonlinear_series
from pc_integration import Knowledge, bootstrap, collapse, explain, hybrid, pc
from tests.pc_integration.oracles import kinds
from tests.pc_integration.search.test_invariance import everything
from tests.wgcm_ci.engine.test_trends_and_seasons import unrelated

pytestmark = pytest.mark.filterwarnings("ignore::wgcm_ci.WGCMWarning")


@pytest.fixture(scope="module")
def panel():
    """Twelve sites. Rain raises the river two days later, and the river floods on the same day."""
    rng, sites = np.random.default_rng(0), []
    for site in range(12):
        rain = autoregressive(62, 1, 0.5, rng)[:, 0]
        river = np.abs(rain[:-2]) + 0.5 * rng.normal(size=60)
        flood = np.where(river + 0.5 * rng.normal(size=60) > 1, "yes", "no")
        days = pd.bdate_range("2024-01-01", periods=60)
        sites.append(
            pd.DataFrame({"site": site, "day": days, "rain": rain[2:], "river": river, "flood": flood})
        )
    table = pd.concat(sites, ignore_index=True)
    return table.assign(rain=table["rain"].mask(table.index % 31 == 0))


def test_a_nonlinear_series_gives_each_edge_at_its_lag():
    table, true = nonlinear_series(np.random.default_rng(0), 4, 800, lags=2)

    def links(search):
        summary = collapse(search(table, 0.01, time=range(800), lags=2))
        return {(u, v, lag) for u, v, lags in summary.edges(data="lags") for lag in lags}

    def lagged_between_columns(found):
        return {(u, v, lag) for u, v, lag in found if lag and u != v}

    assert links(hybrid) == true
    assert lagged_between_columns(links(pc)) == lagged_between_columns(true)


def test_a_panel_with_a_category_and_gaps(panel):
    graph = hybrid(panel, 0.01, time="day", groups="site", lags=2)
    assert set(kinds(graph)) == {("rain (t-1)", "rain"), ("rain (t-2)", "river"), ("river", "flood")}
    assert graph.graph["step"] == "1 business day"
    assert graph.edges["rain (t-2)", "river"]["direction"] == 1
    assert "Meek's rule 1" in explain(graph, "river", "flood").arrow


def test_the_order_of_rows_workers_and_the_cache_file_change_nothing(panel, tmp_path):
    options = {"time": "day", "groups": "site", "lags": 2}
    other = hybrid(panel.sample(frac=1, random_state=0), n_jobs=2, cache_path=tmp_path / "t.json", **options)
    assert everything(other) == everything(hybrid(panel, **options))


def test_knowledge_and_bootstrap(panel):
    options = {"time": "day", "groups": "site", "lags": 2}
    assert not collapse(
        hybrid(panel, knowledge=Knowledge(forbidden=[("rain", "river")]), **options)
    ).has_edge("rain", "river")
    support = bootstrap(panel, algorithm="hybrid", n_resamples=2, **options)
    assert support.edges["river", "flood"]["adjacency"] == 1


def test_a_cycle_that_is_held_fixed_leaves_neither_edges_nor_doubts():
    graph = hybrid(unrelated("months", 0, 4), time="day", seasons=12)
    assert not graph.edges
    assert all(explain(graph, "s0", other).reliable for other in ("s1", "s2", "s3"))

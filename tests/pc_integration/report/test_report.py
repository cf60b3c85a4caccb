"""The page as its reader meets it: in Chromium, offline."""

from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from benchmarks.scenarios import linear, structural_model
from pc_integration import (
    Knowledge,
    bootstrap,
    check,
    effect,
    explain,
    fci,
    hybrid,
    neighbours,
    pc,
    read_table,
    report,
    strengths,
)
from pc_integration._command import main
from tests import ROOT
from wgcm_ci import WGCM

pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.fixture(scope="module")
def greenhouse(tmp_path_factory):
    table = read_table(ROOT / "examples" / "greenhouse.csv")
    test, path = WGCM(table), tmp_path_factory.mktemp("report") / "report.html"
    graph = pc(table, test=test)
    report(graph, table, path, test=test, support=bootstrap(table, n_resamples=2), title="Tomatoes")
    return path, graph, strengths(graph, table, test=test)


def edge(page, name):
    return page.get_by_role("button", name=name, exact=True)


def look_up(page, first, second):
    page.get_by_label("First column").select_option(label=first)
    page.get_by_label("Second column").select_option(label=second)
    return page.inner_text("#panel")


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_click_on_each_edge_gives_its_evidence_strength_and_plot(greenhouse, open_page):
    path, graph, table = greenhouse
    page = open_page(path)
    for u, v, _, strength, trend in table.itertuples(index=False):
        edge(page, f"{u} --> {v}").locator("text").first.click()
        panel = page.inner_text("#panel")
        assert all(
            part in panel for part in (str(explain(graph, u, v)), f"{strength:.2f}", trend, "resamples")
        )
        assert page.locator("#panel .plot circle").count() >= 2


def test_a_plot_shows_the_law_in_the_tables_units(greenhouse, open_page):
    """Growth peaks at 23.7 degrees, at 34 plus the fertilisers' mean of 11 / 3."""
    page = open_page(greenhouse[0])
    look_up(page, "growth", "temperature")
    ticks = page.locator("#panel .plot text").evaluate_all(
        "all => all.map(t => [+t.textContent, t.y.baseVal[0]?.value - 4, t.transform.baseVal[0]?.matrix.e])"
    )
    up = np.array([(y, value) for value, y, x in ticks if x is None]).T
    across = np.array([(x, value) for value, _, x in ticks if x is not None]).T
    points = page.locator("#panel circle").evaluate_all(
        "all => all.map(c => [c.cy, c.cx].map(p => p.baseVal.value))"
    )
    y, x = min(points)
    assert np.polyval(np.polyfit(*across, 1), x) == pytest.approx(23.7, abs=1.2)
    assert np.polyval(np.polyfit(*up, 1), y) == pytest.approx(37.7, abs=1.2)


def test_the_keyboard_reaches_every_edge(greenhouse, open_page):
    page, seen = open_page(greenhouse[0]), set()
    page.get_by_label("Zoom in").focus()
    page.keyboard.press("Tab")
    for key in ["Enter"] + ["ArrowRight"] * 8:
        page.keyboard.press(key)
        seen.add(page.inner_text("#panel h3"))
    assert seen == {f"{u} → {v}" for u, v in greenhouse[1].edges}
    assert page.locator(".dimmed").count() > 0
    page.keyboard.press("Escape")
    assert page.locator(".dimmed").count() == 0


def test_an_absent_pair_can_be_looked_up_from_either_end(greenhouse, open_page):
    page = open_page(greenhouse[0])
    for pair in [("sunlight", "growth"), ("growth", "sunlight")]:
        assert str(explain(greenhouse[1], "sunlight", "growth")) in look_up(page, *pair)
    assert look_up(page, "harvest", "any").count("→ harvest") == 2


def test_it_says_how_the_table_was_read_and_how_it_was_made(greenhouse, open_page):
    page = open_page(greenhouse[0])
    assert page.title() == "Tomatoes"
    assert "watering\tordinal\t5\t0" in page.inner_text("#columns")
    assert "plot_id\tleft out" in page.inner_text("#columns")
    assert "does not contradict" in page.inner_text("#check")
    assert f"numpy {np.__version__}" in page.inner_text("#made")


def test_print_and_a_reader_without_scripts_get_every_edge(greenhouse, open_page):
    printed = open_page(greenhouse[0])
    printed.emulate_media(media="print")
    for page in (printed, open_page(greenhouse[0], java_script_enabled=False)):
        assert page.locator("#cards .plot:visible").count() == 9
        assert page.locator("#graph").is_visible()
        assert page.locator("select:visible").count() == 0


def test_doubts_conflicts_and_violations_are_listed(open_page, tmp_path):
    data, _ = structural_model(linear, 3, rows=36, nodes=9, edges=18)
    table = pd.DataFrame(data, columns=list("abcdefghi"))
    edge = next(iter(pc(table).edges))
    graph = pc(table, knowledge=Knowledge(forbidden=[edge, edge[::-1]]))
    report(graph, table, tmp_path / "few.html")
    page = open_page(tmp_path / "few.html")
    doubted = {frozenset(pair) for pair in combinations(graph, 2) if explain(graph, *pair).reason}
    marked = {frozenset((u, v)) for u, v, reliable in graph.edges(data="reliable") if not reliable}
    assert marked
    assert {
        frozenset(link.split(" \N{EN DASH} ")) for link in page.locator(".doubt .link").all_inner_texts()
    } == doubted
    assert f"{len(marked)} of {nx.Graph(graph).size()} edges in doubt" in page.inner_text("nav")
    assert page.locator("#edges .flag").count() == page.locator("#graph .dashed").count() == len(marked)
    assert graph.graph["conflicts"]
    assert all(text in page.inner_text("#doubts") for text in graph.graph["conflicts"].splitlines())

    table = pd.DataFrame(structural_model(linear, 3, nodes=4, edges=5)[0], columns=list("abcd"))
    report(own := nx.DiGraph(["ab", "cd"]), table, tmp_path / "own.html")
    page, violations = open_page(tmp_path / "own.html"), check(own, table).violations
    assert page.locator(".violation").count() == len(violations) > 0
    assert "contradicts the graph here" in look_up(page, *violations.loc[0, ["x", "y"]])


def test_an_edge_that_most_resamples_lack_is_a_doubt(table, open_page, tmp_path):
    table = table.assign(noise=np.random.default_rng(0).normal(size=len(table)))
    support = bootstrap(table, 0.001, n_resamples=2, test="fisherz")
    firm = next((u, v) for u, v, share in support.edges(data="adjacency") if share == 1)
    report(nx.DiGraph([firm, ("noise", firm[0])]), table, tmp_path / "page.html", support=support)
    lacking = open_page(tmp_path / "page.html").inner_text("h3:text('most resamples lack') + ul")
    assert lacking.strip() == f"noise and {firm[0]}: in 0% of the resamples."


def test_one_columns_neighbours_say_nothing_of_other_pairs(table, open_page, tmp_path):
    report(graph := neighbours(table, "a"), table, tmp_path / "page.html")
    page = open_page(tmp_path / "page.html")
    assert "looked only for the edges of a" in look_up(page, *list(nx.isolates(graph))[:2])
    assert "did not ask which is the cause" in look_up(page, "a", next(iter(graph["a"])))
    assert "No edge at all" not in page.inner_text("#edges")


def test_names_and_labels_stay_text(open_page, tmp_path):
    names = [
        "</script><script>alert(1)</script>",
        '"><img src=x onerror=alert(1)>',
        "{{ 7 * 7 }} &amp; 日照",
        "<!--",
    ]
    rng = np.random.default_rng(0)
    kind = rng.integers(2, size=300)
    labels = np.array(["<b>'bold'</b>", "</svg><i>"])
    columns = [labels[kind], kind + rng.normal(size=300), *rng.normal(size=(2, 300))]
    table = pd.DataFrame(dict(zip(names, columns, strict=True)))
    report(
        pc(table, 0.01, knowledge=Knowledge(required=[names[:2]])),
        table,
        tmp_path / "odd.html",
        title="</title><u>",
    )
    page = open_page(tmp_path / "odd.html")
    assert page.title() == "</title><u>"
    assert all(text in look_up(page, *names[:2]) for text in [*names[:2], *labels])
    assert f"No edge between {names[2]} and {names[3]}" in look_up(page, *names[2:])
    assert (page.locator("img, u").count(), page.locator("script").count()) == (0, 2)


@pytest.mark.parametrize("width", [360, 1360])
def test_a_hundred_columns_stay_readable(open_page, hundred, width):
    page = open_page(hundred[0], width)
    u, v = list(hundred[1].edges)[-1]
    assert f"{u} → {v}" in look_up(page, str(u), str(v))
    assert fits(page)
    name, view = (page.locator(part).bounding_box() for part in (f".node[aria-label='{v}'] text", "#canvas"))
    assert name["height"] >= 8
    assert all(0 <= name[at] - view[at] <= view[size] for at, size in (("x", "width"), ("y", "height")))
    page.click("#fit")
    assert page.locator("#graph").bounding_box()["width"] <= view["width"]


@pytest.fixture(scope="module")
def hundred(tmp_path_factory):
    data, dag = structural_model(linear, 0, rows=200, nodes=100, edges=100)
    path = tmp_path_factory.mktemp("report") / "hundred.html"
    report(dag, data, path, variant="gcm", regressor="linear", progress=False)
    return path, dag


def test_it_holds_no_rows(tmp_path):
    rng = np.random.default_rng(0)
    x = rng.normal(5e4, 1e4, 400).round(3)
    table = pd.DataFrame(
        {"x": x, "y": (x + rng.normal(0, 1e4, 400)).round(3), "town": np.where(x > 5e4, "p", "q")}
    )
    table.loc[7, "town"] = "Hamlet"
    (tmp_path / "t.csv").write_text("Patients of Dr Secret\n" + table.to_csv(index=False))
    table = read_table(tmp_path / "t.csv")
    assert "Secret" in str(table.attrs)
    report(nx.DiGraph([("town", "x"), ("x", "y")]), table, tmp_path / "t.html")
    page = (tmp_path / "t.html").read_text("utf-8")
    assert not any(str(value) in page for value in ["Hamlet", "Secret", *table["x"], *table["y"]])


def test_any_kind_of_graph_gets_a_page_and_a_bad_path_none(table, tmp_path):
    for graph, words in [(fci(table), "cannot be checked"), (nx.empty_graph("ab", nx.DiGraph), "0 edges")]:
        report(graph, table, tmp_path / "page.html")
        assert words in (tmp_path / "page.html").read_text("utf-8")
    with pytest.raises(ValueError, match=r"\.html"):
        report(graph, table, tmp_path / "data.csv")
    with pytest.raises(ValueError, match="no nodes"):
        report(nx.DiGraph(), table, tmp_path / "none.html")
    assert [path.name for path in tmp_path.iterdir()] == ["page.html"]


def test_sure_and_unsure_arrows_differ_and_are_counted(open_page, tmp_path):
    table = read_table(ROOT / "examples" / "greenhouse.csv").head(70)
    report(graph := hybrid(table), table, tmp_path / "page.html")
    page = open_page(tmp_path / "page.html")
    arrows = {(u, v): arc for u, v, arc in graph.edges(data=True) if arc["kind"] == "-->"}
    sure = [pair for pair, arc in arrows.items() if arc["direction"] >= 0.75]
    assert 0 < len(sure) < len(arrows)
    assert f"{len(sure)} sure arrow" in page.inner_text("nav")
    for u, v in arrows:
        assert edge(page, f"{u} --> {v}").locator("polygon.hollow").count() == ((u, v) not in sure)
        assert explain(graph, u, v).arrow in look_up(page, u, v)


def test_a_long_dense_graph_opens_whole_and_legible(open_page, tmp_path):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 8))).add_prefix("Measure")
    report(nx.DiGraph(combinations(table, 2)), table, tmp_path / "page.html")
    page = open_page(tmp_path / "page.html")
    page.set_viewport_size({"width": 1400, "height": 900})
    page.reload()
    sizes = page.locator("#graph text").evaluate_all(
        "all => all.map(t => t.getAttribute('font-size') * t.getScreenCTM().a)"
    )
    assert min(sizes) >= 9.5
    assert page.locator("#graph").bounding_box()["height"] <= page.locator("#canvas").bounding_box()["height"]


def test_lags_and_an_outcome(open_page, tmp_path):
    rain, noise = np.random.default_rng(0).normal(size=(2, 300))
    table = pd.DataFrame({"rain": rain, "river": 2 * np.roll(rain, 2) + np.roll(rain, 1) + noise})
    table.to_csv(file := tmp_path / "days.csv", index=False)
    flags = ["--time", "--lags", "2", "--alpha", "0.01", "--outcome", "river"]
    assert main(["report", str(file), *flags, "-o", str(tmp_path / "page.html")]) == 0
    page = open_page(tmp_path / "page.html")
    assert page.locator(".node").count() == 2
    assert "lag 1,2" in edge(page, "rain --> river").text_content()
    assert all(f"rain (t-{lag}) → river" in look_up(page, "rain", "river") for lag in (1, 2))
    graph = hybrid(table, 0.01, time=range(300), lags=2)
    expected = effect(graph, table, "rain (t-2)", "river", 0.01, time=range(300))
    assert expected.estimates["estimate"][0] == pytest.approx(2, abs=0.2)
    assert expected.summary in page.inner_text("#effects")

from itertools import combinations

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.colors import to_rgba
from matplotlib.patches import Circle, FancyBboxPatch, Polygon
from matplotlib.transforms import Bbox

from pc_integration import collapse, draw, draw_comparison, explain, pc
from tests.pc_integration.oracles import Scripted, ask, some_dag


def texts(ax):
    return [text.get_text() for text in ax.texts]


def boxes(ax, graph):
    """Each node's box, found by the name that is written in it."""
    frames = [patch.get_bbox() for patch in ax.patches if isinstance(patch, FancyBboxPatch)]
    places = {text.get_text(): text.get_position() for text in ax.texts}
    return {node: next(f for f in frames if f.contains(*places[str(node)])) for node in graph}


def edges_seen(ax, graph):
    """The picture read back as a person would: {(u, v): (the mark at v, the line)}."""
    frames = boxes(ax, graph)
    marks = [("o", patch.center) for patch in ax.patches if isinstance(patch, Circle)]
    marks += [(">", patch.get_xy()[:3].mean(axis=0)) for patch in ax.patches if isinstance(patch, Polygon)]
    seen = {}
    for line in ax.lines:
        ends = line.get_xydata()[[0, -1]]
        u, v = (next(node for node in graph if frames[node].padded(10.9).contains(*end)) for end in ends)
        at_u, at_v = (next((m for m, at in marks if np.linalg.norm(at - end) < 5), "-") for end in ends)
        seen[u, v], seen[v, u] = (at_v, line), (at_u, line)
    return seen


def test_end_marks_and_unreliable_edges(pag):
    seen = edges_seen(draw(pag, legend=False), pag)
    kinds = {(u, v): seen[v, u][0] + seen[u, v][0] for u, v in pag.edges}
    expected = {"o->": "o>", "-->": "->", "o-o": "oo", "<->": ">>"}
    assert kinds == {(u, v): expected[kind] for u, v, kind in pag.edges(data="kind")}
    dashed = {pair for pair, (_, line) in seen.items() if line.is_dashed()}
    assert dashed == {("dose", "pulse"), ("pulse", "dose")}


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.integers(1, 14), st.integers(0, 25), st.integers(0, 1000))
def test_every_edge_is_drawn_and_nothing_covers_a_name(n_nodes, n_arcs, seed):
    graph = nx.gnm_random_graph(n_nodes, n_arcs, seed, directed=True)  # cycles and opposite arcs too
    graph = nx.relabel_nodes(graph, {node: f"{node}{'w' * node}" for node in graph})
    ax = draw(graph, legend=False)
    plt.close(ax.figure)
    frames, seen = boxes(ax, graph), edges_seen(ax, graph)
    assert set(seen) == set(graph.edges) | set(graph.reverse().edges)
    assert all((mark == ">") != graph.has_edge(v, u) for (u, v), (mark, _) in seen.items())
    assert not any(a.overlaps(b) for a, b in combinations(frames.values(), 2))
    assert not any(
        line.get_path().intersects_bbox(f.padded(-1), False) for line in ax.lines for f in frames.values()
    )


@pytest.mark.parametrize("inches", [3, 12])
def test_long_names_fit_their_boxes_in_axes_of_any_size(inches):
    names = ["systolic blood pressure at admission", "household_income_after_tax", "W" * 30, r"$\oops{$"]
    figure, ax = plt.subplots(figsize=(inches, inches), dpi=200)
    assert draw(nx.path_graph(names), ax=ax, legend=False) is ax
    figure.canvas.draw()
    frames = [patch.get_window_extent() for patch in ax.patches]
    for name, text, frame in zip(names, ax.texts, frames, strict=True):
        assert "".join(text.get_text().split()) == name.replace(" ", "")
        assert Bbox.union([frame, text.get_window_extent()]).bounds == frame.bounds


@pytest.fixture
def support(pag):
    graph = nx.empty_graph(pag, nx.DiGraph)
    graph.graph["kind"] = "bootstrap"
    for u, v, adjacency, forward, backward in [
        ("age", "dose", 0.9, 0.1, 0.7),
        ("site", "age", 0.3, 0.1, 0.1),
    ]:
        graph.add_edge(u, v, adjacency=adjacency, direction=forward)
        graph.add_edge(v, u, adjacency=adjacency, direction=backward)
    return graph


def test_support_labels_the_edges_and_leaves_the_graph_alone(pag, support):
    assert {"90/10", "0/0", "0"} <= set(texts(draw(pag, support=support)))
    assert "adjacency" not in pag.edges["age", "dose"]


def test_a_bootstrap_graph_shows_frequent_pairs_in_their_usual_direction(support):
    seen = edges_seen(draw(support, legend=False), support)
    assert {pair: mark for pair, (mark, _) in seen.items()} == {("dose", "age"): ">", ("age", "dose"): "-"}
    assert {"90/70", "30"} <= set(texts(draw(support, min_support=0.2)))


def test_a_comparison_sets_each_fault_apart():
    truth = nx.DiGraph(["ab", "bc", "cd", "de"])
    found = nx.DiGraph(["ab", "cb", "ad", "de", "ed"])
    seen = edges_seen(draw_comparison(found, truth, equivalence=False, legend=False), found)
    ax = draw_comparison(found, truth, equivalence=False)
    key = dict(zip(texts(ax)[5:10], (line.get_color() for line in ax.lines[5:]), strict=True))
    faults = {"ab": "found", "cd": "missing", "ad": "extra", "cb": "reversed", "de": "other end marks"}
    assert len(set(key.values())) == 5
    assert all(seen[tuple(pair)][1].get_color() == key[f"{fault} (1)"] for pair, fault in faults.items())
    assert "SHD 4" in texts(ax)


def test_drawing_changes_no_setting(pag):
    before = dict(plt.rcParams)
    draw(pag).figure.canvas.draw()
    assert dict(plt.rcParams) == before


def test_bad_arguments(pag, support):
    with pytest.raises(TypeError, match="networkx"):
        draw(np.eye(3))
    with pytest.raises(TypeError, match="result of bootstrap"):
        draw(pag, support=pag)
    with pytest.raises(ValueError, match="no node 'other'"):
        draw(nx.DiGraph([("age", "other")]), support=support)
    with pytest.raises(ValueError, match="min_support"):
        draw(support, min_support=50)


@pytest.mark.parametrize(
    ("facts", "is_hollow", "is_pale"),
    [
        ({"adjacency": 1.0, "direction": 0.75, "qvalue": 0.01}, False, False),
        ({"adjacency": 1.0, "direction": 0.7, "qvalue": 0.01}, True, False),
        ({"adjacency": 0.4, "direction": 0.3, "qvalue": 0.01}, True, True),
        ({"qvalue": 0.2}, False, True),
    ],
)
def test_an_unsure_arrow_is_hollow_and_a_weak_edge_pale(facts, is_hollow, is_pale):
    graph = nx.DiGraph([("a", "b", facts)], alpha=0.05)
    ax = draw(graph, legend=False)
    (head,) = (patch for patch in ax.patches if isinstance(patch, Polygon))
    assert (head.get_facecolor() == (1, 1, 1, 1)) == is_hollow
    assert (to_rgba(ax.lines[0].get_color())[3] < 1) == is_pale
    key = " ".join(texts(draw(graph)))
    assert ("unsure" in key, "weak" in key) == (is_hollow, is_pale)


@pytest.mark.parametrize("prepare", [nx.DiGraph, collapse])
def test_a_graph_with_lags_shows_each_column_once(prepare):
    graph = nx.DiGraph([("a (t-1)", "a"), ("a (t-1)", "b"), ("a (t-3)", "b"), ("b (t-2)", "a"), "bc", "cb"])
    for node in graph:
        graph.nodes[node].update(column=node[0], lag=int(node[-2]) if len(node) > 1 else 0)
    ax = draw(prepare(graph), title="", legend=False)
    assert sorted(texts(ax)) == ["a\nown lag 1", "b", "c", "lag 0", "lag 1,3", "lag 2"]
    assert sum(isinstance(patch, Polygon) for patch in ax.patches) == 2
    assert not any(p.get_path().intersects_path(q.get_path(), False) for p, q in combinations(ax.lines, 2))


def test_strength_and_sign_need_no_colour():
    graph = nx.DiGraph(["ab", "bc", "cd", "de", "ef"])
    trends = ["increasing", "decreasing", "non-monotone", "spread", "categories"]
    table = pd.DataFrame(graph.edges, columns=["source", "target"])
    ax = draw(graph, strengths=table.assign(strength=[0.1, 0.25, 0.5, 0.75, 1], trend=trends), legend=False)
    assert texts(ax)[6:] == ["+.10", "\N{MINUS SIGN}.25", "±.50", "↕.75", "1.00"]
    assert np.all(np.diff([line.get_linewidth() for line in ax.lines]) > 0)
    assert "strength" not in graph.edges["a", "b"]
    with pytest.raises(TypeError, match="result of strengths"):
        draw(graph, strengths=table)


def test_the_edges_of_a_conflict_are_marked():
    """Both 1 and 2 test as colliders on the path 0 - 1 - 2 - 3, and their edge cannot serve both."""
    edges = {(0, 1), (1, 2), (2, 3)}
    graph = ask(pc, Scripted(6, lambda x, y, given: float((x, y) not in edges | {(4, 5)} and not given)))
    marked = [edge for edge in edges if explain(graph, *edge).conflicts]
    assert marked
    assert texts(draw(graph, legend=False)).count("!") == len(marked)
    assert any("conflicts" in text for text in texts(draw(graph)))


@settings(max_examples=6, derandomize=True, deadline=None)
@given(st.integers(5, 30), st.integers(0, 1000))
def test_a_label_touches_no_name_no_label_and_no_other_edge(n_nodes, seed):
    graph = some_dag(seed, n_nodes, 2 * n_nodes)
    nx.set_edge_attributes(graph, "decreasing", "trend")
    for name in ("strength", "adjacency", "direction")[: 1 + 2 * (seed % 2)]:
        nx.set_edge_attributes(graph, 1.0, name)
    ax = draw(graph, legend=False)
    ax.figure.canvas.draw()
    extents = [text.get_window_extent().transformed(ax.transData.inverted()) for text in ax.texts]
    labels = [Bbox(np.sort(extent.get_points(), axis=0)) for extent in extents[n_nodes:]]
    assert len(labels) == graph.size()
    assert not any(a.overlaps(b) for a, b in combinations([*labels, *boxes(ax, graph).values()], 2))
    for own, label in enumerate(labels):
        assert [i for i, line in enumerate(ax.lines) if line.get_path().intersects_bbox(label, False)] == [
            own
        ]
    plt.close(ax.figure)


@pytest.mark.parametrize(
    ("true_arcs", "drawn"), [(["ab", "ba"], "a"), ([("a (t-1)", "b"), ("b (t-3)", "a")], "b (t-3)")]
)
def test_a_graph_with_lags_is_compared_by_column_or_by_lag(true_arcs, drawn):
    found = nx.DiGraph([("a (t-1)", "b")])
    found.add_node("a")
    for node in found:
        found.nodes[node].update(column=node[0], lag=int(len(node) > 1))
    written = texts(draw_comparison(found, nx.DiGraph(true_arcs)))
    assert drawn in written
    assert ("a (t-1)" in written) == (drawn != "a")
    assert any("SHD 1" in text for text in written)

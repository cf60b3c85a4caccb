import json
import os
from xml.etree import ElementTree

import matplotlib.image
import networkx as nx
import numpy as np
import pandas as pd
import pydot
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pc_integration import explain, pc, read_graph, write_graph
from tests import SAMPLES

AWKWARD = ['say "hi"', "$a$ & $b", "<b>x</b>", "=1+1", "@home", "a:b, c", "back\\", "体重", "рост", "node"]


def assert_same(graph, other):
    assert (list(graph), graph.graph, type(graph)) == (list(other), other.graph, type(other))
    assert nx.to_dict_of_dicts(graph) == nx.to_dict_of_dicts(other)


@pytest.fixture
def written(tmp_path):
    def written(graph, extension):
        write_graph(graph, tmp_path / f"graph.{extension}")
        return tmp_path / f"graph.{extension}"

    return written


@pytest.mark.parametrize("extension", ["graphml", "json"])
def test_files_of_version_1_can_be_read(pag, extension):
    assert_same(read_graph(SAMPLES / f"version1.{extension}"), pag)


@pytest.mark.parametrize("extension", ["json", "csv", "dot"])
def test_what_is_written_is_still_version_1(pag, written, extension):
    sample = SAMPLES / f"version1.{extension}"
    assert written(pag, extension).read_text("utf-8") == sample.read_text("utf-8")


@pytest.mark.parametrize("extension", ["graphml", "json"])
def test_a_search_result_keeps_its_evidence(written, extension):
    chain = np.random.default_rng(0).normal(size=(300, 3)).cumsum(axis=1)
    graph = pc(pd.DataFrame(chain, columns=["a", "b", "c"]), test="fisherz")
    again = read_graph(written(graph, extension))
    assert_same(again, graph)
    assert explain(again, "a", "c").separating_set == ("b",)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    st.lists(st.text(st.characters(exclude_categories=["C"]), min_size=1), max_size=5, unique=True),
    st.sampled_from(["graphml", "json"]),
    st.sampled_from([nx.Graph, nx.DiGraph]),
)
def test_any_names_come_back(tmp_path_factory, names, extension, kind):
    path = tmp_path_factory.getbasetemp() / f"names.{extension}"
    graph = nx.path_graph(names, kind)
    write_graph(graph, path)
    assert_same(read_graph(path), graph)


def test_json_is_what_networkx_reads_and_keeps_numbered_nodes(written):
    graph = nx.DiGraph([(np.int64(0), np.int64(1), {"pvalue": np.float32(0.5)})])
    document = json.loads(written(graph, "json").read_text())
    loaded = nx.node_link_graph(document | {"links": document["edges"]})  # its key before networkx 3.6
    assert list(loaded.edges(data="pvalue")) == [(0, 1, 0.5)]


def test_no_name_is_a_formula_in_csv(written):
    table = pd.read_csv(written(nx.path_graph(AWKWARD, nx.DiGraph), "csv"))
    assert table["source"].tolist() == [*AWKWARD[:3], "'=1+1", "'@home", *AWKWARD[5:-1]]


@pytest.mark.filterwarnings("ignore:.*setParseAction")
def test_names_stay_text_in_dot(written):
    (parsed,) = pydot.graph_from_dot_file(written(nx.path_graph(AWKWARD, nx.DiGraph), "dot"), "utf-8")
    assert [json.loads(edge.get_source()) for edge in parsed.get_edges()] == AWKWARD[:-1]


def test_names_stay_text_in_svg(written):
    tree = ElementTree.parse(written(nx.path_graph(AWKWARD, nx.DiGraph), "svg"))
    assert set(AWKWARD) <= {element.text for element in tree.iter("{http://www.w3.org/2000/svg}text")}


def test_png_shows_an_unreliable_edge_in_orange(pag, written):
    def has_orange():
        pixels = matplotlib.image.imread(written(pag, "PNG"))
        return (pixels[..., 0] - pixels[..., 2] > 0.6).any()

    assert has_orange()
    pag.edges["dose", "pulse"]["reliable"] = True
    assert not has_orange()


def test_png_warns_of_letters_that_no_font_has(written):
    with pytest.warns(UserWarning, match="No installed font") as caught:
        written(nx.DiGraph([("a", "\U000e1234")]), "png")
    assert len(caught) == 1


def test_a_failed_write_leaves_the_old_file(pag, written, tmp_path, monkeypatch):
    path = written(nx.DiGraph([(1, 2)]), "json")
    before = path.read_bytes()

    def full(_):
        raise OSError("disk full")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="disk full"):
        write_graph(pag, path)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], before)


@pytest.mark.parametrize(
    ("edge", "name", "message"),
    [
        ((1, 2), "graph.pdf", "extension must be one of"),
        ((1, 2), "nowhere/graph.json", "no folder"),
        ((1, "1"), "graph.dot", "same name"),
        ((1, "\x1b"), "graph.graphml", "control character"),
    ],
)
def test_what_cannot_be_written_is_refused(tmp_path, edge, name, message):
    with pytest.raises((ValueError, OSError), match=message):
        write_graph(nx.DiGraph([edge]), tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("extension", "old", "new", "message"),
    [
        ("json", '"version": 1', '"version": 2', "version 2"),
        ("json", '"nodes"', '"knots"', "lacks 'nodes'"),
        ("json", "wgcm-graph", "other", "format"),
        ("graphml", ">1<", ">2<", "version 2"),
        ("graphml", "</graphml>", "", "as a graph"),
        ("csv", "", "", "only .graphml and .json"),
    ],
)
def test_damaged_and_later_files_are_refused(tmp_path, extension, old, new, message):
    path = tmp_path / f"graph.{extension}"
    path.write_text((SAMPLES / f"version1.{extension}").read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(ValueError, match=message):
        read_graph(path)

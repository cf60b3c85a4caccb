import json
import os
import re
from itertools import pairwise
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
from pc_integration._io import named_for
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


@pytest.mark.parametrize("extension", ["csv", "dot"])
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


def test_json_only_adds_to_version_1(pag, written):
    sample = json.loads((SAMPLES / "version1.json").read_text("utf-8"))
    assert json.loads(written(pag, "json").read_text("utf-8")) == sample | {"links": sample["edges"]}


def test_json_is_what_networkx_reads_and_keeps_numbered_nodes(written):
    graph = nx.DiGraph([(np.int64(0), np.int64(1), {"pvalue": np.float32(0.5)})])
    document = json.loads(written(graph, "json").read_text())
    loaded = nx.node_link_graph(document)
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
        ((1, 2), "graph.bmp", "extension must be one of"),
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
        ("csv", ",,1", ",,2", "version 2"),
        ("dot", "version=1", "version=2", "version 2"),
    ],
)
def test_damaged_and_later_files_are_refused(tmp_path, extension, old, new, message):
    path = tmp_path / f"graph.{extension}"
    path.write_text((SAMPLES / f"version1.{extension}").read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(ValueError, match=message):
        read_graph(path)


@pytest.mark.parametrize("extension", ["csv", "dot"])
def test_our_lists_of_edges_come_back(pag, written, extension):
    assert nx.to_dict_of_dicts(read_graph(SAMPLES / f"version1.{extension}")).items() <= (
        nx.to_dict_of_dicts(pag).items()
    )
    names = [*AWKWARD, "'quoted", "two\nlines", "a -> b", " padded "]
    assert list(read_graph(written(nx.path_graph(names, nx.DiGraph), extension)).edges) == list(
        pairwise(names)
    )


def test_graphml_has_the_ids_and_truth_values_of_its_schema(written):
    graph = nx.path_graph([*AWKWARD, "a b", "a_b", "a\rb", "True"], nx.DiGraph)
    nx.set_edge_attributes(graph, True, "reliable")
    graph.graph["word"] = "True"
    tree = ElementTree.parse(path := written(graph, "graphml"))
    ids = [node.get("id") for node in tree.iterfind(".//{*}node")]
    assert all(re.fullmatch(r"[\w.:-]+", name) for name in ids)
    assert {"a_b", "node", "体重"} <= set(ids)
    assert {data.text for data in tree.iterfind(".//{*}edge/{*}data")} == {"true"}
    assert_same(read_graph(path), graph)


def test_pdf(pag, written):
    assert written(pag, "pdf").read_bytes().startswith(b"%PDF")


def read_text(folder, name, text, encoding="utf-8"):
    (folder / name).write_text(text, encoding)
    return read_graph(folder / name)


def lines_of(graph):
    return {f"{u} {kind} {v}" for u, v, kind in graph.edges(data="kind") if kind[0] != kind[2] or u < v}


FORK = {
    "plain.csv": "a,b\na,c d\n",
    "header.csv": "Cause;Effect\r\na; b\r\n\r\na;c d\r\n",
    "swapped.csv": "to,from,weight\nb,a,1\nc d,a,2\n",
    "r.csv": '"","from","to"\n"1","a","b"\n"2","a","c d"\n',
    "tabs.tsv": "a\tb\na\tc d\n",
    "blanks.txt": '# my edges\na  b\na "c d"\n',
    "arrows.txt": "a->b\nc d <- a\n",
    "fan.dot": 'strict digraph "G" { rankdir=LR; node [shape=box]\n a -> {b "c d"} // fan\n}',
    "dressed.gv": """/* mine */ digraph {
        subgraph cluster_0 { label="x"; a:e -> b [color=red][label=<<b>1</b>>] }
        "c " + "d" -> a [dir=back]; b -> "c d" [style=invis]; {rank=same; b, "c d"} }""",
    "numbered.dot": 'digraph { 0 [label=a]; 1 [label=b]; 2 [label="c d"]; 0 -> 1; 0 -> 2 }',
    "dagitty.txt": 'dag {\nbb="0,0,1,1"\na [exposure,pos="-1.2,0.3"]\nb [outcome]\nb <- a -> "c d"\n}\n',
    "bare.dagitty": 'a -> b a -> "c d"',
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", FORK)
def test_a_graph_as_people_write_it(tmp_path, name, encoding):
    graph = read_text(tmp_path, name, FORK[name], encoding)
    assert (lines_of(graph), len(graph), graph.graph) == ({"a --> b", "a --> c d"}, 3, {"kind": "DAG"})


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        (
            "pag { a <-> b; b @-> c; c @-@ d; e <-@ d }",
            {"a <-> b", "b <-> a", "b o-> c", "c o-o d", "d o-> e"},
        ),
        ("graph { a -- b }", {"a --- b"}),
        ("digraph { a -> b -> a; { edge [dir=none]; b -> c } c -> d }", {"a --- b", "b --- c", "c --> d"}),
        ("Graph Nodes:\na;b;c\n\nGraph Edges:\n1. a --> b dd nl\n2. b o-o c\n", {"a --> b", "b o-o c"}),
    ],
)
def test_kinds_of_edge(tmp_path, text, edges):
    assert lines_of(read_text(tmp_path, "graph.txt", text)) == edges


def test_labels_and_latent_nodes(tmp_path):
    graph = read_text(tmp_path, "g.dot", 'dag { U [latent]; A [label="age"]; bmi [label="Mass"]; A -> bmi }')
    assert graph.nodes["U"] == {"latent": True}
    assert list(named_for(graph, ["age", "bmi"]).edges) == [("age", "bmi")]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("g.csv", "a,b\nc\n", "line 2 is not a cause and an effect"),
        ("g.csv", ",a,b\na,0,1\nb,0,0\n", "line 1 is not"),
        ("g.csv", "", "empty"),
        ("g.csv", "a,a\n", "to itself"),
        ("g.txt", "a -> b -> c\n", "line of its own"),
        ("g.dot", "digraph {\n a -> \n}", "line 3"),
        ("g.dot", "digraph { blood-pressure% -> b }", "double quotes"),
        ("g.dot", "dag { a -> b; a <-> b }", "remove one"),
        ("g.dot", "{" * 2000, "deep"),
        ("g.png", "", "picture"),
    ],
    ids=range(10),
)
def test_what_is_no_graph_is_refused(tmp_path, name, text, message):
    with pytest.raises(ValueError, match=message):
        read_text(tmp_path, name, text)


@pytest.mark.parametrize(
    ("text", "latent"),
    [
        ("a [latent=false]; b [latent=0]; c [latent=True]; d [latent=no]", "c"),
        ("a; node [latent=true]; b; a -> c; d [latent=false]", "bc"),
        ('{ node [latent=true]; a -> b } c; node [latent=true]; node [latent=""]; d', "ab"),
        ("node [latent=true]; a; b [unobserved=false]; c [color=red]", "ac"),
        ('a [observed="no"]; b [observed=yes]; c [observed=false]; d [u]; e [u=3]', "acd"),
        ("a [latent]; a [latent=false]; b, c [unobserved]", "bc"),
    ],
)
def test_which_nodes_are_latent(tmp_path, text, latent):
    graph = read_text(tmp_path, "g.dot", f"digraph {{ {text} }}")
    assert nx.get_node_attributes(graph, "latent") == dict.fromkeys(latent, True)


def test_a_flag_that_is_neither_on_nor_off_is_refused(tmp_path):
    with pytest.raises(ValueError, match="'maybe' where true or false"):
        read_text(tmp_path, "g.dot", "digraph { a [latent=maybe] }")


def test_selected_nodes(tmp_path):
    graph = read_text(tmp_path, "g.txt", 'dag { S [selected,pos="0,1"] a [adjusted] a -> S <- b }')
    assert dict(graph.nodes(data=True)) == {"S": {"selected": True}, "a": {}, "b": {}}


def test_flags_in_the_graphml_of_other_programs(tmp_path):
    graph = read_text(
        tmp_path,
        "g.graphml",
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
        '<key id="k" for="node" attr.name="latent" attr.type="string"><default>TRUE</default></key>'
        '<graph edgedefault="directed"><node id="a"/><node id="b"><data key="k">false</data></node></graph>'
        "</graphml>",
    )
    assert dict(graph.nodes(data="latent")) == {"a": True, "b": False}


TETRAD = """Graph Nodes:
age;blood;blood pressure;(L1);weight, in kg;[S];alone

Graph Edges:
1. age --> blood pressure dd nl
2. L1 --> blood [L1 --> blood]:0.9000;[no edge]:0.1000;
3. weight, in kg <-o (L1)
4. blood pressure --> S

Graph Attributes:
Score: -12.5
"""


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_tetrads_text(tmp_path, end):
    graph = read_text(tmp_path, "g.txt", TETRAD.replace("\n", end))
    edges = {"age --> blood pressure", "L1 --> blood", "L1 o-> weight, in kg", "blood pressure --> S"}
    assert (lines_of(graph), len(graph)) == (edges, 7)
    assert (graph.nodes["L1"], graph.nodes["S"]) == ({"latent": True}, {"selected": True})
    with pytest.raises(ValueError, match="age --> sugar dd nl' is no edge"):
        read_text(tmp_path, "g.txt", TETRAD.replace("> blood pressure", "> sugar"))


def lagged():
    """The graph behind samples/version1_lags.*, with every attribute that came after the first release."""
    graph = nx.DiGraph(kind="CPDAG", lags=2, step="1", time="day", groups="=site")
    graph.add_node("rain (t-2)", column="rain", lag=2, foreseen=True)
    graph.add_nodes_from((name, {"column": name, "lag": 0}) for name in ("=river", "dam"))
    graph.add_nodes_from([("soil", {"latent": True}), ("gauged", {"selected": True})])
    shared = {"pvalue": 1e-9, "qvalue": 3e-8, "reliable": True, "adjacency": 0.875}
    for u, v in [("rain (t-2)", "=river"), ("soil", "dam"), ("dam", "gauged")]:
        graph.add_edge(u, v, kind="-->", direction=0.75, **shared)
    graph.add_edge("=river", "dam", kind="---", direction=0.0, **shared)
    graph.add_edge("dam", "=river", kind="---", direction=0.25, **shared)
    return graph


@pytest.mark.parametrize("extension", ["graphml", "json", "csv", "dot"])
def test_every_format_keeps_support_lags_and_flags(written, extension):
    graph = lagged()
    for again in map(read_graph, (written(graph, extension), SAMPLES / f"version1_lags.{extension}")):
        assert (dict(again.nodes(data=True)), again.graph) == (dict(graph.nodes(data=True)), graph.graph)
        assert nx.to_dict_of_dicts(again) == nx.to_dict_of_dicts(graph)
    assert nx.utils.graphs_equal(graph, lagged())


@pytest.mark.parametrize("extension", ["graphml", "json", "csv", "dot"])
def test_a_summary_over_the_lags_comes_back(written, extension):
    summary = nx.DiGraph(kind="summary", lags=3)
    for u, v, lags in [("a", "a", [1]), ("a", "b", [0, 2]), ("b", "a", [3])]:
        summary.add_edge(u, v, kind="-->", lags=lags)
    assert_same(read_graph(written(summary, extension)), summary)
    assert summary.edges["a", "b"]["lags"] == [0, 2]

import json
import os
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import pc_integration
from pc_integration._command import main
from tests import ROOT, SAMPLES
from wgcm_ci import WGCM

EXAMPLES = ROOT / "examples"
GREENHOUSE = EXAMPLES / "greenhouse.csv"
CAUSES = {
    "temperature": ["sunlight", "vents"],
    "soil_moisture": ["watering", "temperature"],
    "growth": ["temperature", "fertiliser"],
    "mould": ["soil_moisture"],
    "harvest": ["mould", "growth"],
}
CHAIN = ["--keep", "sunlight", "temperature", "soil_moisture", "watering"]

pytestmark = pytest.mark.filterwarnings("always")


@pytest.fixture
def wgcm(capsys, tmp_path, monkeypatch):
    """Run the command in an empty folder; return its stdout and stderr."""
    monkeypatch.chdir(tmp_path)

    def wgcm(*arguments, status=0):
        try:
            returned = main(list(map(str, arguments)))
        except SystemExit as stop:
            returned = stop.code
        out, err = capsys.readouterr()
        assert returned == status, err
        return out, err

    return wgcm


def test_discover_finds_the_graph_behind_the_example(wgcm):
    out, err = wgcm("discover", GREENHOUSE, "--output", "graph.graphml", "-o", "graph.png")
    truth = nx.DiGraph(CAUSES).reverse()
    assert set(nx.read_graphml("graph.graphml").edges) == set(truth.edges)
    assert all(f"{cause} --> {effect}" in out for cause, effect in truth.edges)
    assert Path("graph.png").read_bytes().startswith(b"\x89PNG")
    for fact in ("800 rows", "left out 'plot_id'", "ordinal: watering", "categorical: fertiliser"):
        assert fact in err


def test_options_reach_the_search(wgcm):
    options = ["--algorithm", "fci", "--test", "fisherz", "--alpha", 0.01, "--max-depth", 0, "--json", "-q"]
    out, err = wgcm("discover", GREENHOUSE, *CHAIN, *options)
    expected = pc_integration.fci(pd.read_csv(GREENHOUSE)[CHAIN[1:]], 0.01, test="fisherz", max_depth=0)
    document = json.loads(out)
    assert [(e["source"], e["target"], e["kind"]) for e in document["edges"]] == [
        *expected.edges(data="kind")
    ]
    assert (document["graph"]["alpha"], document["table"]["rows"], err) == (0.01, 800, "")


def test_an_unreliable_edge_is_printed_with_its_reason(wgcm):
    table = pd.read_csv(GREENHOUSE)[["sunlight", "temperature"]].head(22)
    table.to_csv("few.csv", index=False)
    reason = WGCM(table).test(0, 1, []).reason
    assert reason
    assert reason in wgcm("discover", "few.csv")[0]


def test_knowledge_is_obeyed(wgcm):
    Path("known.txt").write_text("/knowledge\nrequiredirect\nwatering sunlight\n")
    assert "watering --> sunlight" in wgcm("discover", GREENHOUSE, *CHAIN, "--knowledge", "known.txt")[0]
    assert "-->" in wgcm("discover", GREENHOUSE, "--knowledge", EXAMPLES / "greenhouse_knowledge.txt")[0]


@pytest.mark.parametrize("test", ["wgcm", "fisherz"])
def test_bootstrap_and_cache(wgcm, test):
    arguments = ["discover", GREENHOUSE, *CHAIN, "--test", test, "--bootstrap", 4, "--cache", "cache"]
    out, _ = wgcm(*arguments, "-o", "edges.csv")
    assert "in 100% of resamples" in out
    assert pd.read_csv("edges.csv").set_index("source")["adjacency"]["sunlight"] == 1
    assert Path("cache").exists()
    assert wgcm(*arguments)[0] == out


def test_test_agrees_with_the_library(wgcm):
    arguments = ["test", GREENHOUSE, "sunlight", "growth"]
    assert ": dependent" in wgcm(*arguments)[0]
    options = [
        "--given",
        "temperature",
        "watering",
        "--categorical",
        "watering",
        "--variant",
        "est",
        "--seed",
        3,
    ]
    document = json.loads(wgcm(*arguments, *options, "--json", "--plot", "test.svg")[0])
    table = pd.read_csv(GREENHOUSE).drop(columns="plot_id")
    test = WGCM(table, variant="est", random_state=3, categorical=["watering"])
    assert document["pvalue"] == pytest.approx(test("sunlight", "growth", ["temperature", "watering"]))
    assert document["dependent"] is False
    assert "sunlight and growth" in Path("test.svg").read_text("utf-8")


def test_select_finds_the_causes_of_the_target(wgcm):
    out, _ = wgcm("select", GREENHOUSE, "--target", "harvest", "--drop", "vents", "--plot", "select.png")
    assert {line.split()[0] for line in out.splitlines() if " yes" in line} == {"growth", "mould"}
    assert "vents" not in out
    assert Path("select.png").exists()


@pytest.mark.parametrize(
    ("command", "arguments"), [("test", ["growth", "mould"]), ("select", ["--target", "growth", *CHAIN])]
)
def test_json_keeps_the_fields_of_version_1(wgcm, command, arguments):
    sample = json.loads((SAMPLES / f"version1_{command}.json").read_text())
    document = json.loads(wgcm(command, GREENHOUSE, *arguments, "--json")[0])
    assert (document["format"], document["version"]) == (sample["format"], sample["version"])
    assert set(sample) <= set(document)
    assert set(sample.get("predictors", [{}])[0]) <= set(document.get("predictors", [{}])[0])


def test_reading_flags_and_warnings(wgcm):
    table = pd.read_csv(GREENHOUSE)[CHAIN[1:]]
    table.loc[:9, "watering"] = -999
    table.to_csv("odd.txt", sep=":", decimal=",", index=False, header=False)
    flags = ["--separator", ":", "--decimal", ",", "--header-line", 0, "--skip-lines", 800, "--missing", -999]
    out, err = wgcm("test", "odd.txt", "X3", "X4", *flags, "--json")
    assert json.loads(out)["n_samples"] == 789
    assert err.count("wgcm: warning:") == 1


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ([], 2, "COMMAND"),
        (["discover", GREENHOUSE, "--alpha", 5], 2, "between 0 and 1"),
        (["discover", GREENHOUSE, "--jobs", 0], 2, "--jobs"),
        (["discover", "absent.csv"], 1, "absent.csv: No such file"),
        (["discover", "absent.csv", "-o", "nowhere/graph.png"], 1, "no folder"),
        (["discover", "absent.csv", "-o", "graph.docx"], 1, "extension"),
        (["discover", "absent.csv", "-o", "./absent.csv"], 1, "overwritten"),
        (["discover", GREENHOUSE, "--keep", "growth"], 1, "two columns"),
        (["discover", GREENHOUSE, *CHAIN, "--test", "wcgm"], 1, "'wcgm'"),
        (["discover", GREENHOUSE, *CHAIN, "--test", "kci", "--variant", "fix"], 1, "do not apply"),
        (["test", GREENHOUSE, "growth", "mold"], 1, "did you mean 'mould'?"),
        (["test", GREENHOUSE, "growth", "mould", "--given", "growth"], 1, "growth"),
        (["test", GREENHOUSE, "growth", "mould", "--plot", "plot.csv"], 1, ".png or .svg"),
        (["select", GREENHOUSE, "--target", "growth", "--drop", "growth"], 1, "cannot be dropped"),
    ],
)
def test_errors_take_one_line(wgcm, tmp_path, arguments, status, message):
    out, err = wgcm(*arguments, *["--quiet"][: len(arguments)], status=status)
    assert (out, err.count("\n"), list(tmp_path.iterdir())) == ("", 1, [])
    assert err.startswith("wgcm: error: ")
    assert message in err


@pytest.mark.parametrize("arguments", [["--version"], ["--help"], ["discover", "--help"]])
def test_help_loads_no_numerical_library(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "pc_integration", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "wgcm" in done.stdout
    assert "argparse" in done.stderr
    assert not any(library in done.stderr for library in ("numpy", "pandas", "networkx", "matplotlib"))


def test_a_terminal_without_the_letters_of_a_name(tmp_path):
    table = pd.read_csv(GREENHOUSE)[["sunlight", "temperature"]].set_axis(["日照", "b"], axis=1)
    table.to_csv(tmp_path / "table.csv", index=False)
    command = [sys.executable, "-m", "pc_integration", "discover", tmp_path / "table.csv"]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert (done.returncode, rb"\u65e5\u7167 --- b" in done.stdout) == (0, True)

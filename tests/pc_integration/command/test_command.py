import json
import os
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from statsmodels.datasets import grunfeld

import pc_integration
from pc_integration._command import main
from pc_integration._command.arguments import with_flags
from pc_integration._command.learning import SEARCHES
from tests import ROOT, SAMPLES
from wgcm_ci import WGCM

EXAMPLES = ROOT / "examples"
GREENHOUSE = EXAMPLES / "greenhouse.csv"
BELIEF = EXAMPLES / "greenhouse_belief.csv"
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
    remedy = WGCM(table).test(0, 1, []).reason.rpartition("; ")[2]
    out, err = wgcm("discover", "few.csv", "-q")
    assert remedy
    assert all(part in out for part in ("too few rows", "(1 of 1 edge in doubt)", f"Remedy: {remedy}."))
    assert not err  # no warning repeats the text, but JSON needs them
    assert remedy in wgcm("discover", "few.csv", "-q", "--json")[1]


def test_a_doubtful_absence_is_printed_with_its_reason(wgcm):
    rng = np.random.default_rng(0)
    x = rng.normal(size=400)
    table = pd.DataFrame({"x": x, "twin": x + rng.normal(size=400) / 100, "y": x + rng.normal(size=400)})
    table.to_csv("twins.csv", index=False)
    out, _ = wgcm("discover", "twins.csv", "-o", "graph.json")
    found = [pc_integration.explain(pc_integration.read_graph("graph.json"), u, "y") for u in ("x", "twin")]
    absent = next(pair for pair in found if not pair.adjacent)
    assert f"Absent, but may be real (1): {absent.a} - y" in out
    assert out.rpartition("Remedy: ")[2].strip() in absent.reason


def test_knowledge_is_obeyed(wgcm):
    Path("known.txt").write_text("/knowledge\nrequiredirect\nwatering sunlight\n")
    assert "watering --> sunlight" in wgcm("discover", GREENHOUSE, *CHAIN, "--knowledge", "known.txt")[0]
    assert "-->" in wgcm("discover", GREENHOUSE, "--knowledge", EXAMPLES / "greenhouse_knowledge.txt")[0]


def test_knowledge_from_flags_is_that_of_python(wgcm):
    flags = ["--tiers", "soil_moisture, watering", "temperature", "--require", "watering", "sunlight"]
    flags += ["--forbid", "soil_moisture", "watering"]
    wgcm("discover", GREENHOUSE, *CHAIN, *flags, "-o", "graph.json")
    known = pc_integration.Knowledge(
        tiers=[["soil_moisture", "watering"], ["temperature"]],
        required=[("watering", "sunlight")],
        forbidden=[("soil_moisture", "watering")],
    )
    expected = pc_integration.pc(pd.read_csv(GREENHOUSE)[CHAIN[1:]], knowledge=known)
    assert set(pc_integration.read_graph("graph.json").edges) == set(expected.edges)
    assert expected.has_edge("soil_moisture", "temperature")


def test_a_saved_graph_has_strengths_and_can_be_explained_and_checked(wgcm):
    out, _ = wgcm("discover", GREENHOUSE, *CHAIN, "-o", "graph.graphml", "-o", "graph.pdf", "-o", "graph.svg")
    graph = pc_integration.read_graph("graph.graphml")
    strength = graph.edges["temperature", "soil_moisture"]["strength"]
    assert f"strength {strength:.2f}, decreasing" in out
    assert f"\N{MINUS SIGN}.{100 * strength:.0f}" in Path("graph.svg").read_text("utf-8")
    assert Path("graph.pdf").read_bytes().startswith(b"%PDF")
    for pair in [("soil_moisture", "temperature"), ("sunlight", "soil_moisture")]:
        assert wgcm("explain", "graph.graphml", *pair)[0].startswith(
            str(pc_integration.explain(graph, *pair))
        )
    assert "did you mean 'watering'" in wgcm("explain", "graph.graphml", "sunlight", "waterin", status=1)[1]
    out, err = wgcm("check", GREENHOUSE, "graph.graphml")
    assert "chosen to pass" in out
    assert "not checked: vents, fertiliser" in err


@pytest.mark.parametrize(
    ("name", "content", "consistent"),
    [
        ("edges.txt", "sunlight temperature\ntemperature growth\n", True),
        ("edges.csv", "sunlight,temperature\ngrowth,temperature\n", False),
        ("graph.dot", 'digraph { s [label="sunlight"]; s -> temperature -> growth }', True),
        ("graph.dot", "dag { U [latent] sunlight <- U -> growth  temperature }", False),
        ("graph.dot", "dag { U [latent] sunlight -> U -> growth  vents -> U }", True),
    ],
)
def test_check_reads_a_users_graph(wgcm, name, content, consistent):
    Path(name).write_text(content)
    assert json.loads(wgcm("check", GREENHOUSE, name, "--json")[0])["consistent"] is consistent


def test_a_target_gets_only_its_own_edges(wgcm):
    document = json.loads(wgcm("discover", GREENHOUSE, "--target", "growth", "--json", "-o", "growth.png")[0])
    others = {name for edge in document["edges"] for name in (edge["source"], edge["target"])} - {"growth"}
    assert (others, len(document["edges"])) == ({"temperature", "fertiliser", "harvest"}, 3)
    assert "No edge:" not in wgcm("discover", GREENHOUSE, "--target", "growth")[0]


def test_report_runs_hybrid_and_names_its_command(wgcm, monkeypatch):
    searches = []
    monkeypatch.setitem(
        SEARCHES, "hybrid", lambda *a, **k: searches.append(a) or pc_integration.hybrid(*a, **k)
    )
    out, _ = wgcm("report", GREENHOUSE, *CHAIN, "-o", "page.html")
    assert (len(searches), "does not contradict" in out) == (1, True)
    assert f"{' '.join(CHAIN)} -o page.html</pre>" in Path("page.html").read_text("utf-8")


@pytest.mark.parametrize("flag", ["--groups", "--time"])
def test_every_command_allows_for_rows_that_depend_on_each_other(wgcm, flag):
    rng = np.random.default_rng(1)
    day = np.repeat(np.arange(40), 25)
    table = pd.DataFrame(rng.normal(size=(40, 3))[day] + rng.normal(size=(1000, 3)) / 3, columns=list("abc"))
    table.assign(day=np.datetime64("2024-01-01") + day).to_csv("days.csv", index=False)
    Path("none.dot").write_text("digraph { a; b; c }")
    for command, words in [
        (["discover"], "0 edges among 3"),
        (["report", "-o", "page.html"], "0 edges among 3"),
        (["check", "none.dot"], "does not contradict"),
        (["test", "a", "b", "--given", "c"], "no evidence"),
        (["select", "--target", "a"], "0 of 2"),
    ]:
        arguments = [command[0], "days.csv", *command[1:], "--alpha", 0.01]
        assert words in wgcm(*arguments, flag, "day")[0]
        assert words not in wgcm(*arguments)[0]


def test_ordinal_gives_labels_a_trend(wgcm):
    order = ["--ordinal", "fertiliser", "mineral", "compost", "unfertilised"]
    assert "decreasing" in wgcm("discover", GREENHOUSE, "--keep", "fertiliser", "growth", *order)[0]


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
    ("command", "arguments"),
    [
        ("test", ["growth", "mould"]),
        ("check", [BELIEF]),
        ("select", ["--target", "growth", *CHAIN]),
        ("effect", ["mould", "harvest", "--graph", BELIEF]),
    ],
)
def test_json_keeps_the_fields_of_version_1(wgcm, command, arguments):
    sample = json.loads((SAMPLES / f"version1_{command}.json").read_text())
    document = json.loads(wgcm(command, GREENHOUSE, *arguments, "--json")[0])
    assert (document["format"], document["version"]) == (sample["format"], sample["version"])
    assert set(sample) <= set(document)
    for rows in {"predictors", "estimates"} & set(sample):
        assert set(sample[rows][0]) <= set(document[rows][0])


def test_explains_json_keeps_the_fields_of_version_1(wgcm):
    wgcm("discover", GREENHOUSE, *CHAIN, "-o", "graph.json")
    sample = json.loads((SAMPLES / "version1_explain.json").read_text())
    document = json.loads(wgcm("explain", "graph.json", "sunlight", "soil_moisture", "--json")[0])
    assert set(sample) <= set(document)
    assert all(document[name] == sample[name] for name in ("format", "version", "a", "b", "adjacent"))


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
        (["discover", GREENHOUSE, *CHAIN, "--test", "kci", "--groups", "vents"], 1, "do not apply"),
        (["discover", GREENHOUSE, *CHAIN, "--tiers", "sunlight", "--tiers", "watering"], 1, "one place"),
        (["discover", GREENHOUSE, *CHAIN, "--require", "sunlihgt", "watering"], 1, "did you mean 'sunlight'"),
        (["discover", GREENHOUSE, "--target", "growth", "--algorithm", "fci"], 1, "--target"),
        (["discover", GREENHOUSE, "--algorithm", "pc", "--hidden"], 1, "leave out --hidden"),
        (["discover", GREENHOUSE, "--algorithm", "fci", "--lags", 1, "--time"], 1, "leave out --lags"),
        (["discover", GREENHOUSE, "--lags", 2], 1, "--lags needs --time"),
        (["discover", GREENHOUSE, "--time", "--seasons", 1], 2, "--seasons"),
        (["effect", GREENHOUSE, "growth", "harvst", "--drop", "plot_id"], 1, "did you mean 'harvest'?"),
        (["effect", GREENHOUSE, "growth", "harvest", "--graph", BELIEF, "--max-depth", 0], 1, "--max-depth"),
        (["report", GREENHOUSE, "-o", "page.html", "--outcome", "vent", "--drop", "plot_id"], 1, "'vents'"),
        (["report", GREENHOUSE], 2, "--output"),
        (["report", "absent.csv", "-o", "report.pdf"], 1, ".html"),
        (["check", GREENHOUSE, BELIEF, *CHAIN], 1, "'vents'"),
        (["check", GREENHOUSE, SAMPLES / "version1.graphml"], 1, "PAG"),
        (["explain", BELIEF, "growth", "mould"], 1, "no evidence"),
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


def test_a_quiet_run_gives_the_readers_remedy_in_both_spellings(wgcm):
    table = pd.read_csv(GREENHOUSE, usecols=["sunlight", "vents"])
    table.assign(day=pd.date_range("2020", periods=len(table))).to_csv("days.csv", index=False)
    assert "--time 'day' (in Python, time='day')" in wgcm("discover", "days.csv", "-q")[1]


@pytest.mark.parametrize("command", ["discover", "select"])
def test_the_target_cannot_be_the_groups(wgcm, command):
    _, err = wgcm(command, GREENHOUSE, "--target", "watering", "--groups", "watering", status=1)
    assert "cannot also be --groups" in err


def test_check_suggests_the_column_for_a_misspelt_node(wgcm):
    Path("mine.csv").write_text("Sunlight,Growth\n")
    assert "did you mean 'sunlight'" in wgcm("check", GREENHOUSE, "mine.csv", status=1)[1]


def test_discover_recommends_hybrid_only_to_those_who_chose_nothing(wgcm):
    assert wgcm("discover", GREENHOUSE, *CHAIN)[1].count("recommend --algorithm hybrid") == 1
    assert "recommend" not in wgcm("discover", GREENHOUSE, *CHAIN, "--algorithm", "pc")[1]


def test_colliders_reaches_the_search(wgcm, monkeypatch):
    rules = []
    monkeypatch.setitem(
        SEARCHES, "pc", lambda *a, **k: rules.append(k["colliders"]) or pc_integration.pc(*a, **k)
    )
    wgcm("discover", GREENHOUSE, *CHAIN, "--colliders", "conservative")
    assert rules == ["conservative"]


def test_a_bootstrap_that_fails_leaves_the_graph(wgcm):
    pd.read_csv(GREENHOUSE)[["sunlight", "temperature"]].head(30).to_csv("few.csv", index=False)
    out, err = wgcm("discover", "few.csv", "--bootstrap", 5, "-o", "graph.json")
    assert "sunlight --- temperature" in out
    assert "The bootstrap failed" in err
    assert pc_integration.read_graph("graph.json").has_edge("sunlight", "temperature")


def test_the_groups_are_also_a_variable_where_they_are_named_as_one(wgcm):
    rng = np.random.default_rng(0)
    firm = np.repeat(np.arange(12), 20)
    x = 5 * rng.normal(size=12)[firm] + rng.normal(size=240)
    table = pd.DataFrame(
        {"firm": firm, "x": x, "y": x + 9 * rng.normal(size=12)[firm] + rng.normal(size=240)}
    )
    table.to_csv("firms.csv", index=False)
    found = json.loads(
        wgcm("test", "firms.csv", "x", "y", "--groups", "firm", "--given", "firm", "--json")[0]
    )
    expected = WGCM(table, groups=firm, categorical=["firm"])("x", "y", ["firm"])
    assert found["pvalue"] == pytest.approx(expected)
    assert found["dependent"]
    for flags, count in [(["--keep", "firm", "x", "y"], 2), (["--tiers", "firm", "*"], 3)]:
        assert f"among {count} columns" in wgcm("discover", "firms.csv", "--groups", "firm", *flags)[0]


def test_each_edge_is_printed_under_the_heading_that_its_support_gives(wgcm):
    pd.read_csv(GREENHOUSE).head(70).to_csv("part.csv", index=False)
    out, _ = wgcm("discover", "part.csv", "--algorithm", "hybrid", "--correction", "none", "-o", "graph.json")
    graph = pc_integration.read_graph("graph.json")
    assert "correction" not in graph.graph
    headings = set()
    for u, v, arc in graph.edges(data=True):
        if arc["adjacency"] < 0.5 or arc["qvalue"] > 0.05:
            heading = "Weak edges"
        elif arc["kind"] == "-->":
            heading = "Sure arrows" if arc["direction"] >= 0.75 else "Unsure arrows"
        else:
            continue
        headings.add(heading)
        section = out.partition(f"\n{heading}")[2].partition("\n\n")[0]
        assert f"{u} {arc['kind']} {v} " in section or f"{v} --- {u} " in section
        assert f"q = {arc['qvalue']:.2g}" in section
    assert len(headings) > 1


def test_hidden_gives_hybrids_pag(wgcm):
    out, err = wgcm("discover", GREENHOUSE, *CHAIN, "--hidden", "--json")
    expected = pc_integration.hybrid(pd.read_csv(GREENHOUSE)[CHAIN[1:]], hidden=True)
    assert [(e["source"], e["target"], e["kind"]) for e in json.loads(out)["edges"]] == [
        *expected.edges(data="kind")
    ]
    assert (json.loads(out)["graph"]["kind"], "recommend" in err) == ("PAG", False)


def test_effect_finds_the_simulations_slope_with_a_learned_or_a_saved_graph(wgcm):
    """Each step of watering adds 5 to the soil's moisture."""
    question = ["effect", GREENHOUSE, "watering", "soil_moisture", *CHAIN]
    (estimate,) = json.loads(wgcm(*question, "--json")[0])["estimates"]
    assert 4.5 < estimate["low"] < 5 < estimate["high"] < 5.5
    wgcm("discover", GREENHOUSE, *CHAIN, "--algorithm", "hybrid", "-o", "graph.json")
    assert wgcm(*question, "--graph", "graph.json")[0] == wgcm(*question)[0]


@pytest.mark.parametrize("time", [["--time", "day"], ["--time"]])
def test_a_graph_with_lags_is_learned_saved_checked_and_measured(wgcm, time):
    rain, noise = np.random.default_rng(0).normal(size=(2, 300))
    table = pd.DataFrame({"rain": rain, "river": 2 * np.roll(rain, 2) + noise})
    table.assign(day=pd.date_range("2024", periods=300)).to_csv("days.csv", index=False)
    out, _ = wgcm(
        "discover", "days.csv", *time, "--lags", 2, "--alpha", 0.01, "-o", "graph.json", "-o", "graph.svg"
    )
    assert all(part in out for part in ("1 edge among 2 columns", "rain (t-2) --> river", "increasing"))
    assert "lag 2" in Path("graph.svg").read_text("utf-8")
    assert "does not contradict" in wgcm("check", "days.csv", "graph.json")[0]
    found = json.loads(
        wgcm("effect", "days.csv", "rain (t-2)", "river", "--graph", "graph.json", "--json")[0]
    )
    assert found["estimates"][0]["estimate"] == pytest.approx(2, abs=0.2)


def test_a_shared_cycle_is_doubted_with_the_flag_that_removes_it(wgcm):
    month = np.arange(240)
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(240, 2)), columns=["ice", "fires"])
    table.add(np.sin(month * np.pi / 6), axis=0).assign(month=month).to_csv("months.csv", index=False)
    for command in (["discover"], ["test", "ice", "fires"]):
        assert "--seasons 12" in wgcm(command[0], "months.csv", *command[1:], "--time", "month")[0]
    assert "0 edges" in wgcm("discover", "months.csv", "--time", "month", "--seasons", 12, "--trend")[0]


def test_counts_stand_for_rows(wgcm):
    Path("trial.csv").write_text("drug,cured,n\nyes,yes,70\nyes,no,30\nno,yes,10\nno,no,90\n")
    found = json.loads(wgcm("test", "trial.csv", "drug", "cured", "--counts", "n", "--json")[0])
    assert (found["n_samples"], found["dependent"]) == (200, True)


@pytest.mark.parametrize(
    ("python", "command"),
    [
        ("pass trend=True (--trend) or seasons=12.", "pass --trend or --seasons 12."),
        ("set max_depth=2, or n_jobs=-1, or hidden=True", "set --max-depth 2, or --jobs -1, or --hidden"),
        ("pass time= or nan_policy='omit'", "pass --time or --nan-policy 'omit'"),
        ("--time 'day' (in Python, time='day')", "--time 'day' (in Python, time='day')"),
    ],
)
def test_a_remedy_is_worded_as_flags(python, command):
    assert with_flags(python) == command


def test_the_report_holds_the_searchs_warnings_but_not_the_files_lines(wgcm):
    walks = pd.DataFrame(np.random.default_rng(0).normal(size=(150, 2)).cumsum(axis=0), columns=["a", "b"])
    Path("walks.csv").write_text("Secret title\n" + walks.to_csv(index=False))
    _, err = wgcm("report", "walks.csv", "--time", "--lags", 1, "-o", "page.html", "-q")
    page = Path("page.html").read_text("utf-8")
    assert [text.count("like a random walk") for text in (err, page)] == [1, 1]
    assert ("Secret" in err, "Secret" in page) == (True, False)


def test_the_remedy_for_few_groups_names_their_column_and_is_not_offered_twice(wgcm):
    grunfeld.load_pandas().data.to_csv("firms.csv", index=False)
    command = "discover", "firms.csv", "--groups", "firm", "--time", "year"
    assert "--tiers firm '*'" in wgcm(*command)[0]
    out = wgcm(*command, "--tiers", "firm", "*")[0]
    assert "invest --- value" in out
    assert "--tiers" not in out
    assert "stand in" not in out

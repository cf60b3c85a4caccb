"""The manual's examples run, and its links lead somewhere."""

import doctest
import re
import shlex
import shutil
from importlib import import_module
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

from pc_integration._command import main
from pc_integration._graph import edges_of
from tests import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PUBLIC = [
    f"{package}.{name}"
    for package in ("wgcm_ci", "pc_integration")
    for name in import_module(package).__all__
]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


@pytest.fixture(autouse=True)
def _in_a_copy_of_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


def test_the_readmes_python_runs(capsys):
    names = {}
    for block in blocks("README.md", "python"):
        exec(block, names)
    assert names["graph"].has_edge("temperature", "growth")
    assert names["result"].G.get_num_edges() > 0
    assert "No edge between sunlight and growth" in capsys.readouterr().out


def test_the_readmes_commands_run(capsys):
    lines = [line for block in blocks("README.md", "sh") for line in block.splitlines()]
    commands = [shlex.split(line)[1:] for line in lines if line.startswith("wgcm ")]
    assert {main(command) for command in commands} == {0}
    assert "temperature --> growth" in " ".join(capsys.readouterr().out.split())
    written = [
        command[i + 1] for command in commands for i, word in enumerate(command) if word in ("-o", "--output")
    ]
    assert written
    assert all(Path(name).stat().st_size > 1000 for name in written)


def test_the_walkthroughs_commands_print_what_it_shows(capsys):
    """In what it shows, three dots stand for anything."""
    page = (ROOT / "docs" / "walkthrough.md").read_text(encoding="utf-8")
    printed = shown = ""
    for language, block in re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL):
        if language == "sh":
            assert {main(shlex.split(line)[1:]) for line in block.splitlines()} == {0}
            printed = "".join(capsys.readouterr())
            continue
        for shown in block.splitlines():
            assert re.search(".*".join(map(re.escape, shown.split("..."))), printed), printed
    assert shown
    assert "switching mould from no to yes" in Path("report.html").read_text(encoding="utf-8")


def test_the_answers_page_runs(capsys):
    plt.switch_backend("agg")
    exec(blocks("docs/answers.md", "python")[0], {})
    plt.close("all")
    assert "does not contradict" in capsys.readouterr().out
    assert Path("report.html").exists()


@pytest.mark.parametrize(
    ("page", "printed"),
    [("series", "[('rain', 'river', [2])]"), ("effects", "switching mould"), ("graphs", "the arrow is sure")],
)
def test_a_guides_python_runs(page, printed, capsys):
    names = {}
    for block in blocks(f"docs/{page}.md", "python"):
        exec(block, names)
    assert printed in capsys.readouterr().out


def test_the_pictures_page_draws_three_figures():
    plt.switch_backend("agg")
    plt.close("all")
    exec(blocks("docs/pictures.md", "python")[0], {})
    assert len(plt.get_fignums()) == 3
    plt.close("all")


def test_the_pooled_page_shows_the_edges_that_its_example_finds():
    names = {}
    exec(blocks("docs/pooled.md", "python")[0], names)
    page = (ROOT / "docs" / "pooled.md").read_text(encoding="utf-8")
    for graph in ("alone", "pooled"):
        shown = re.findall("`(.*?)`", re.search(rf"^\| `{graph}` \|(.*)", page, re.MULTILINE)[1])
        assert set(shown) == set(map(str, edges_of(names[graph])))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_has_an_example_that_holds(name):
    """An example imports what it uses, and runs in a folder with a copy of examples/."""
    package, _, attribute = name.partition(".")
    plt.switch_backend("agg")
    tests = doctest.DocTestFinder().find(getattr(import_module(package), attribute), name, globs={})
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    results = [runner.run(test) for test in tests]
    plt.close("all")
    assert sum(result.attempted for result in results) > 0, "The docstring has no example."
    assert not any(result.failed for result in results)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]

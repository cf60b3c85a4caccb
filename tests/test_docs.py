"""The manual's examples run, and its links lead somewhere."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

from pc_integration._command import main
from tests import ROOT
from wgcm_ci import _functional

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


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
    assert "100% of the resamples have this edge" in Path("report.html").read_text(encoding="utf-8")


def test_the_answers_page_runs(capsys):
    plt.switch_backend("agg")
    exec(blocks("docs/answers.md", "python")[0], {})
    plt.close("all")
    assert "does not contradict" in capsys.readouterr().out
    assert Path("report.html").exists()


def test_the_pictures_page_draws_three_figures():
    plt.switch_backend("agg")
    plt.close("all")
    exec(blocks("docs/pictures.md", "python")[0], {})
    assert len(plt.get_fignums()) == 3
    plt.close("all")


def test_the_docstring_example_holds():
    failed, attempted = doctest.testmod(_functional)
    assert attempted > 0
    assert failed == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]

"""The reader adds knowledge in the browser, and what the page then offers is run."""

import subprocess
from pathlib import Path

import pandas as pd
import pytest

from pc_integration import Knowledge, pc, report
from pc_integration._command import main
from tests import ROOT

pytestmark = pytest.mark.filterwarnings("ignore")

SUN, VENTS, WARMTH, GROWTH = NAMES = ["sun's $HOME", "-vents", 'warmth, "C"', "growth*"]


@pytest.fixture
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = pd.read_csv(ROOT / "examples" / "greenhouse.csv")[["sunlight", "vents", "temperature", "growth"]]
    table = table.set_axis(NAMES, axis=1)
    table.to_csv("my table.csv", index=False)
    return table


def page_of(open_page, *flags):
    assert main(["report", "my table.csv", *flags, "-o", "page.html", "--algorithm", "pc", "-q"]) == 0
    return open_page(Path("page.html").resolve())


def reject(page, cause, effect):
    page.get_by_role("button", name=f"{cause} --> {effect}", exact=True).locator("text").first.click()
    page.locator("#panel").get_by_role("button", name="Reject this arrow").click()


def stage(page, name):
    return page.locator("#stages").get_by_label(name, exact=True)


def rerun(page, capsys):
    """A real shell splits the command into words. Returns what the command prints."""
    script = """wgcm() { printf '%s\\0' "$@"; }; """ + page.inner_text("#rerun pre")
    words = subprocess.check_output(["sh", "-c", script], text=True).split("\0")[:-1]
    capsys.readouterr()
    assert main(words) == 0
    return capsys.readouterr().out


def test_a_rejected_arrow_is_gone_from_the_rerun(table, open_page, capsys):
    page = page_of(open_page)
    assert not page.is_visible("#rerun")
    reject(page, VENTS, WARMTH)
    reject(page, WARMTH, GROWTH)
    assert page.locator(".edge.rejected").count() == 2
    page.locator("#rejected button").last.click()
    assert page.locator("#panel [aria-pressed=true]").count() == 0
    assert page.inner_text("#rerun pre").count("--forbid") == 1
    assert f"{WARMTH} --> {VENTS}" in rerun(page, capsys)


def test_an_order_starts_from_the_commands_tiers_and_replaces_them(table, open_page, capsys):
    page = page_of(open_page, "--tiers", "sun*", "warmth*")
    assert [stage(page, name).input_value() for name in NAMES] == ["1", "", "2", ""]
    for name, place in [(GROWTH, "1"), (WARMTH, "2"), (VENTS, "10"), (SUN, "10")]:
        stage(page, name).fill(place)
    printed = rerun(page, capsys)
    assert all(f"{u} --> {v}" in printed for u, v in [(GROWTH, WARMTH), (WARMTH, SUN), (WARMTH, VENTS)])


def test_an_order_adds_to_the_tiers_of_a_file(table, open_page, capsys):
    Path("known.txt").write_text("addtemporal\n1 sun*\n2 warmth*\n")
    page = page_of(open_page, "--knowledge", "known.txt")
    stage(page, GROWTH).fill("1")
    stage(page, WARMTH).fill("2")
    printed = rerun(page, capsys)
    assert all(f"{u} --> {WARMTH}" in printed for u in (GROWTH, SUN))


def test_a_report_from_python_gives_python(table, open_page):
    report(pc(table), table, "page.html")
    page = open_page(Path("page.html").resolve())
    reject(page, WARMTH, GROWTH)
    stage(page, SUN).fill("2")
    stage(page, VENTS).fill("1")
    expected = Knowledge(forbidden=[(WARMTH, GROWTH)], tiers=[[VENTS], [SUN]])
    assert eval(f"dict({page.inner_text('#rerun pre')})") == {"knowledge": expected}

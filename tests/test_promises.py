"""Programs written against the first release keep working, and what it saved opens."""

import dataclasses
import inspect
import json
import pickle
import pkgutil
import re
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest

from pc_integration import Knowledge, explain, pc, read_graph
from pc_integration._command import main
from tests import SAMPLES
from wgcm_ci import WGCM, WGCMWarning

RELEASED = json.loads((SAMPLES / "interface-v1.json").read_text())
EARLIER = "an earlier release.*delete the file"
_ROW = np.arange(60)
CHAIN = np.cumsum([_ROW * 37 % 61 / 10, _ROW * 17 % 23 / 10, _ROW * 29 % 31 / 10], axis=0).T
"""The table behind the samples."""


@pytest.mark.parametrize(("name", "released"), RELEASED["names"].items())
def test_a_name_keeps_its_signature(name, released):
    found = pkgutil.resolve_name(name)
    if released is None:
        return
    now = [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(found).parameters.values()
    ]
    assert [parameter for parameter in now if parameter in released] == released
    assert all(
        kind == "KEYWORD_ONLY" and default for n, kind, default in now if [n, kind, default] not in released
    )


def test_the_options_keep_their_defaults_and_the_test_its_attributes():
    test = WGCM(CHAIN)
    assert {name: repr(getattr(test.options, name)) for name in RELEASED["options"]} == RELEASED["options"]
    assert (test.method, test.cache_path, test.sample_size, test.num_features) == ("wgcm", None, 60, 3)
    assert np.array_equal(test.frame, CHAIN)


@pytest.mark.parametrize(("command", "flags"), RELEASED["flags"].items())
def test_a_command_keeps_its_flags(command, flags, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(flags) <= set(re.findall(r"--?[\w-]+", capsys.readouterr().out))


def test_a_script_that_the_first_release_installed_runs():
    script = "from pc_integration._cli import main; main(['--version'])"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).startswith("wgcm ")


def test_pickled_results_open():
    saved = pickle.loads((SAMPLES / "results-v1.pickle").read_bytes())
    assert dataclasses.asdict(saved["result"])["pvalue"] == pytest.approx(0.512049)
    assert saved["cache_info"].fits == 2
    assert saved["knowledge"] == Knowledge(
        required=[("a", "b")], forbidden=[("c", "a")], tiers=[["a"], ["b", "c"]]
    )
    assert saved["explanation"] == explain(saved["graph"], 0, 2)
    assert str(saved["explanation"]).endswith("p = 0.512 given {1}.")
    assert saved["comparison"].shd == 0
    assert isinstance(saved["warning"], WGCMWarning)
    assert type(saved["table_warning"]).__name__ == "TableWarning"


def test_a_pickled_test_opens():
    """It was a call of this function on a DataFrame, whose own pickle is pandas' affair, and the options."""
    options = pickle.loads((SAMPLES / "options-v1.pickle").read_bytes())
    test = WGCM(CHAIN)
    assert pkgutil.resolve_name("wgcm_ci._cit:_quietly")(test.frame, options)(0, 2, [1]) == test(0, 2, [1])


@pytest.mark.parametrize(
    ("name", "test"), [("cache-pc-v1.json", "wgcm"), ("cache-fisherz-v1.json", "fisherz")]
)
def test_a_cache_file_serves_its_table(name, test, tmp_path):
    path = shutil.copy(SAMPLES / name, tmp_path)
    (saved,) = (
        row[3] for row in json.loads((SAMPLES / name).read_text())["answers"] if row[:3] == [[0], [2], [1]]
    )
    with (
        pytest.warns(WGCMWarning, match=EARLIER)
        if test == "wgcm"
        else warnings.catch_warnings(action="error")
    ):
        assert explain(pc(CHAIN, test=test, cache_path=path), 0, 2).pvalue == saved


def test_an_earlier_releases_answers_are_named_after_the_file_is_saved_again(tmp_path):
    path = Path(shutil.copy(SAMPLES / "cache-pc-v1.json", tmp_path))
    old = json.loads(path.read_text())["answers"]
    with pytest.warns(WGCMWarning, match=EARLIER):
        test = WGCM(CHAIN, cache_path=path)
    test([0, 1], 2)
    new = json.loads(path.read_text())["answers"]
    assert (new[:-1], new[-1][:3]) == (old, [[0, 1], [2], []])
    with pytest.warns(WGCMWarning, match=EARLIER):
        WGCM(CHAIN, cache_path=path)


def test_a_file_of_version_2_serves_its_table(tmp_path):
    path = Path(shutil.copy(SAMPLES / "cache-pc-v2.json", tmp_path))
    answers = json.loads(path.read_text())["answers"]
    with pytest.warns(WGCMWarning, match=EARLIER):
        test = WGCM(CHAIN, cache_path=path)
    assert [test(*row[:3]) for row in answers] == [row[3] for row in answers]
    assert test.cache_info().fits == 0


@pytest.mark.filterwarnings("error")
def test_this_releases_own_file_gets_no_warning(tmp_path):
    for _ in range(2):
        pc(CHAIN, cache_path=tmp_path / "tests.json")


@pytest.mark.filterwarnings("ignore::wgcm_ci.WGCMWarning")
def test_a_file_of_version_3_keeps_its_doubts(tmp_path):
    path = Path(shutil.copy(SAMPLES / "cache-hybrid-v3.json", tmp_path))
    test = WGCM(CHAIN[:30], cache_path=path)
    why = explain(pc(CHAIN[:30], test=test, max_depth=0), 0, 1)
    assert "too few rows for the normal approximation" in why.reason
    assert test.cache_info().fits == 0


def test_evidence_of_version_2_opens():
    why = explain(read_graph(SAMPLES / "evidence-v2.graphml"), 0, 1)
    assert (why.adjacent, why.reliable, why.adjacency) == (True, False, 1)
    assert why.pvalue <= why.qvalue < 0.05
    assert "one test was run" in str(why)

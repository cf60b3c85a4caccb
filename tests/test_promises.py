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

import numpy as np
import pytest

from pc_integration import Knowledge, explain, pc
from pc_integration._command import main
from tests import SAMPLES
from wgcm_ci import WGCM, WGCMWarning

RELEASED = json.loads((SAMPLES / "interface-v1.json").read_text())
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
    assert explain(pc(CHAIN, test=test, cache_path=path), 0, 2).pvalue == saved

"""Compiled functions are announced, kept on disk, and renewed when a callee in another file changes."""

import os
import subprocess
import sys

import pytest

from tests import ROOT

HEAD = "from compiled import compiled\n"
CALLER = HEAD + "from callee import part\n@compiled(fastmath=True)\ndef whole(x):\n    return part(x) + 1\n"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "compiled.py").write_bytes((ROOT / "wgcm_ci/_runtime/compiled.py").read_bytes())
    (tmp_path / "caller.py").write_text(CALLER)
    write_callee(tmp_path, 2)
    return tmp_path


def write_callee(folder, factor):
    (folder / "callee.py").write_text(f"{HEAD}@compiled\ndef part(x):\n    return {factor} * x\n")


def start(folder, program="from caller import whole; print(whole(10))"):
    home = str(folder / "home")
    environment = {**os.environ, "HOME": home, "XDG_CACHE_HOME": home, "NUMBA_CACHE_DIR": ""}
    command = [sys.executable, "-B", "-c", program]
    pipe = subprocess.PIPE
    return subprocess.Popen(command, cwd=folder, env=environment, stdout=pipe, stderr=pipe, text=True)


def test_two_that_start_together_leave_a_cache_that_follows_its_callee(folder):
    results = [process.communicate() for process in [start(folder), start(folder)]]
    assert [printed for printed, _ in results] == ["21\n", "21\n"]
    assert any(said.count("compiling") == 1 for _, said in results)
    assert start(folder).communicate() == ("21\n", "")
    write_callee(folder, 30)
    assert start(folder).communicate()[0] == "301\n"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows does not read the home folder from HOME")
def test_folders_that_cannot_be_written(folder):
    # A file in a folder's place stops even root from writing there.
    (folder / "__pycache__").touch()
    (folder / "home").touch()
    printed, said = start(folder).communicate()
    assert printed == "21\n"
    assert "NUMBA_CACHE_DIR" in said
    (folder / "home").unlink()
    assert "compiling" in start(folder).communicate()[1]
    assert start(folder).communicate() == ("21\n", "")


@pytest.mark.parametrize("was_on", [True, False])
def test_the_collector_is_left_as_it_was_even_if_compiling_fails(folder, was_on):
    program = (
        f"import gc, caller; gc.enable() if {was_on} else gc.disable(); caller.whole(1)\n"
        "print(gc.isenabled())\n"
        "try: caller.whole(None)\nexcept Exception: print(gc.isenabled())"
    )
    assert start(folder, program).communicate()[0].split() == [str(was_on)] * 2

import json
import shutil
import subprocess
import sys

import numpy as np
import pytest
from causallearn.search.ConstraintBased.PC import pc as causallearn_pc
from causallearn.utils import cit

from pc_integration import pc
from tests import SAMPLES
from tests.pc_integration.search.test_invariance import everything
from wgcm_ci._doubts import Doubt
from wgcm_ci._engine import Engine
from wgcm_ci._runtime import Answer, Store, fingerprint

pytestmark = pytest.mark.filterwarnings("ignore::wgcm_ci.WGCMWarning")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "tests.json"


def count_calls(monkeypatch, owner, name, interrupt_at=None):
    calls, original = [], getattr(owner, name)

    def counted(*arguments):
        if len(calls) == interrupt_at:
            raise KeyboardInterrupt
        calls.append(arguments)
        return original(*arguments)

    monkeypatch.setattr(owner, name, counted)
    return calls


@pytest.mark.parametrize(
    ("test", "method"), [("wgcm", (Engine, "run")), ("fisherz", (cit.FisherZ, "__call__"))]
)
def test_a_second_run_tests_nothing(test, method, table, path, monkeypatch):
    first = pc(table, test=test, cache_path=path)
    calls = count_calls(monkeypatch, *method)
    assert everything(pc(table, test=test, cache_path=path)) == everything(first)
    assert not calls


def test_causal_learns_search_resumes_too(table, path, monkeypatch):
    def search():
        return causallearn_pc(table.to_numpy(), 0.05, "wgcm", show_progress=False, cache_path=path).G.graph

    first = search()
    calls = count_calls(monkeypatch, Engine, "run")
    assert np.array_equal(search(), first)
    assert not calls


def test_ctrl_c_saves_every_answer(table, path, monkeypatch):
    with monkeypatch.context() as patch:
        count_calls(patch, cit.FisherZ, "__call__", interrupt_at=30)
        with pytest.raises(KeyboardInterrupt) as _held:  # its traceback keeps the store from being collected
            pc(table, test="fisherz", cache_path=path)
    assert 21 <= len(json.loads(path.read_text())["answers"]) <= 30
    assert everything(pc(table, test="fisherz", cache_path=path)) == everything(pc(table, test="fisherz"))


HANGS_AT_DEPTH_2 = """
import json, pathlib, sys, time, pandas, pc_integration, wgcm_ci
answers, path = wgcm_ci._engine.Engine.answers, pathlib.Path(sys.argv[2])
def hang(test, pairs, given, floors):
    if len(given) < 2:
        return answers(test, pairs, given, floors)
    while not any(row[2] for row in json.loads(path.read_text())["answers"]):
        time.sleep(0.02)
    print("saved", flush=True)
    sys.stdin.read()
wgcm_ci._engine.Engine.answers = hang
pc_integration.pc(pandas.read_pickle(sys.argv[1]), cache_path=path)
"""


def test_a_killed_run_resumes_to_the_same_graph(table, path, tmp_path, monkeypatch):
    table.to_pickle(tmp_path / "table.pickle")
    command = [sys.executable, "-c", HANGS_AT_DEPTH_2, tmp_path / "table.pickle", path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as run:
        assert run.stdout.readline() == "saved\n"
        run.kill()
    expected = everything(pc(table))
    calls = count_calls(monkeypatch, Engine, "run")
    assert everything(pc(table, cache_path=path)) == expected
    assert calls
    assert all(given for _, (_, _, given), *_ in calls)


@pytest.mark.parametrize("test", ["wgcm", "fisherz"])
def test_another_table_or_test_is_refused(test, table, path):
    pc(table, test=test, cache_path=path, max_depth=0)
    saved, edited = path.read_bytes(), table.copy()
    edited.iloc[150, 3] += 1e-9
    for data, options in [(edited, {}), (table, {"test": "gcm"}), (table, {"random_state": 1})]:
        with pytest.raises(ValueError, match="another table"):
            pc(data, cache_path=path, **{"test": test} | options)
    assert path.read_bytes() == saved


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda content: content[:-20], "is damaged"),
        (lambda content: content.replace(b"true]", b"3]"), "is damaged"),
        (lambda content: content.replace(b'"version":1', b'"version":4'), "version 4"),
        (lambda content: content.replace(b'"version":1', b'"version":2'), "is damaged"),
        (lambda content: b'{"data_hash": "0"}', "not a cache"),
        (lambda content: b"\x80\x04\xff", "not a cache"),
    ],
)
def test_a_damaged_or_foreign_file_is_named_and_kept(spoil, message, table, path):
    pc(table, test="fisherz", cache_path=path)
    path.write_bytes(spoilt := spoil(path.read_bytes()))
    with pytest.raises(ValueError, match=f"tests.json.*{message}"):
        pc(table, test="fisherz", cache_path=path)
    assert path.read_bytes() == spoilt


def test_a_failed_write_leaves_the_old_file_whole(table, path, monkeypatch):
    def disk_full(descriptor):
        raise OSError(28, "No space left on device")

    pc(table, test="fisherz", cache_path=path, max_depth=0)
    saved = path.read_bytes()
    monkeypatch.setattr("os.fsync", disk_full)
    with pytest.raises(OSError, match=r"cache_path.*No space left"):
        pc(table, test="fisherz", cache_path=path)
    assert (path.read_bytes(), list(path.parent.iterdir())) == (saved, [path])


def test_two_runs_on_one_file_keep_each_others_answers(path):
    first, second = Store(path, "same"), Store(path, "same")
    keys = ((0,), (1,), ()), ((0,), (2,), ())
    for store, key in zip((first, second), keys, strict=True):
        store.put(key, Answer(0.5))
        store.save()
    assert all(map(Store(path, "same").get, keys))


def test_a_version_1_file_is_read(path):
    shutil.copy(SAMPLES / "cache-v1.json", path)
    store = Store(path, fingerprint(np.arange(6.0).reshape(3, 2), "sample"))
    assert store.get(((0,), (1,), ())) == Answer(0.25)
    assert store.get(((0,), (2,), (1, 3))) is None
    assert store.get(((0,), (2,), (1, 3)), floor=0.01) == Answer(
        0.001, (Doubt("few rows", "too few rows"),), exact=False
    )

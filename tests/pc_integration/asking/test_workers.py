"""Local processes, and a real Dask cluster on loopback."""

import multiprocessing
import os
import subprocess
import sys
import time
import warnings
from contextlib import suppress
from itertools import count, takewhile

import joblib
import numpy as np
import pytest
from causallearn.utils import cit
from threadpoolctl import threadpool_info, threadpool_limits

from pc_integration import bootstrap, fci, pc
from tests.pc_integration.search.test_invariance import everything
from wgcm_ci import WGCM, feature_significance
from wgcm_ci._engine import Engine
from wgcm_ci._runtime.processes import Processes
from wgcm_ci._runtime.workers import Pool

pytestmark = pytest.mark.filterwarnings("ignore::wgcm_ci.WGCMWarning")


class Logged(Engine):
    """Notes in a folder each process that uses it. A fatal one kills the first worker to reach depth 1."""

    def __init__(self, data, folder, fatal):
        super().__init__(data, WGCM(data).options)
        self._log = data, folder, fatal

    def __reduce__(self):
        return _arrive, self._log

    def answers(self, pairs, given, floors):
        _, folder, fatal = self._log
        (folder / f"worked-{os.getpid()}").touch()
        if fatal and given and not (folder / "killed").exists():
            (folder / "killed").touch()
            os._exit(1)
        return super().answers(pairs, given, floors)


def _arrive(data, folder, fatal):
    (folder / f"arrived-{os.getpid()}").touch(exist_ok=False)  # fails if the data comes twice
    return Logged(data, folder, fatal)


def logged(data, folder, fatal=False):
    test = WGCM(data)
    test._engine = Logged(data, folder, fatal)
    return test


def workers_in(folder):
    return {file.name for file in folder.glob("worked-*")} - {f"worked-{os.getpid()}"}


def hoard(shared, task):
    """A worker grows by 350 MB, as caches do, and lingers, since loky looks for leaks once a second."""
    caller, kept = shared
    if os.getpid() != caller and not kept:
        kept.append(np.ones(350_000_000, dtype=np.uint8))
        time.sleep(1.1)
    time.sleep(0.01)
    return task, os.getpid(), max(library["num_threads"] for library in threadpool_info())


def worker_of_a_pool():
    """The process that served a new pool, and its number of threads."""
    theirs = []
    with Pool((os.getpid(), []), n_jobs=2) as pool:
        tasks = takewhile(lambda _: len(theirs) < 5, count())
        for expected, (task, process, threads) in enumerate(pool.map(hoard, tasks)):
            assert task == expected
            if process != os.getpid():
                theirs.append((process, threads))
    (only,) = set(theirs)
    return only


def test_a_worker_keeps_its_state_uses_one_thread_serves_again_and_then_ends(monkeypatch):
    psutil = pytest.importorskip("psutil")
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    monkeypatch.setattr("wgcm_ci._runtime.processes._parked", {})
    worker, threads = worker_of_a_pool()
    assert threads == 1
    monkeypatch.setattr("wgcm_ci._runtime.processes._IDLE_SECONDS", 0.1)
    assert worker_of_a_pool() == (worker, 1)
    deadline = time.monotonic() + 60
    while psutil.pid_exists(worker) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert not psutil.pid_exists(worker)


def test_a_worker_killed_while_idle_is_replaced():
    worker, _ = worker_of_a_pool()
    pytest.importorskip("psutil").Process(worker).kill()
    assert worker_of_a_pool()[0] != worker


def most_threads(shared, task):
    return max(library["num_threads"] for library in threadpool_info())


def test_the_caller_too_works_with_one_thread_and_gets_its_setting_back():
    with threadpool_limits(2):
        before = threadpool_info()
        with Pool(None, n_jobs=2) as pool:
            assert list(pool.map(most_threads, range(2))) == [1, 1]
        assert threadpool_info() == before


@pytest.fixture
def _started(monkeypatch):
    """Or the caller would be done before its worker began."""
    start = Processes.__init__

    def start_and_wait(processes, *arguments):
        start(processes, *arguments)
        processes._ready[0].result()

    monkeypatch.setattr(Processes, "__init__", start_and_wait)


@pytest.mark.usefixtures("_started")
def test_processes_change_nothing(table, tmp_path):
    assert everything(fci(table, test=logged(table, tmp_path), n_jobs=2)) == everything(fci(table))
    assert len(workers_in(tmp_path)) == 1


@pytest.mark.usefixtures("_started")
def test_each_process_starts_on_the_tasks_whose_home_it_is():
    with Pool(None, n_jobs=2) as pool:
        processes = list(pool.map(lambda _, task: os.getpid(), range(4), home=lambda task: task // 2 + 1))
    assert processes[0] == os.getpid()
    assert os.getpid() not in processes[2:]


def search_with_two_jobs(table):
    with warnings.catch_warnings(record=True, action="always") as caught:
        graph = pc(table, n_jobs=2, max_depth=1, progress=False)
    return everything(graph), [str(warning.message) for warning in caught]


def test_a_daemonic_process_searches_by_itself_and_warns(table):
    with multiprocessing.get_context("spawn").Pool(1) as daemons:
        found, messages = daemons.apply(search_with_two_jobs, (table,))
    assert found == everything(pc(table, max_depth=1))
    assert sum("n_jobs is ignored" in message for message in messages) == 1


KILLED_CALLER = """
import os, time
from wgcm_ci._runtime import Pool

def worker(_, task):
    os.getppid = lambda parent=os.getppid(): parent  # as on Windows, where an orphan keeps its parent's id
    return os.getpid()

with Pool(None, n_jobs=2) as pool:
    while (found := next(pool.map(worker, [0]))) == os.getpid():
        time.sleep(0.05)
    print(found, flush=True)
    os._exit(1)
"""


def test_a_worker_ends_with_a_caller_that_is_killed(tmp_path):
    psutil = pytest.importorskip("psutil")
    with (tmp_path / "out").open("w") as out:
        subprocess.run(
            [sys.executable, "-c", KILLED_CALLER], stdout=out, stderr=subprocess.DEVNULL, timeout=120
        )
    worker, deadline = int((tmp_path / "out").read_text()), time.monotonic() + 30
    with suppress(psutil.NoSuchProcess):
        while psutil.Process(worker).status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < deadline
            time.sleep(0.1)


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=2, env={"OMP_NUM_THREADS": "2"}, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


def test_dask_changes_nothing_and_gets_the_data_once(client, table, tmp_path):
    assert everything(pc(table, test=logged(table, tmp_path), client=client)) == everything(pc(table))
    assert workers_in(tmp_path)
    left = client.run(lambda dask_worker: [name for name in dask_worker.plugins if "wgcm" in name])
    assert not any(left.values())


def test_joblibs_dask_backend(client, table, tmp_path):
    with joblib.parallel_config(backend="dask"):
        graph = pc(table, test=logged(table, tmp_path), max_depth=1)
    assert workers_in(tmp_path)
    assert everything(graph) == everything(pc(table, max_depth=1))


@pytest.mark.parametrize("test", ["wgcm", "fisherz"])
def test_bootstrap_on_dask(test, client, table):
    options = {"test": test, "n_resamples": 3, "max_depth": 1}
    assert everything(bootstrap(table, client=client, **options)) == everything(bootstrap(table, **options))


class Renamed(cit.FisherZ):
    pass


def test_bootstrap_with_a_test_that_only_the_caller_has_registered(client, table, monkeypatch):
    monkeypatch.setitem(cit._custom_ci_tests, "renamed", Renamed)
    ours = bootstrap(table, test="renamed", n_resamples=3, client=client)
    assert ours.adj == bootstrap(table, test="renamed", n_resamples=3).adj


def test_a_worker_started_with_more_threads_uses_one(client):
    assert set(client.run(os.getenv, "OMP_NUM_THREADS").values()) == {"2"}
    with Pool(Renamed, client=client) as pool:  # its import loads scikit-learn's OpenMP
        assert set(pool.map(most_threads, range(4))) == {1}


def test_a_closed_client_is_refused(client, table):
    with type(client)(client.scheduler.address, set_as_default=False) as closed:
        pass
    with pytest.raises(ValueError, match="client is closed"):
        pc(table, client=closed)


def test_feature_significance_on_dask(client, table):
    X, y = table[list("abc")], table["g"]
    assert feature_significance(X, y, client=client).equals(feature_significance(X, y))


def test_a_worker_killed_in_mid_run(client, table, tmp_path):
    graph = pc(table, test=logged(table, tmp_path, fatal=True), client=client)
    assert (tmp_path / "killed").exists()
    assert everything(graph) == everything(pc(table))


def test_a_client_must_be_one(table):
    pytest.importorskip("distributed")
    with pytest.raises(TypeError, match=r"distributed\.Client"):
        pc(table, client=4)

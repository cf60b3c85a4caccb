"""Mapping a function over tasks, given one shared object that goes to each worker once.

    with Pool(test, n_jobs=n_jobs, client=client) as pool:
        for result in pool.map(function, tasks):  # function(test, task), in the order of the tasks
            ...

`function` must be importable, and the shared object, the tasks and the results picklable. Each worker keeps
its copy of the shared object, and so its caches, until the pool closes. While there are workers, every
task runs with one BLAS and OpenMP thread, also in the calling process.
"""

import numbers
import os
import pickle
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from itertools import islice
from typing import Any, Generic, Self, TypeVar

import cloudpickle
import joblib
from joblib.externals.loky import ProcessPoolExecutor, process_executor
from threadpoolctl import ThreadpoolController

from .threads import single_thread

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")

_BATCH_SECONDS = 0.015  # tasks travel in batches of about this much work, which hides the cost of sending
_LARGEST_BATCH = 64
_QUEUED = 3  # batches waiting at a worker, so that it stays busy while the caller computes
_AHEAD = 16  # batches a worker that may be started before the oldest result is read
_IDLE_SECONDS = 300
_THREAD_VARIABLES = ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"]


class Pool(Generic[Shared]):
    """Workers that hold a copy of `shared`.

    `n_jobs` counts processes as joblib does (-1: one a core), and the caller is one of them: it works while
    the others start, so a short run is never the slower for asking. A Dask `client`, or joblib's active
    "dask" backend, takes the place of `n_jobs`.
    """

    def __init__(self, shared: Shared, *, n_jobs: int | None = 1, client: Any = None) -> None:
        self._shared = shared
        self._processes = _count_processes(n_jobs)
        self._client = _joblib_client() if client is None else client
        self._workers: Any = None

    def __enter__(self) -> Self:
        if self._client is not None:
            from .cluster import Cluster

            self._workers = Cluster(self._client, cloudpickle.dumps(self._shared))
        elif self._processes > 1:
            self._workers = _Processes(self._processes - 1, cloudpickle.dumps(self._shared))
        return self

    def __exit__(self, *exception: object) -> None:
        if self._workers is not None:
            self._workers.close()
            self._workers = None

    def map(self, function: Callable[[Shared, Task], Result], tasks: Iterable[Task]) -> Iterator[Result]:
        """Yield `function(shared, task)` for each task, in order.

        Tasks are drawn lazily, so a generator may adapt them to the results read so far. Without workers,
        each is drawn only after the result before it has been read.
        """
        if self._workers is None:
            return (function(self._shared, task) for task in tasks)
        return self._spread(function, iter(tasks))

    def _spread(self, function: Callable[[Shared, Task], Result], tasks: Iterator[Task]) -> Iterator[Result]:
        workers = self._workers
        started: deque[Any] = deque()
        size, exhausted = 1, False
        openmp = ThreadpoolController().select(user_api="openmp")  # a user's regressor may use it
        while started or not exhausted:
            may_start = not exhausted and len(started) < _AHEAD * (workers.count + 1)
            send = may_start and workers.have_room(_QUEUED)
            work_here = may_start and self._client is None and not (started and started[0].done())
            if send or work_here or not started:
                if not (batch := list(islice(tasks, size))):
                    exhausted = True
                elif work_here and not send:
                    started.append(Future())
                    with single_thread(), openmp.limit(limits=1):
                        started[-1].set_result(_run_batch(self._shared, function, batch))
                else:
                    started.append(workers.submit(_run_batch, function, batch))
            else:
                results, seconds = started.popleft().result()
                fitting = int(_BATCH_SECONDS * len(results) / max(seconds, 1e-9))
                size = max(1, min(fitting, 2 * size, _LARGEST_BATCH))
                yield from results


def _run_batch(shared: Any, function: Callable[[Any, Any], Any], batch: list[Any]) -> tuple[list[Any], float]:
    started = time.perf_counter()
    return [function(shared, task) for task in batch], time.perf_counter() - started


def _count_processes(n_jobs: int | None) -> int:
    if n_jobs is None:
        return 1
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, numbers.Integral) or n_jobs == 0:
        raise ValueError(f"n_jobs must be a number of processes, or -1 for one a core, not {n_jobs!r}.")
    return int(n_jobs) if n_jobs > 0 else max(1, joblib.cpu_count() + 1 + int(n_jobs))


def _joblib_client() -> Any:
    backend, _ = joblib.parallel.get_active_backend()
    return getattr(backend, "client", None)


class _Processes:
    """Local workers. loky starts them afresh: a fork after OpenMP has run can deadlock LightGBM."""

    def __init__(self, count: int, payload: bytes) -> None:
        self.count = count
        # An executor each, since a shared one cannot address the payload to every worker exactly once.
        started = [_start(payload) for _ in range(count)]
        self._executors, self._ready = zip(*started, strict=True)
        self._queues: list[list[Future[Any]]] = [[] for _ in range(count)]

    def _loads(self) -> dict[int, int]:
        """The number of unfinished calls at each worker that has started."""
        loads = {}
        for worker, (ready, queue) in enumerate(zip(self._ready, self._queues, strict=True)):
            if ready.done():
                ready.result()  # raises what the worker raised
                queue[:] = [future for future in queue if not future.done()]
                loads[worker] = len(queue)
        return loads

    def have_room(self, queued: int) -> bool:
        return any(load < queued for load in self._loads().values())

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        loads = self._loads()
        worker = min(loads, key=loads.__getitem__)
        future = self._executors[worker].submit(_call, function, *arguments)
        self._queues[worker].append(future)
        return future

    def close(self) -> None:
        for executor, ready, queue in zip(self._executors, self._ready, self._queues, strict=True):
            if all(future.done() and future.exception() is None for future in (ready, *queue)):
                _park(executor)
            else:
                executor.shutdown(kill_workers=True)


# Idle workers, each with the process that may use it and the timer that ends it.
_parked: dict[ProcessPoolExecutor, tuple[int, threading.Timer]] = {}


def _start(payload: bytes) -> tuple[ProcessPoolExecutor, Future[None]]:
    for executor in list(_parked):
        if (entry := _parked.pop(executor, None)) and entry[0] == os.getpid():
            entry[1].cancel()
            with suppress(BrokenProcessPool):  # it was killed while idle
                executor.submit(int).result()
                return executor, executor.submit(_install, payload, sys.path)
    threads = dict.fromkeys(_THREAD_VARIABLES, "1")
    executor = ProcessPoolExecutor(1, env=threads, initializer=_set_up, initargs=(os.getpid(),))
    return executor, executor.submit(_install, payload, sys.path)


def _park(executor: ProcessPoolExecutor) -> None:
    """Keep an emptied worker for a while, since its imports take seconds."""

    def expire() -> None:
        if _parked.pop(executor, None) is not None:
            executor.shutdown(wait=False)

    timer = threading.Timer(_IDLE_SECONDS, expire)
    timer.daemon = True
    with suppress(BrokenProcessPool):  # a worker that died after its last task must not cost the result
        executor.submit(_install, pickle.dumps(None), sys.path)
        _parked[executor] = os.getpid(), timer
        timer.start()


_installed: Any = None  # in a worker process, its copy of the shared object


def _set_up(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the caller, which then closes the pool
    threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()
    # loky takes a cache of over 300 MB for a leak, and replaces the worker. It has no public switch for that.
    if hasattr(process_executor, "_MEMORY_LEAK_CHECK_DELAY"):
        process_executor._MEMORY_LEAK_CHECK_DELAY = float("inf")


def _install(payload: bytes, path: list[str]) -> None:
    global _installed
    sys.path[:] = path  # the caller's may have grown since the worker started
    _installed = pickle.loads(payload)


def _exit_with(parent: int) -> None:
    """A caller that is killed cannot close its pool, so each worker watches for that."""
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


def _call(function: Callable[..., Any], *arguments: Any) -> Any:
    return function(_installed, *arguments)

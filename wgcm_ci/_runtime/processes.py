"""Worker processes on this machine, as `Pool` uses them."""

import functools
import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from joblib.externals.loky import ProcessPoolExecutor, process_executor

_IDLE_SECONDS = 300
_THREAD_VARIABLES = ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"]


class Processes:
    """loky starts them afresh: a fork after OpenMP has run can deadlock LightGBM."""

    def __init__(self, count: int, payload: bytes) -> None:
        self.count = count
        # An executor each, since a shared one cannot address the payload to every worker exactly once.
        started = [_start(payload) for _ in range(count)]
        self._executors, self._ready = zip(*started, strict=True)
        self._queues: list[list[Future[Any]]] = [[] for _ in range(count)]

    def loads(self) -> dict[int, int]:
        """The number of unfinished calls at each worker that has started."""
        loads = {}
        for worker, (ready, queue) in enumerate(zip(self._ready, self._queues, strict=True)):
            if ready.done():
                ready.result()  # raises what the worker raised
                queue[:] = [future for future in queue if not future.done()]
                loads[worker] = len(queue)
        return loads

    def submit(self, worker: int, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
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
    lifeline, _ = _lifeline(os.getpid())
    executor = ProcessPoolExecutor(1, env=threads, initializer=_set_up, initargs=(lifeline,))
    return executor, executor.submit(_install, payload, sys.path)


@functools.cache
def _lifeline(process: int) -> tuple[Connection, Connection]:
    """A pipe that carries nothing. The system closes the sending end when this process ends."""
    return multiprocessing.Pipe(duplex=False)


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


def _set_up(lifeline: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the caller, which then closes the pool
    threading.Thread(target=_exit_with, args=(lifeline,), daemon=True).start()
    # loky takes a cache of over 300 MB for a leak, and replaces the worker. It has no public switch for that.
    if hasattr(process_executor, "_MEMORY_LEAK_CHECK_DELAY"):
        process_executor._MEMORY_LEAK_CHECK_DELAY = float("inf")


def _install(payload: bytes, path: list[str]) -> None:
    global _installed
    sys.path[:] = path  # the caller's may have grown since the worker started
    _installed = pickle.loads(payload)


def _exit_with(lifeline: Connection) -> None:
    """A caller that is killed cannot close its pool, so each worker watches for that.

    A fork of the caller would keep the pipe open, but where there are forks, an orphan gets a new parent.
    """
    parent = os.getppid()
    with suppress(OSError):  # how Windows reports the end of a pipe
        while not lifeline.poll(1) and os.getppid() == parent:
            pass
    os._exit(1)


def _call(function: Callable[..., Any], *arguments: Any) -> Any:
    return function(_installed, *arguments)

"""Mapping a function over tasks, given one shared object that goes to each worker once.

    with Pool(test, n_jobs=n_jobs, client=client) as pool:
        for result in pool.map(function, tasks):  # function(test, task), in the order of the tasks
            ...

`function`, the shared object, the tasks and the results must be picklable. Each worker keeps
its copy of the shared object, and so its caches, until the pool closes. While there are workers, every
task runs with one BLAS and OpenMP thread, also in the calling process.
"""

import multiprocessing
import numbers
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any, Generic, Self, TypeVar

import cloudpickle
import joblib
from threadpoolctl import ThreadpoolController

from .._warnings import warn
from .processes import Processes
from .threads import single_thread

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")

# In seconds of work.
_BATCH = 0.02  # that travel together, which hides the cost of sending
_QUEUED = 0.15  # that wait at a worker, so that it stays busy while the caller is in a slow task
_AHEAD = 0.4  # for each process, drawn before the oldest result is read; it evens out their shares

_LARGEST_BATCH = 64
_FEWEST_QUEUED = 2  # batches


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
        elif self._processes > 1 and multiprocessing.current_process().daemon:
            warn(
                "n_jobs is ignored: this is a daemonic process, such as a worker of Celery or of "
                "multiprocessing.Pool, which may not start others. Pass n_jobs=1, or a Dask client=."
            )
        elif self._processes > 1:
            self._workers = Processes(self._processes - 1, cloudpickle.dumps(self._shared))
        return self

    def __exit__(self, *exception: object) -> None:
        if self._workers is not None:
            self._workers.close()
            self._workers = None

    def map(
        self,
        function: Callable[[Shared, Task], Result],
        tasks: Iterable[Task],
        home: Callable[[Task], int] = lambda _: 0,
    ) -> Iterator[Result]:
        """Yield `function(shared, task)` for each task, in order.

        Tasks are drawn lazily, so a generator may adapt them to the results read so far. Without workers,
        each is drawn only after the result before it has been read. Tasks with the same `home` go to one
        process, and so to one cache, unless another would be idle.
        """
        if self._workers is None:
            return (function(self._shared, task) for task in tasks)
        return self._spread(function, iter(tasks), home)

    def _spread(
        self, function: Callable[[Shared, Task], Result], tasks: Iterator[Task], home: Callable[[Task], int]
    ) -> Iterator[Result]:
        workers, is_local = self._workers, self._client is None
        # A lane for each worker, then the caller's. Dask takes from one lane, and chooses for itself.
        lanes: list[deque[_Job]] = [deque() for _ in range(workers.count + 1 if is_local else 1)]
        jobs: deque[_Job] = deque()
        openmp = ThreadpoolController().select(user_api="openmp")  # a user's regressor may use it
        seconds = _QUEUED  # of a task, on average of late
        while True:
            size = min(int(_BATCH / seconds) + 1, _LARGEST_BATCH)
            queued = max(int(_QUEUED / max(size * seconds, _BATCH)), _FEWEST_QUEUED)
            ahead = int(_AHEAD / _QUEUED * queued * size) * (workers.count + 1)
            for task in islice(tasks, max(ahead - len(jobs), 0)):
                jobs.append(_Job(task))
                lanes[home(task) % len(lanes)].append(jobs[-1])
            if not jobs:
                return
            for worker, load in workers.loads().items():
                for waiting in range(load, queued):
                    own = lanes[worker % len(lanes)]
                    # Half a batch would cost as much to send as a whole one.
                    if waiting >= _FEWEST_QUEUED and len(own) < size:
                        break
                    if batch := _take(own or max(lanes, key=len), size):
                        _assign(
                            batch, workers.submit(worker, _run_batch, function, [job.task for job in batch])
                        )
            if is_local and not jobs[0].is_done() and any(lanes):
                batch, future = _take(lanes[-1] or max(lanes, key=len), size // 4 + 1), Future[Any]()
                with openmp.limit(limits=1):
                    future.set_result(_run_batch(self._shared, function, [job.task for job in batch]))
                _assign(batch, future)
                continue
            if jobs[0].batch is None:  # the cluster is still busy with a map that was abandoned
                time.sleep(_BATCH)
                continue
            for _ in range(len(jobs)):
                job = jobs.popleft()
                assert job.batch is not None
                results, took = job.batch.outcome
                seconds += (max(took / len(results), 1e-6) - seconds) / 8
                yield results[job.position]
                if jobs and not jobs[0].is_done():
                    break


@dataclass
class _Batch:
    future: Any

    @cached_property
    def outcome(self) -> tuple[list[Any], float]:
        """Dask would fetch it anew each time."""
        return self.future.result()


@dataclass
class _Job:
    task: Any
    batch: _Batch | None = None
    position: int = 0

    def is_done(self) -> bool:
        return self.batch is not None and self.batch.future.done()


def _take(lane: deque[_Job], count: int) -> list[_Job]:
    return [lane.popleft() for _ in range(min(count, len(lane)))]


def _assign(jobs: list[_Job], future: Any) -> None:
    batch = _Batch(future)
    for position, job in enumerate(jobs):
        job.batch, job.position = batch, position


def _run_batch(shared: Any, function: Callable[[Any, Any], Any], batch: list[Any]) -> tuple[list[Any], float]:
    started = time.perf_counter()
    with single_thread():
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

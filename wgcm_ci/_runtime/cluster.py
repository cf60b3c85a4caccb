"""The workers of a Dask cluster, as `Pool` uses them.

The shared object travels in a worker plugin, not as scattered data. The scheduler hands a plugin to each
worker once, also to one that joins or restarts later, so no worker's death can lose it.
"""

import pickle
import threading
import uuid
from collections.abc import Callable
from typing import Any

import cloudpickle
from threadpoolctl import ThreadpoolController

try:
    from distributed import Client, WorkerPlugin, get_worker
except ImportError as error:
    raise ImportError("client= needs Dask: pip install 'wgcm-ci[dask]'.") from error

# Caches and thread limits belong to a whole process, so its threads take turns.
_turn = threading.Lock()


class Cluster:
    def __init__(self, client: Client, payload: bytes) -> None:
        if not isinstance(client, Client):
            raise TypeError(f"client must be a distributed.Client, not {client!r}.")
        if client.status != "running":
            raise ValueError(f"client is {client.status}. Pass a client that is connected to a cluster.")
        self._client = client
        self._name = f"wgcm-ci-{uuid.uuid4().hex}"
        self._running: list[Any] = []
        client.register_plugin(_Parcel(payload), name=self._name)
        self.count = max(1, len(client.nthreads()))

    def loads(self) -> dict[int, int]:
        """The unfinished calls, shared out evenly, since it is Dask that chooses the worker."""
        self._running = [future for future in self._running if not future.done()]
        return {worker: (len(self._running) + worker) // self.count for worker in range(self.count)}

    def submit(self, worker: int, function: Callable[..., Any], *arguments: Any) -> Any:
        # As bytes, because Dask would search nested lists and tuples for tasks of its own.
        future = self._client.submit(_call, self._name, cloudpickle.dumps((function, arguments)), pure=False)
        self._running.append(future)
        return future

    def close(self) -> None:
        if self._client.status == "running":
            self._client.cancel(self._running)
            self._client.unregister_worker_plugin(self._name)


class _Parcel(WorkerPlugin):
    def __init__(self, payload: bytes) -> None:
        self._payload = payload
        self._shared: Any = None
        self._openmp: Any = None

    def apply(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        """The first task unpickles the payload: imports would stall the worker's event loop in `setup`."""
        if self._payload:
            self._shared, self._payload = pickle.loads(self._payload), b""
            self._openmp = ThreadpoolController().select(user_api="openmp")
        with self._openmp.limit(limits=1):
            return function(self._shared, *arguments)


def _call(name: str, call: bytes) -> Any:
    function, arguments = pickle.loads(call)
    parcel: Any = get_worker().plugins[name]
    with _turn:
        return parcel.apply(function, arguments)

"""One BLAS thread while we compute: it is faster on small matrices, and makes sums repeatable."""

import functools
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_users = 0
_before: list[tuple[Any, int]] = []


@functools.cache
def _libraries() -> list[Any]:
    """Found once, since the search for them takes longer than a test."""
    import scipy.linalg  # noqa: F401  (it brings a BLAS of its own)

    return ThreadpoolController().select(user_api="blas").lib_controllers


@contextmanager
def single_thread() -> Iterator[None]:
    """The setting belongs to the process, so the first user in makes it and the last one out undoes it."""
    global _users, _before
    with _lock:
        if _users == 0:
            _before = [(library, count) for library in _libraries() if (count := library.num_threads) != 1]
            for library, _ in _before:
                library.set_num_threads(1)
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if _users == 0:
                for library, count in _before:
                    library.set_num_threads(count)

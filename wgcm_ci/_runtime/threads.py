"""One BLAS thread while we compute: it is faster on small matrices, and makes sums repeatable."""

import functools
import threading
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


class single_thread:
    """The setting belongs to the process, so the first user in makes it and the last one out undoes it."""

    def __enter__(self) -> None:
        global _users, _before
        with _lock:
            if _users == 0:
                _before = [(each, count) for each in _libraries() if (count := each.num_threads) != 1]
                for library, _ in _before:
                    library.set_num_threads(1)
            _users += 1

    def __exit__(self, *exception: object) -> None:
        global _users
        with _lock:
            _users -= 1
            if _users == 0:
                for library, count in _before:
                    library.set_num_threads(count)

"""Inner loops, which numba compiles at their first call and keeps on disk.

numba keeps them in NUMBA_CACHE_DIR if that is set, else beside the source, else in the user's cache folder.
Each combination of argument types is compiled apart, so pass writable, C-contiguous arrays of one type.
"""

import functools
import gc
import hashlib
import logging
import multiprocessing
import sys
from collections.abc import Callable
from typing import Any

import numba
from numba.core import event
from numba.extending import register_jitable

ANY_ORDER = {"reassoc", "contract", "nsz"}
"""For `fastmath`: sums may be taken in any order, and so by vector instructions."""

_ours: dict[Any, bool] = {}  # each compiled function, and whether it can be kept on disk


def compiled(function: Any = None, /, **options: Any) -> Any:
    """`numba.njit` with the cache on disk: `@compiled`, or `@compiled(fastmath=True)`.

    Division by zero follows NumPy's rules. A compiled function may call any other that its module defines or
    imports by name. Constants from other modules must come as arguments, or a change of one would be missed.
    """
    if function is None:
        return functools.partial(compiled, **options)
    # numba renews its cache only when the function's own file changes, so the callees go in the entry's name.
    function.__qualname__ += _digest_of_imports(function)
    options = {"error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True, **options}
    try:
        dispatcher, is_kept = numba.njit(cache=True, **options)(function), True
    except RuntimeError:  # no folder can be written
        dispatcher, is_kept = numba.njit(**options)(function), False
    _ours[dispatcher] = is_kept
    return dispatcher


def callee(function: Any) -> Any:
    """For a function that only compiled ones call. It needs no entry from Python, so compiles sooner."""
    function.__qualname__ += _digest_of_imports(function)
    _ours[function] = True
    return register_jitable(error_model="numpy", fastmath=ANY_ORDER)(function)


def _digest_of_imports(function: Callable[..., Any]) -> str:
    """A digest of the files whose compiled functions this one's module imports; empty if there are none."""
    names = {id(value) for value in function.__globals__.values()}
    callees = [other for other in _ours if id(other) in names and other.__module__ != function.__module__]
    parts = sorted(_digest_of_source(other.__module__) + other.__qualname__ for other in callees)
    return "_" + hashlib.sha256("".join(parts).encode()).hexdigest()[:12] if parts else ""


@functools.cache
def _digest_of_source(name: str) -> str:
    module: Any = sys.modules[name]
    return hashlib.sha256(module.__loader__.get_data(module.__file__)).hexdigest()


class _Announcer(event.Listener):
    """Says once that we compile. numba sends this event only for what it did not find on disk."""

    has_spoken = False

    def on_start(self, started: Any) -> None:
        is_kept = _ours.get(started.data["dispatcher"])
        if is_kept is None or self.has_spoken or multiprocessing.parent_process():
            return
        self.has_spoken = True
        later = (
            "Later runs reuse them." if is_kept else "To keep them, set NUMBA_CACHE_DIR to a writable folder."
        )
        # Python prints this on stderr, unless the program has its own plans for logs.
        logging.getLogger("wgcm_ci").warning(
            "wgcm: compiling inner loops, which takes 10 to 20 seconds. %s", later
        )

    def on_end(self, ended: Any) -> None:
        pass


class _Uncollected(event.Listener):
    """Pauses the garbage collector while one of ours compiles, which saves a sixth of the time."""

    paused_for = None

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"] in _ours and gc.isenabled():
            self.paused_for = started.data["dispatcher"]
            gc.disable()

    def on_end(self, ended: Any) -> None:
        if ended.data["dispatcher"] is self.paused_for:
            self.paused_for = None
            gc.enable()


event.register("numba:compile", _Announcer())
event.register("numba:compile", _Uncollected())

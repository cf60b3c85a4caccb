"""What the benchmarks share: arguments, timing on one core, repeated draws, and Markdown tables."""

from __future__ import annotations

import argparse
import time
import warnings
import zlib
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import numpy as np
from joblib import Parallel, delayed
from threadpoolctl import threadpool_limits

Value = TypeVar("Value")

ALPHA = 0.05
_DRAWS_A_TASK = 25


def parser(description: str | None) -> argparse.ArgumentParser:
    warnings.simplefilter("ignore")
    return argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)


def simulation_parser(description: str | None, draws: int) -> argparse.ArgumentParser:
    result = parser(description)
    result.add_argument("--draws", type=int, default=draws, help="data sets a cell")
    result.add_argument("--seed", type=int, default=0)
    result.add_argument("--jobs", type=int, default=-1, help="processes; -1 for one a core")
    return result


def timed(function: Callable[..., Value], *arguments: Any, **keywords: Any) -> tuple[Value, float]:
    """The result, and its CPU seconds with one thread."""
    with threadpool_limits(1):
        started = time.process_time()
        result = function(*arguments, **keywords)
        return result, time.process_time() - started


def on_the_clock(function: Callable[..., Value], *arguments: Any, **keywords: Any) -> tuple[Value, float]:
    """The result, and its seconds on the clock, for work that other processes share."""
    started = time.perf_counter()
    return function(*arguments, **keywords), time.perf_counter() - started


def repeat(
    trial: Callable[[np.random.Generator], Any], cell: Any, settings: argparse.Namespace
) -> np.ndarray:
    """A row for each draw. Its generator depends on the seed, the cell's name and the draw's number alone."""
    key = [settings.seed, zlib.crc32(repr(cell).encode())]
    numbers = range(settings.draws)
    step = max(1, min(_DRAWS_A_TASK, settings.draws // 8))
    tasks = (delayed(_run)(trial, key, numbers[start : start + step]) for start in numbers[::step])
    return np.concatenate(Parallel(settings.jobs)(tasks))


def _run(trial: Callable[[np.random.Generator], Any], key: list[int], numbers: range) -> np.ndarray:
    with warnings.catch_warnings(action="ignore"), threadpool_limits(1):
        return np.array([trial(np.random.default_rng([*key, number])) for number in numbers], dtype=float)


def header(*names: str) -> None:
    print()
    row(*names)
    print("|---" * len(names) + "|")


def row(*cells: Any) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def fixed(values: Iterable[float], places: int = 3) -> list[str]:
    return [f"{value:.{places}f}" for value in values]

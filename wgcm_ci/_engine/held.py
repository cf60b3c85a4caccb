"""What every conditioning set holds besides: the time for `trend`, and a phase for each of `seasons`."""

import numpy as np
import pandas as pd

from .._data import Clock, Column
from .._options import Options

_MOST_PHASES = 31  # a longer period gets a curve of its phase, and no mean for each step
_ROWS_A_PHASE = 5


def held_columns(options: Options, clock: Clock | None) -> list[Column]:
    if clock is None:
        if not options.trend and not options.seasons:
            return []
        raise ValueError(
            f"{'trend' if options.trend else 'seasons'}= needs time=, such as time='day'. If the rows are in "
            "order and equally spaced, pass time=range(len(data))."
        )
    held = [] if clock.series is None else [_column("group", clock.series * 1.0, is_nominal=True)]
    held += [time_column(clock.steps)] if options.trend else []
    return held + [phase_column(clock.steps, period) for period in options.seasons]


def time_column(steps: np.ndarray) -> Column:
    return _column("time", steps, is_nominal=False)


def phase_column(steps: np.ndarray, period: float) -> Column:
    phases = steps % period
    is_short = period <= min(_MOST_PHASES, len(steps) / _ROWS_A_PHASE)
    return _column(
        f"phase of {period:g}", phases, is_nominal=is_short and not (np.append(phases, period) % 1).any()
    )


def _column(name: str, numbers: np.ndarray, *, is_nominal: bool) -> Column:
    distinct, codes = np.unique(numbers, return_inverse=True)
    source, levels = pd.Series(numbers), len(distinct)
    if levels <= 2:
        return Column(name, "binary" if levels == 2 else "constant", codes * 1.0, source, 0, levels)
    if is_nominal:
        return Column(name, "categorical", codes * 1.0, source.astype(int), 0, levels)
    values = (numbers - distinct.mean()) / distinct.std()
    return Column(name, "ordinal" if levels <= 10 else "continuous", values, source, 0, levels)

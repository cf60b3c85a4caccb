"""Which columns drift with time, and which repeat with a period?

Both show as a peak in a column's spectrum: a trend at the lowest frequencies, and a cycle at the multiples of
its own. A peak is measured against the frequencies around it, so that a long memory alone is neither. This is
only a screen. A test with the pattern held fixed then decides whether it matters.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from .._data import Clock, Column

_LOWEST, _NEXT = 5, 30  # the cosines of a trend, and those that it is measured against
_STRAIGHT, _CURVED = 9.0, 3.5  # the ratio that the first cosine must reach, or the lowest on average
_MEDIAN_SQUARE = 0.455  # of a standard normal

_CALENDAR = {
    "1 day": (7, 365.25),
    "1 business day": (5, 261),
    "1 week": (52.18,),
    "1 month": (12,),
    "1 quarter": (4,),
    "1": (4, 5, 7, 12, 24, 52.18, 365.25),  # a bare number could count any of them
}
_SECONDS = {"second": 1, "minute": 60, "hour": 3600}
_WHOLE_PERIODS = range(2, 32)
_FEWEST_CYCLES = 6  # of any other period, since a long memory can make a few waves
_HARMONICS = 6
_CHANCE = 0.002  # of passing for a column with no such cycle; two columns must
_CHANCE_OF_ANY = 0.01  # of the table passing for one with a period that no calendar has
_MOST_PERIODS = 3
_MOST_STEPS = 2**16
_PADDING = 4
_BLOCK = 48  # frequencies that share a level of noise


class Pattern(NamedTuple):
    period: float
    """In steps; 0 for a trend."""
    columns: frozenset[int]


def shared_trend(columns: list[Column], ranks: np.ndarray) -> list[Pattern]:
    """`ranks` has each row's rank in time."""
    members = frozenset(j for j, c in enumerate(columns) if any(_drifts(row, ranks) for row in _views(c)))
    return [Pattern(0, members)] if len(members) > 1 else []


def shared_cycles(columns: list[Column], clock: Clock, held: tuple[float, ...]) -> list[Pattern]:
    """The clearest period is taken out of all columns, then the next, so that no harmonic is named too."""
    places = np.minimum(np.round(clock.steps), _MOST_STEPS).astype(np.intp)
    counts = np.bincount(places)[:_MOST_STEPS]
    views = [(j, row) for j, column in enumerate(columns) for row in _views(column)]
    if len(counts) < 2 * _FEWEST_CYCLES or not views:
        return []
    owners = np.array([j for j, _ in views])
    series = np.array([np.bincount(places, row)[:_MOST_STEPS] for _, row in views])
    line = np.vander(np.linspace(-1, 1, len(counts)), 4).T
    series = _without(series, counts, np.concatenate([line, *(_waves(len(counts), each) for each in held)]))
    patterns: list[Pattern] = []
    calendar = [period for period in _calendar(clock.step) if 2 <= period <= len(counts) / 2]
    bar = math.log(len(views) * len(counts) / 2 / _CHANCE_OF_ANY)
    for _ in range(_MOST_PERIODS):
        peaks = np.array([_peaks(row) for row in series])
        best = 0.0, Pattern(0, frozenset())
        for period in [*calendar, *_other_periods(peaks, len(counts), calendar)]:
            evidence = _evidence(peaks, period)
            is_clear = evidence > -math.log(_CHANCE)
            members = frozenset(
                owners[is_clear].tolist() if period in calendar or evidence.max() > bar else ()
            )
            if len(members) > 1 and (total := float(evidence[is_clear].sum())) > best[0]:
                best = total, Pattern(period, members)
        if not best[0] or best[1].period in (*held, *(pattern.period for pattern in patterns)):
            break
        patterns.append(best[1])
        series = _without(series, counts, _waves(len(counts), best[1].period))
    return _merged(patterns)


def _views(column: Column) -> list[np.ndarray]:
    """A column's level and spread, or its commonest categories: centred, and 0 where it is missing."""
    is_present = ~np.isnan(column.values)
    if column.levels < 2:
        return []
    _, codes, counts = np.unique(column.values[is_present], return_inverse=True, return_counts=True)
    if column.kind in ("continuous", "ordinal"):
        ranks = (np.cumsum(counts) - counts / 2)[codes] / len(codes) - 0.5
        found = np.array([ranks, np.abs(ranks)])
    else:
        found = 1.0 * (codes == np.argsort(-counts, kind="stable")[: min(column.levels - 1, 3), None])
    views = np.zeros((len(found), len(is_present)))
    views[:, is_present] = found - found.mean(axis=1, keepdims=True)
    return list(views)


def _drifts(view: np.ndarray, ranks: np.ndarray) -> bool:
    from scipy.fft import dct  # slow to load

    sums = np.bincount(ranks, view)
    energy = dct(sums, norm="ortho")[1:] ** 2
    around = energy[_LOWEST : _LOWEST + _NEXT]
    # A panel may have too few times to show its noise, but then it has many independent rows at each.
    noise = np.median(around) / _MEDIAN_SQUARE if len(around) >= _NEXT / 3 else view @ view / len(sums)
    return bool(len(energy) and max(energy[0] / _STRAIGHT, energy[:_LOWEST].mean() / _CURVED) > noise + 1e-12)


def _peaks(series: np.ndarray) -> np.ndarray:
    """The periodogram over its local level, from frequency 0 to 1/2. Noise gives exponential values."""
    slope = series[1:] @ series[:-1] / (series @ series + 1e-300)
    power = np.abs(np.fft.rfft(series[1:] - slope * series[:-1], _PADDING * len(series))) ** 2
    count = max(len(power) // (_PADDING * _BLOCK), 1)
    size = len(power) // count
    levels = np.median(power[: count * size].reshape(count, size), axis=1) / math.log(2)
    return power / (np.interp(np.arange(len(power)), size * (np.arange(count) + 0.5), levels) + 1e-9)


def _calendar(step: str) -> tuple[float, ...]:
    """The periods to expect in steps of this length."""
    count, _, unit = step.partition(" ")
    if seconds := _SECONDS.get(unit.removesuffix("s")):
        return tuple(round(size / seconds / float(count), 2) for size in (3600, 86_400, 604_800))
    return _CALENDAR.get(step, ())


def _other_periods(peaks: np.ndarray, length: int, calendar: list[float]) -> list[float]:
    """Short whole periods, and that of the highest peak unless it is one of the others."""
    periods: list[float] = [period for period in _WHOLE_PERIODS if period <= length / _FEWEST_CYCLES]
    slowest, heights = _PADDING * _FEWEST_CYCLES - 1, np.maximum(peaks - 2, 0).sum(axis=0)
    top = slowest + int(heights[slowest:-1].argmax())
    left, middle, right = heights[top - 1 : top + 2]
    shift = (right - left) / (2 * (2 * middle - left - right) + 1e-9)  # to the top of a parabola
    cycles = (top + np.clip(shift, -0.5, 0.5)) / _PADDING
    if not any(abs(length / period - cycles) < 0.3 for period in [*periods, *calendar]):
        whole = round(length / cycles)
        periods.append(whole if abs(length / whole - cycles) < 0.2 else float(f"{length / cycles:.4g}"))
    return periods


def _harmonics(period: float) -> np.ndarray:
    return np.arange(1, min(_HARMONICS, int(period / 2)) + 1) / period


def _evidence(peaks: np.ndarray, period: float) -> np.ndarray:
    """About minus the log of a p-value: of the first harmonic, or of all of them if that is smaller."""
    heights = peaks[:, np.round(_harmonics(period) * 2 * (peaks.shape[1] - 1)).astype(int)]
    heights[:, _harmonics(period) == 0.5] /= 2  # which has a cosine but no sine
    count, total = heights.shape[1], heights.sum(axis=1)
    # Far out the chance underflows, and the leading term of its logarithm takes over.
    far = total - (count - 1) * np.log(total + 1e-300) + math.lgamma(count)
    together = np.where(total > 500, far, -np.log(chdtrc(2 * count, 2 * np.minimum(total, 500))))
    return np.maximum(heights[:, 0], together) - math.log(2)


def _waves(length: int, period: float) -> np.ndarray:
    angles = 2 * np.pi * _harmonics(period)[:, None] * np.arange(length)
    return np.concatenate([np.cos(angles), np.sin(angles)])


def _without(sums: np.ndarray, counts: np.ndarray, functions: np.ndarray) -> np.ndarray:
    """Sums of `counts` rows at each step, less the rows' regression on the functions of the step."""
    weighted = functions * counts
    return sums - sums @ functions.T @ np.linalg.pinv(weighted @ functions.T, 1e-9, hermitian=True) @ weighted


def _merged(patterns: list[Pattern]) -> list[Pattern]:
    """A short period holds the periods that divide it."""
    kept: list[Pattern] = []
    for period, columns in sorted(patterns, key=lambda pattern: -pattern.period):
        multiples = [
            k for k, other in enumerate(kept) if other.period in _WHOLE_PERIODS and not other.period % period
        ]
        if multiples:
            kept[multiples[0]] = Pattern(kept[multiples[0]].period, kept[multiples[0]].columns | columns)
        else:
            kept.append(Pattern(period, columns))
    return kept

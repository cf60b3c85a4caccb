"""The screen for columns that are no ordinary variables: counts, row weights, censored times, missing codes.

No test can tell that such a column misleads, so the screen goes by the values and the names. It changes
nothing in the table. `read_table` and the tests both use it, and the user hears of each finding once.
"""

import math
import re
from collections import defaultdict
from collections.abc import Container, Hashable, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from .._warnings import listed, warn

_Table: TypeAlias = pd.DataFrame | Mapping[Hashable, pd.Series]

_FEW = 10  # with more distinct values than this, numbers are a measurement
_SCREENED_ROWS = 20_000

# The patterns match a name's words, in lower case and with a blank between them.
_COUNT = re.compile(
    r"\b(freq|frequency|frequencies|counts?|cnt|n|num|number|cases|total|tally|fweight|anzahl|effectif)\b"
)
_WEIGHT_WORD = r"(weights?|wt|wgt|wght|wts|gewicht|poids|peso)"
_WEIGHT = re.compile(rf"\b({_WEIGHT_WORD}|w|\w+(wt|wgt|wght))\b")
_DESIGN = (
    r"(survey|svy|sampling|sample|samp|design|probability|prob|household|hh|population|pop|raking|raked|"
    r"post ?strat\w*|calibrat\w+|replicate|nonresponse|row|case|respondent|analytic|panel|expansion|ip)"
)
_ROW_WEIGHT = re.compile(
    rf"\b({_DESIGN} ?{_WEIGHT_WORD}|{_WEIGHT_WORD} {_DESIGN}|expansion factor|ipt?w|ponder\w+"
    # As Stata and the large public surveys name theirs.
    r"|[pad]weight|anweight|pspwght|fnlwgt|perwt|asecwt|llcpwt|p?wgtp|wtss\w*|wt(mec|int|finl|fa)\w*)\b"
)
_ENDPOINT = r"(os|pfs|dfs|rfs|efs|dss|surv|survival|vital|event|follow ?up|fu)"
_UNIT = r"(time|hours|days|weeks|months|years|yrs)"
_DURATION = re.compile(
    rf"^({_UNIT}( in)?( {_UNIT})?|t|duration|lifetime)$|\b({_UNIT} (to|until)|(fu|s|surv)time|tte|tenure)\b"
    rf"|\b({_ENDPOINT}|duration|observed) {_UNIT}\b|\b{_UNIT} (of )?{_ENDPOINT}\b|^{_ENDPOINT}$"
)
_EVENT = re.compile(
    r"\b(event|died|death|dead|deceased|alive|cens|cnsr|censor\w*|relapsed?|recurrence|churn(ed)?|failed"
    rf"|fustat)\b|^({_ENDPOINT} )?status$|^({_ENDPOINT}|delta|observed|failure|fail)$"
)
_USUAL_CODES = {9, 99, 999, 9999, 99999, 999999, 99.9, 999.9, 9999.9, 99.99, 999.99}
_FURTHER_CODE = re.compile(r"-?([6-9])\1*[6-9]?|-[123]")  # such as 98 for "refused", beside 99


class Suspicion(NamedTuple):
    finding: str
    """The columns and the harm."""
    remedy: str
    """For a DataFrame."""
    remedy_in_file: str = ""
    """For `read_table` and the command, if it differs."""

    @property
    def note(self) -> str:
        return f"{self.finding}; {self.remedy_in_file or self.remedy}"


def suspicions(table: _Table, labelled: Container[Hashable] = ()) -> list[Suspicion]:
    """The numbers in the `labelled` columns are mere labels."""
    columns = [_Column(name, series, name in labelled) for name, series in table.items()]
    if counts := next(_counts(columns), None):
        return [counts]  # the rows are no cases, so their values say nothing more
    censored = dict(_censored(columns))
    others = [column for column in columns if column not in censored]
    return [*_row_weights(columns), *censored.values(), *_missing_codes(others)]


def warn_of_suspects(table: _Table, labelled: Container[Hashable] = ()) -> None:
    """Warn of what `read_table` has not already noted in the table's attrs."""
    for finding, remedy, _ in suspicions(table, labelled):
        notes = next(iter(table.items()))[1].attrs.get("notes")  # a column carries its table's attrs
        if not (isinstance(notes, list) and any(finding in str(note) for note in notes)):
            warn(f"{finding[0].upper()}{finding[1:]}. {remedy[0].upper()}{remedy[1:]}.")


class _Column:
    def __init__(self, name: Hashable, series: pd.Series, is_labelled: bool) -> None:
        self.name, self.series = name, series
        self.words = " ".join(re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", str(name))).lower()
        self.is_numeric = series.dtype.kind in "iuf" and not is_labelled

    @cached_property
    def rows(self) -> np.ndarray:
        """The numbers, or the codes of the labels, in some of a long table's rows. NaN is missing."""
        step = len(self.series) // _SCREENED_ROWS + 1
        some = self.series if step == 1 else self.series.iloc[::step]
        if self.is_numeric:
            return some.to_numpy(dtype=float, na_value=np.nan)
        codes = pd.factorize(some)[0]
        return np.where(codes < 0, np.nan, codes)

    @cached_property
    def ordered(self) -> np.ndarray:
        return np.sort(self.rows[np.isfinite(self.rows)])

    @cached_property
    def levels(self) -> int:
        return int(np.count_nonzero(self.ordered[1:] != self.ordered[:-1])) + bool(len(self.ordered))

    @property
    def is_amount(self) -> bool:
        """Whether it holds numbers that vary, and none of them is negative."""
        return self.is_numeric and self.levels > 2 and self.ordered[0] >= 0

    @property
    def variation(self) -> float:
        scaled = self.ordered / self.ordered[-1]
        return float(scaled.std() / scaled.mean())


def _counts(columns: list[_Column]) -> Iterator[Suspicion]:
    """In a frequency table no combination of the other columns comes twice, though by chance some would."""
    if len(columns) < 3:
        return
    rows = len(columns[0].series)
    log_cells = sum(math.log(column.levels or 1) for column in columns)
    named = [column for column in columns if _COUNT.search(column.words) or _WEIGHT.search(column.words)]
    for column in [*named, max(columns, key=lambda column: column.levels)]:
        if not column.is_amount or any(c.levels > rows / 2 for c in columns if c is not column):
            continue
        coincidences = rows * (rows - 1) / 2 * column.levels * math.exp(-log_cells)
        # The outcome of a factorial experiment has one row a combination too, but it varies less.
        is_likely = coincidences > 0.5 if _COUNT.search(column.words) else coincidences > 5
        if not is_likely or np.any(column.rows % 1 != 0):
            continue
        others = pd.DataFrame({j: c.series.array for j, c in enumerate(columns) if c is not column})
        if (_COUNT.search(column.words) or column.variation > 0.5) and not others.duplicated().any():
            name = repr(column.name)
            yield Suspicion(
                f"column {name} looks like the counts of a frequency table, since no combination of the "
                "other columns comes twice. Each row now counts as one case, which hides the relations "
                "between those columns",
                "if each row stands for that many cases, repeat it with "
                f"data.loc[data.index.repeat(data[{name}])].drop(columns={name}), or read the file with "
                f"read_table(path, counts={name})",
                f"if each row stands for that many cases, use --counts {name} (in Python, counts={name})",
            )


def _row_weights(columns: list[_Column]) -> Iterator[Suspicion]:
    if names := [column.name for column in columns if _is_row_weight(column)]:
        yield Suspicion(
            f"{_subject(names, 'looks', 'look')} like a survey's row weight. Weights are not supported, so "
            "every row counts alike, and the sampling can join columns that are unrelated in the population",
            "leave the weight out, keep the columns that the sampling was based on, and distrust the edges "
            "between those",
        )


def _is_row_weight(column: _Column) -> bool:
    if _ROW_WEIGHT.search(column.words):
        return column.is_numeric and column.levels > 1 and column.ordered[0] >= 0 and column.ordered[-1] != 1
    if not (_WEIGHT.search(column.words) and column.is_amount):
        return False
    # It may be a body's weight. That is neither scaled to a mean of 1, nor both uneven and unrounded.
    weights = column.series.dropna().to_numpy(dtype=float)
    is_scaled = min(abs(weights.mean() - 1), abs(weights.sum() - 1)) < 0.002
    is_rounded = np.allclose(column.ordered, column.ordered.round(4), rtol=1e-7, atol=0)
    is_plain = re.fullmatch(rf"(final |person |base )?{_WEIGHT_WORD}", column.words)
    return is_scaled or bool(is_plain and not is_rounded and column.variation > 0.4)


def _censored(columns: list[_Column]) -> Iterator[tuple[_Column, Suspicion]]:
    times = [column for column in columns if column.is_amount and column.levels > _FEW]
    events = [column for column in columns if column.levels in (2, 3)]
    named = [event for event in events if _EVENT.search(event.words)]
    for time in times:
        found = [event for event in events if _ends_follow_up(time, event)]
        if found := found or (named if _DURATION.search(time.words) else []):
            event = max(found, key=lambda event: len({*event.words.split()} & {*time.words.split()}))
            yield (
                time,
                Suspicion(
                    f"columns {time.name!r} and {event.name!r} look like one censored outcome: a time, and "
                    "whether the event was seen. As two variables they are joined to each other, and each "
                    "can hide the other's causes",
                    "make one column of them that says whether the event had happened by a fixed time, and "
                    "is missing for the cases that were censored before that time",
                ),
            )


def _ends_follow_up(time: _Column, event: _Column) -> bool:
    """Whether one value of the event goes with the longest time, as when a study ends on a fixed day."""
    if time.ordered[-_FEW] != time.ordered[-1] or event.levels != 2:
        return False
    at_end = time.rows == time.ordered[-1]
    # Hardly any case has its event on the last day. Some drop out earlier, and a name allows for more.
    contrast = 0.3 if _EVENT.search(event.words) or _DURATION.search(time.words) else 0.8
    for value in event.ordered[[0, -1]]:
        last, earlier = (np.mean(event.rows[rows] == value) for rows in (at_end, ~at_end))
        if last > 0.85 and last - earlier > contrast:
            return True
    return False


def _missing_codes(columns: list[_Column]) -> Iterator[Suspicion]:
    holders = defaultdict(list)
    for column in columns:
        for code in _far_values(column) if column.is_numeric and column.levels > 2 else []:
            holders[int(code) if code == int(code) else float(f"{code:.7g}")].append(column.name)
    for code, names in holders.items():
        remedy = f"data.replace(dict.fromkeys({names[:20]!r}, {code}), float('nan'))"
        shared = [c.name for c in columns if c.is_numeric and c.name not in names and code in c.ordered]
        yield Suspicion(
            f"{_subject(names, 'has', 'have')} {code}, far from the other values, so it looks like a code "
            "for a missing value. Read as a number, it can join columns that are unrelated",
            f"if it is such a code, use {remedy}",
            f"if it is such a code, empty those cells (in Python, {remedy}), since --missing {code} "
            f"would also take it from {shared[0]!r}"
            if shared
            else f"if it is such a code, use --missing {code} (in Python, missing=[{code}])",
        )


def _far_values(column: _Column) -> Iterator[float]:
    """Up to three values at either end, such as 97, 98 and 99, that stand apart from all the rest."""
    for sign, ordered in ((1, column.ordered), (-1, -column.ordered[::-1])):
        codes: list[float] = []
        start, are_spikes = 0, column.levels > _FEW
        while len(codes) < min(3, column.levels - 2):
            codes.append(sign * float(ordered[start]))
            start, before = int(ordered.searchsorted(ordered[start], side="right")), start
            are_spikes &= start - before >= max(5, len(ordered) / 200)
            spike, rest = ordered[:start], ordered[start:]
            if _are_usual_codes(codes, spike, rest) or (are_spikes and _is_far(spike, rest)):
                yield from codes
                break
            if start == before + 1:  # as in most columns: no value comes twice
                break


def _are_usual_codes(codes: list[float], spike: np.ndarray, rest: np.ndarray) -> bool:
    """Answers from 1 to 5 beside -9, or ages beside 999; not the last of a long tail.

    `spike` holds the rows of the codes, and lies below `rest`. Both are sorted.
    """
    if not any(round(abs(code), 2) in _USUAL_CODES and code != 9 for code in codes):
        return False
    if len(codes) > 1 and not all(_FURTHER_CODE.fullmatch(f"{code:g}") for code in codes):
        return False
    gap = rest[0] - spike[-1]
    are_the_negatives = spike[-1] == codes[-1] < 0 <= rest[0] and gap >= spike[-1] - spike[0]
    return bool(are_the_negatives or (gap > rest[-1] - rest[0] and len(spike) > len(codes)))


def _is_far(spike: np.ndarray, rest: np.ndarray) -> bool:
    """In the standard deviations that the spike's side shows, since a skewed column has one long tail."""
    first, far, near, middle = rest[[len(rest) // part for part in (1000, 44, 6, 2)]]
    spread = max(middle - near, (middle - far) / 2)
    return bool(middle > near and first - spike[-1] > spread / 2 and middle - spike[-1] > 4 * spread)


def _subject(names: list[Hashable], one: str, many: str) -> str:
    return f"column {names[0]!r} {one}" if len(names) == 1 else f"columns {listed(map(repr, names))} {many}"

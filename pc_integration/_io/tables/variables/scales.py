"""Categories that have an order: the usual scales of surveys, in English, and ranges of numbers."""

import math
import re
from itertools import pairwise

import pandas as pd

from ..spelling import number_in
from ..wording import listing, option

# Steps from the lowest, with "|" between words that no one scale has both of.
_STEPS = [
    "never, almost never|hardly ever|very rarely, rarely|seldom, occasionally, sometimes, "
    "about half the time, often|frequently, very often|very frequently, usually|most of the time, "
    "almost always, always|all the time",
    "never, yearly|annually, less than monthly, monthly|once a month, weekly|once a week, "
    "several times a week|a few times a week, daily|every day",
    "none|absent|normal, minimal|very mild, mild|slight, moderate, moderately severe, severe, "
    "very severe|extreme",
    "none|not at all, very little, a little|slightly|a little bit, some|somewhat, "
    "moderately|a moderate amount, quite a bit|quite, very|a lot|very much, extremely|a great deal",
    "terrible|very poor|very bad, poor|bad, below average, fair|average|okay|ok|neutral|acceptable, "
    "above average, good, very good, excellent, outstanding",
    "none, very low, low, medium|moderate|middle|mid|med|average|normal, high, very high",
    "very small|extra small, small, medium, large|big, very large|extra large",
]
_POLES = re.findall(
    r"(\w+)/(\w+)",
    "disagree/agree dissatisfied/satisfied unsatisfied/satisfied unlikely/likely unimportant/important "
    "unhappy/happy difficult/easy negative/positive worse/better oppose/support oppose/favor oppose/favour "
    "disapprove/approve uncomfortable/comfortable dislike/like untrue/true unhelpful/helpful",
)
_DEGREES = [
    "slightly",
    "somewhat|a little|tend to|rather|mildly",
    "moderately|fairly",
    "",
    "mostly|quite",
    "very|strongly|much|highly",
    "extremely|completely|totally|very strongly",
]
_NO_ANSWER = re.compile(
    r"(i )?(don't|do not|dont) know|not (sure|applicable)|prefer not.*|no (answer|opinion)|refused|other"
)
_RANGE = re.compile(
    r"(?P<low>[\d.,]+) ?(?:-|\N{EN DASH}|to) ?(?P<high>[\d.,]+)"
    r"|(?:<=?|≤|under|below|less than|up to) ?(?P<most>[\d.,]+)"
    r"|(?P<or_less>[\d.,]+) (?:or|and) (?:less|under|younger)"
    r"|(?:>=?|≥|over|above|more than) ?(?P<least>[\d.,]+)"
    r"|(?P<or_more>[\d.,]+) ?(?:\+|(?:or|and) (?:more|over|older|above))"
    r"|(?P<just>[\d.,]+)"
)
_UNIT = re.compile(r"[$€£%]| (?:years?|months?|days?|hours?|minutes?|times?)(?: old)?")


def _ranks(steps: list[list[str]]) -> dict[str, int]:
    return {word: rank for rank, words in enumerate(steps) for word in words}


def _two_sided(low: str, high: str) -> dict[str, int]:
    def side(pole: str) -> list[list[str]]:
        return [
            [form.strip() for word in step.split("|") for form in (f"{word} {pole}", f"{pole} {word}")]
            for step in _DEGREES
        ]

    both = [f"neither {a} {word} {b}" for a, b in ((low, high), (high, low)) for word in ("nor", "or")]
    middle = ["neutral", "neither", "undecided", "same", "the same", "about the same", "no change", *both]
    return _ranks([*reversed(side(low)), middle, *side(high)])


def _listed(steps: str) -> dict[str, int]:
    return _ranks([step.split("|") for step in steps.split(", ")])


_SCALES = [*map(_listed, _STEPS), *(_two_sided(low, high) for low, high in _POLES)]
_OF_ONE_QUALITY = _listed(
    "not at all, not|not very|not so|not too, slightly|a little, somewhat, moderately|fairly, , quite, very, "
    "extremely"
)


def with_order(name: str, values: pd.Series, notes: list[str]) -> pd.Series:
    """The categories in their order, if all of them are steps of one scale."""
    labels = values.cat.categories.tolist()
    if values.cat.ordered or not 3 <= len(labels) <= 30 or not all(isinstance(x, str) for x in labels):
        return values
    words = {label: re.sub(r"[_\s]+", " ", label.casefold().replace("\u2019", "'")) for label in labels}
    aside = [label for label in labels if _NO_ANSWER.fullmatch(words[label])]
    steps = {label: words[label] for label in labels if label not in aside}
    order = (_by_words(steps) or _by_ranges(steps)) if len(steps) >= 3 else None
    if order is None:
        return values
    if aside:
        notes.append(
            f"column {name!r} has no order because of {listing(aside)}; "
            f"to read it as a scale, use {option(missing=aside)}"
        )
        return values
    notes.append(
        f"read column {name!r} as the scale {' < '.join(map(repr, order))}; "
        f"if it has no order, use {option(categorical=[name])}"
    )
    return values.cat.reorder_categories(order, ordered=True)


def _by_words(steps: dict[str, str]) -> list[str] | None:
    words = {
        label: re.sub(r"^\(?\d+\)?[-=.: ]+| \(\d+\)$", "", text).replace("-", " ")
        for label, text in steps.items()
    }
    quality = next(iter(words.values())).rpartition(" ")[2]  # "not at all useful" to "very useful"
    of_one_quality = {f"{degree} {quality}".strip(): rank for degree, rank in _OF_ONE_QUALITY.items()}
    for scale in [*_SCALES, of_one_quality]:
        ranks = {label: scale.get(text, -1) for label, text in words.items()}
        if -1 not in ranks.values() and len(set(ranks.values())) == len(ranks):
            return sorted(ranks, key=ranks.__getitem__)
    return None


def _by_ranges(steps: dict[str, str]) -> list[str] | None:
    spans = {}
    for label, text in steps.items():
        if not (parts := _RANGE.fullmatch(_UNIT.sub("", text))):
            return None
        ends = {end: number_in(number) for end, number in parts.groupdict().items() if number}
        low = next((ends[end] for end in ("low", "least", "or_more", "just") if end in ends), -math.inf)
        high = next((ends[end] for end in ("high", "most", "or_less", "just") if end in ends), math.inf)
        if low is None or high is None or low > high:
            return None
        spans[label] = low, high
    order = sorted(spans, key=spans.__getitem__)
    apart = all(spans[a][1] <= spans[b][0] and spans[a] != spans[b] for a, b in pairwise(order))
    return order if apart and any(low < high for low, high in spans.values()) else None

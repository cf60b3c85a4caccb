"""An effect in sentences for the owner of the table."""

import math
from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise
from typing import Any

from wgcm_ci._border import CAUSES, Contrast, Doubt, Interface, Scale, listed

from .._graph import Mark, Marks
from .adjustment import Question
from .cases import MOST_READINGS, Arrow, Case, Obstacle

_KNOWLEDGE = {"python": "knowledge=", "command": "--knowledge"}
_LEAST_LOSS = 0.01  # the share of the rows whose loss to missing values is worth a sentence


class Wording:
    def __init__(self, marks: Marks, question: Question, alpha: float, interface: Interface) -> None:
        self._marks, self._interface = marks, interface
        self._cause, self._outcome = question.cause, question.outcome
        self._confidence = f"{100 * (1 - alpha):.10g}%"
        self._effect = f"effect of {self._cause} on {self._outcome}"
        self._search_again = f"pass it with {_KNOWLEDGE[interface]} and search again"

    def contrast(self, contrast: Contrast, cause: Scale, outcome: Scale) -> str:
        change = f"each unit more of {self._cause}"
        if cause.levels:
            change = f"switching {self._cause} from {_level(cause.levels[0])} to {_level(contrast.level)}"
        if math.isnan(contrast.estimate):
            return f"the rows cannot show what {change} does to {self._outcome}."
        changed, unit, factor = str(self._outcome), "", 1
        if len(outcome.levels) == 2:
            changed = f"the chance that {self._outcome} is {_level(outcome.levels[1])}"
            unit, factor = " percentage points", 100
        elif outcome.levels:
            unit = f" steps on its scale from {outcome.levels[0]} to {outcome.levels[-1]}"
        estimate, low, high = _numbers(*(factor * value for value in contrast[1:]))
        doubt = ", so there may be no effect" if contrast.low <= 0 <= contrast.high else ""
        return (
            f"on average, {change} changes {changed} by {estimate}{unit}. "
            f"The {self._confidence} interval is {low} to {high}{doubt}."
        )

    def basis(self, given: Sequence[Hashable], rows: int, of: int) -> str:
        text = f"This adjusts for {_joined(given)}." if given else "No column needs adjusting for."
        if 0 < rows < (1 - _LEAST_LOSS) * of:
            text += f" It uses the {rows:,} of {of:,} rows that have no missing value in these columns."
        return text

    def no_effect(self) -> str:
        return f"{self._cause} has no effect on {self._outcome}, since no path of arrows leads there."

    def paragraph(self, conditions: list[list[Arrow]], sentences: list[str]) -> str:
        """The first sentence may start with a column's name, whose spelling must stay."""
        first, *rest = sentences
        if conditions == [[]]:
            start = "In this graph, " if first == self.no_effect() else ""
        else:
            ways = (_joined(f"{u} --> {v}" for u, v in arrows) for arrows in conditions)
            start = f"If {listed(ways, ', or if ')}, then "
        return " ".join([start + first if start else capital(first), *map(capital, rest)])

    def obstacle(self, obstacle: Obstacle) -> str:
        path = self._path(obstacle.path)
        because = {
            "invisible": f"The edge {path} leaves open whether a hidden cause acts on both of its ends. A "
            f"measured cause of {self._cause} that has no edge to {obstacle.path[-1]} could settle that.",
            "confounded": f"Whichever measured columns are adjusted for, the two stay confounded along "
            f"{path}. Measure the hidden cause, or try DoWhy's methods for instruments and the front door.",
            "selected": f"The rows were selected by {path}, which {self._outcome} or one of the mediators "
            "acts on. Bring rows that were not selected in that way.",
        }
        return f"adjustment cannot give the {self._effect}. {because[obstacle.kind]}"

    def reason(self, cases: list[Case], edges: list[Arrow]) -> str:
        if len(cases) > 1:
            return f"The graph allows {len(cases)} answers for the {self._effect}. {self._settle(edges)}"
        if isinstance(answer := cases[0].answer, Obstacle):
            return capital(self.obstacle(answer))
        if answer is None:
            return "That comes from the graph alone, which may lack a weak edge or have a wrong arrow."
        return (
            "The graph identifies this effect. The interval allows for chance in the rows, but not for "
            "an error in the graph, such as a common cause that it lacks."
        )

    def too_many(self, edges: list[Arrow]) -> str:
        return f"The graph allows over {MOST_READINGS} answers for the {self._effect}. {self._settle(edges)}"

    def unsure(self, arrows: list[Arrow]) -> str:
        shown = _joined(f"{u} --> {v}" for u, v in arrows)
        if len(arrows) == 1:
            return (
                f"The answer rests on the arrow {shown}, and the search is not sure of its direction. "
                f"If you know the direction, {self._search_again}."
            )
        return (
            f"The answer rests on the arrows {shown}, and the search is not sure of their directions. "
            f"If you know a direction, {self._search_again}."
        )

    def doubt(self, doubt: Doubt) -> str:
        remedy = doubt.remedy(self._interface)
        return f"{CAUSES[doubt.cause].title}, so the interval may be too narrow: {remedy}."

    def _settle(self, edges: list[Arrow]) -> str:
        shown, plural = _joined(f"{u} --- {v}" for u, v in edges), len(edges) > 1
        return (
            f"The direction{'s' * plural} of the open edge{'s' * plural} {shown} would settle it. "
            f"If you know {'a' if plural else 'the'} direction, {self._search_again}."
        )

    def _path(self, nodes: Sequence[Hashable]) -> str:
        text = str(nodes[0])
        for u, v in pairwise(nodes):
            back = self._marks[v][u]
            text += f" {'<' if back is Mark.ARROW else back}-{self._marks[u][v]} {v}"
        return text


def capital(text: str) -> str:
    return text[0].upper() + text[1:]


def _joined(items: Iterable[Any]) -> str:
    *first, last = texts = list(map(str, items))
    return listed(texts) if len(first) > 19 or not first else f"{', '.join(first)} and {last}"


def _level(level: Any) -> str:
    return str(level).removesuffix(".0") if isinstance(level, float) else str(level)


def _numbers(estimate: float, low: float, high: float) -> list[str]:
    """To the second digit of the interval's half width, and at most the sixth of the estimate."""
    size = max((high - low) / 2, abs(estimate) * 1e-4) or 1.0
    places = 1 - math.floor(math.log10(size))
    if abs(places) > 9:
        return [f"{value:+.3g}" for value in (estimate, low, high)]
    return [f"{round(value, places):+,.{max(places, 0)}f}" for value in (estimate, low, high)]

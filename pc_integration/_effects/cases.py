"""The distinct effects that a graph allows.

A CPDAG stands for many DAGs, and IDA gives the effect in each (Maathuis, Kalisch and Buhlmann, 2009). Only
an open edge that starts a causal path changes the effect. So such an edge is directed both ways, the nearest
to the outcome first, with Meek's rules after each choice (Guo and Perkovic, 2021).

A learned graph may have no DAG at all, where tests contradicted each other. There a collider is allowed at
the triples that the search left undecided, and on cycles without a chord, which cannot do without one.
"""

from collections.abc import Callable, Hashable, Iterator
from itertools import combinations, islice, pairwise
from typing import NamedTuple

import networkx as nx

from .._graph import Mark, Marks, descendants, is_directed
from .._orientation import Verdicts, orient_cpdag
from .adjustment import Paths, Question, flow_of, is_visible, reach

MOST_READINGS = 128

Arrow = tuple[Hashable, Hashable]
Choices = tuple[Arrow, ...]


class Obstacle(NamedTuple):
    """Why adjustment cannot give the effect."""

    kind: str
    """"confounded", "invisible" or "selected"."""
    path: tuple[Hashable, ...]


Answer = frozenset[Hashable] | Obstacle | None
"""A set to adjust for; or None where no causal path leads to the outcome."""


class Case(NamedTuple):
    answer: Answer
    conditions: list[Choices]
    """It holds if all the arrows of any one of these do."""
    readings: list[Paths]


def pag_case(marks: Marks, question: Question) -> Case:
    paths, cause = Paths(marks, question), question.cause
    unclear = [v for v in paths.first if not is_visible(marks, cause, v, question.hidden)]
    return Case(Obstacle("invisible", (cause, unclear[0])) if unclear else _answer(paths), [()], [paths])


def cpdag_cases(
    marks: Marks, question: Question, copies: Callable[[Arrow], list[Arrow]]
) -> list[Case] | None:
    """Also for a DAG. None if there are too many. `copies` gives all the arrows that one choice settles."""
    readings = dict(islice(_Choosing(marks, question, copies).readings(), MOST_READINGS + 1))
    if len(readings) > MOST_READINGS:
        return None
    answers = {choices: _answer(paths) for choices, paths in readings.items()}
    # One set may serve several readings, which then have one effect.
    sets = [answer for answer in dict.fromkeys(answers.values()) if isinstance(answer, frozenset)]
    served = {
        given: [c for c, own in answers.items() if isinstance(own, frozenset) and readings[c].is_valid(given)]
        for given in sets
    }
    for given in sorted(sets, key=lambda given: (len(served[given]), len(given))):
        answers.update(dict.fromkeys(served[given], given))

    def needed(choices: Choices) -> Choices:
        """The first choices, which are enough to settle the answer."""
        starts = (choices[:count] for count in range(len(choices) + 1))
        return next(s for s in starts if len({a for c, a in answers.items() if c[: len(s)] == s}) == 1)

    cases: dict[Answer, Case] = {}
    for choices, answer in answers.items():
        case = cases.setdefault(answer, Case(answer, [], []))
        case.readings.append(readings[choices])
        if (condition := needed(choices)) not in case.conditions:
            case.conditions.append(condition)
    return list(cases.values())


def _answer(paths: Paths) -> Answer:
    if not paths.causal:
        return None
    if chosen := [node for node in paths.marks if node in paths.question.selected & paths.forbidden]:
        return Obstacle("selected", (chosen[0],))
    found = paths.best_set()
    return found if isinstance(found, frozenset) else Obstacle("confounded", tuple(found))


def is_open(marks: Marks, u: Hashable, v: Hashable) -> bool:
    return marks[u][v] is marks[v][u] is Mark.TAIL


class _Choosing:
    """Directs the open edges among the ancestors of the cause and the outcome, since no others matter."""

    def __init__(self, marks: Marks, question: Question, copies: Callable[[Arrow], list[Arrow]]) -> None:
        above = reach(flow_of(marks).reverse(copy=False), [question.cause, question.outcome])
        self._marks, self._question, self._copies = marks, question, copies
        self._nodes = [node for node in marks if node in above]
        self._number = number = {node: i for i, node in enumerate(self._nodes)}
        flow = flow_of(marks).subgraph(above)
        self._neighbours = [{number[v] for v in nx.all_neighbors(flow, u)} for u in self._nodes]
        self._known = [(u, v) for u, v in flow.edges if is_directed(marks, u, v)]
        lines = nx.Graph([(number[u], number[v]) for u, v in flow.edges if is_open(marks, u, v)])
        passes = {
            (a, b, c): 1.0
            for b in lines
            for a, c in combinations(sorted(lines[b]), 2)
            if c not in self._neighbours[a]
            and not nx.has_path(nx.restricted_view(lines, {b, *lines[b]} - {a, c}, []), a, c)
        }
        self._verdicts = Verdicts({}, passes)

    def readings(self, choices: Choices = (), marks: Marks | None = None) -> Iterator[tuple[Choices, Paths]]:
        paths = Paths(marks or self._directed(())[0], self._question)
        if (edge := _deciding_edge(paths)) is None:
            yield choices, paths
            return
        ways = [(*choices, (u, v)) for u, v in (edge, edge[::-1]) if u not in descendants(paths.marks, v)]
        results = {way: self._directed(way) for way in ways}
        fewest = min(conflicts for _, conflicts in results.values())
        for way, (directed, conflicts) in results.items():
            if conflicts == fewest:
                yield from self.readings(way, directed)

    def _directed(self, choices: Choices) -> tuple[Marks, int]:
        """The graph with these arrows and all that they imply, and the number of its contradictions."""
        number, nodes = self._number, self._nodes
        arrows = [*self._known, *(arrow for choice in choices for arrow in self._copies(choice))]
        known = [(number[u], number[v]) for u, v in arrows if u in number and v in number]
        found, conflicts, _ = orient_cpdag(self._neighbours, self._verdicts, known)
        marks = {u: dict(ends) for u, ends in self._marks.items()}
        for i, ends in found.items():
            marks[nodes[i]].update({nodes[j]: mark for j, mark in ends.items()})
        return marks, len(conflicts)


def _deciding_edge(paths: Paths) -> Arrow | None:
    """An open edge that starts a causal path, or that could lead from a causal node back to the cause."""
    marks, cause = paths.marks, paths.question.cause
    edges = [(cause, v) for v in paths.first]
    if loops := [v for v in paths.first if nx.has_path(paths.flow, v, cause)]:
        edges += pairwise(nx.shortest_path(paths.flow, loops[0], cause))
    return next((edge for edge in edges if is_open(marks, *edge)), None)

"""What the user knows before the search: required edges, forbidden edges and an order in time."""

import os
from collections import Counter
from collections.abc import Hashable, Iterable, Set
from dataclasses import dataclass
from itertools import chain
from typing import Any, Self

import networkx as nx
from causallearn.utils.PCUtils.BackgroundKnowledge import BackgroundKnowledge

from .background import read_background_knowledge
from .tetrad import read_tetrad
from .wildcards import is_pattern, resolve

Edge = tuple[Hashable, Hashable]


@dataclass(frozen=True, init=False)
class Knowledge:
    """Background knowledge for the searches, by column name.

    In a name, * stands for any text and ? for one character, unless a column has just that name. Where a
    pattern and a column's own name disagree, the name wins.

    Parameters
    ----------
    required
        Pairs (cause, effect). Each is an arrow of the result, whatever the tests say.
    forbidden
        Pairs (cause, effect) that are not arrows of the result. Give a pair both ways to forbid any edge.
    tiers
        Lists of columns, earliest first: no column causes one in an earlier tier. Columns in no tier are
        free.

    Raises
    ------
    ValueError
        If the knowledge contradicts itself. A search raises it for a name that is not a column.

    Notes
    -----
    In a search with `lags`, a rule on a column holds at every lag. For one lag alone, give the cause as
    "rain (t-2)".

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> from pc_integration import Knowledge, pc
    >>> age, noise = np.random.default_rng(0).normal(size=(2, 300))
    >>> table = pd.DataFrame({"age": age, "income": age + noise})
    >>> graph = pc(table, knowledge=Knowledge(tiers=[["age"], ["income"]]))
    >>> list(graph.edges(data="kind"))
    [('age', 'income', '-->')]
    """

    required: tuple[Edge, ...]
    forbidden: tuple[Edge, ...]
    tiers: tuple[tuple[Hashable, ...], ...]

    def __init__(
        self,
        *,
        required: Iterable[Edge] = (),
        forbidden: Iterable[Edge] = (),
        tiers: Iterable[Iterable[Hashable]] = (),
    ) -> None:
        object.__setattr__(self, "required", _edges(required, "required"))
        object.__setattr__(self, "forbidden", _edges(forbidden, "forbidden"))
        object.__setattr__(self, "tiers", _tiers(tiers))
        _check_consistent(self)

    @classmethod
    def from_tetrad(cls, path: str | os.PathLike[str]) -> Self:
        """Read a Tetrad knowledge file: its tiers, and its required and forbidden edges and groups."""
        return cls(**read_tetrad(path))

    @classmethod
    def from_causallearn(cls, knowledge: Any, columns: Iterable[Hashable] | None = None) -> Self:
        """Convert a `BackgroundKnowledge` of causal-learn.

        With the table's `columns`, causal-learn's default names X1, X2, ... stand for the first, the second
        and so on, and rules by pattern are resolved. As in causal-learn, a pattern is a regular
        expression that matches at the start of a name, so X1 also matches X10.
        """
        return cls(**read_background_knowledge(knowledge, None if columns is None else list(columns)))


def as_knowledge(knowledge: Any, labels: list[Hashable]) -> Knowledge:
    """The user's knowledge, spelt with the table's own labels."""
    if knowledge is None:
        return Knowledge()
    if isinstance(knowledge, BackgroundKnowledge):
        knowledge = Knowledge.from_causallearn(knowledge, labels)
    if not isinstance(knowledge, Knowledge):
        raise TypeError(
            f"knowledge must be a Knowledge or causal-learn's BackgroundKnowledge, not {knowledge!r}. "
            "Read a file with Knowledge.from_tetrad."
        )
    return Knowledge(**resolve(knowledge.required, knowledge.forbidden, knowledge.tiers, labels))


def _is_collection(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _are_names(values: Iterable[Any]) -> bool:
    return all(isinstance(value, Hashable) for value in values)


def _edges(pairs: Any, argument: str) -> tuple[Edge, ...]:
    form = f"{argument} must be a list of (cause, effect) pairs, such as [('age', 'income')]"
    if not _is_collection(pairs):
        raise TypeError(f"{form}, not {pairs!r}.")
    edges = []
    for pair in pairs:
        edge = tuple(pair) if _is_collection(pair) and not isinstance(pair, Set) else ()
        if len(edge) != 2 or not _are_names(edge):
            raise TypeError(f"{form}, but it holds {pair!r}.")
        if edge[0] == edge[1] and not (argument == "forbidden" and is_pattern(edge[0])):
            raise ValueError(f"{argument} has an edge from {edge[0]!r} to itself.")
        edges.append(edge)
    return tuple(dict.fromkeys(edges))


def _tiers(tiers: Any) -> tuple[tuple[Hashable, ...], ...]:
    in_order = _is_collection(tiers) and not isinstance(tiers, Set | dict)
    if in_order:
        tiers = [list(tier) if _is_collection(tier) else tier for tier in tiers]
    if not in_order or not all(isinstance(tier, list) and _are_names(tier) for tier in tiers):
        raise TypeError(
            f"tiers must be a list of lists of columns, such as [['age'], ['income']], not {tiers!r}."
        )
    return tuple(tuple(dict.fromkeys(tier)) for tier in tiers)


def _check_consistent(knowledge: Knowledge) -> None:
    if repeated := [name for name, count in Counter(chain(*knowledge.tiers)).items() if count > 1]:
        raise ValueError(f"The knowledge puts {repeated} in more than one tier. Keep each in one.")
    forbidden = set(knowledge.forbidden)
    if both := [edge for edge in knowledge.required if edge in forbidden]:
        raise ValueError(f"The knowledge both requires and forbids {both}. Drop one or the other.")
    required = nx.DiGraph(list(knowledge.required))
    if not nx.is_directed_acyclic_graph(required):
        cycle = [u for u, _ in nx.find_cycle(required)]
        raise ValueError(f"The required edges form a cycle, {_path([*cycle, cycle[0]])}. Drop one of them.")
    tier_of = {name: rank for rank, tier in enumerate(knowledge.tiers) for name in tier}
    for cause in filter(tier_of.__contains__, required):
        for effect, path in nx.single_source_shortest_path(required, cause).items():
            if tier_of.get(effect, tier_of[cause]) < tier_of[cause]:
                raise ValueError(
                    f"The knowledge requires {_path(path)}, but puts {effect!r} in an earlier tier than "
                    f"{cause!r}. Drop one or the other."
                )


def _path(names: list[Hashable]) -> str:
    return " --> ".join(map(repr, names))

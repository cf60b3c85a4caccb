"""The arrows that an answer rests on, among those that the search is not sure of."""

from itertools import pairwise

import networkx as nx

from .._graph import direct
from .adjustment import Paths, reach
from .cases import Arrow, Case


def deciding_arrows(case: Case, unsure: list[Arrow]) -> list[Arrow]:
    """Those that would make the answer wrong if they ran the other way."""
    found: set[Arrow] = set()
    for paths in case.readings if unsure else []:
        cause, outcome, *_ = paths.question
        if case.answer is None:
            flow = paths.flow.copy()
            flow.add_edges_from(((v, u) for u, v in unsure if not flow.has_edge(v, u)), reversals=1)
            if nx.has_path(flow, cause, outcome):
                path = nx.shortest_path(flow, cause, outcome, lambda u, v, arc: arc.get("reversals", 0))
                found.update((v, u) for u, v in pairwise(path))
        elif isinstance(case.answer, frozenset):
            # Reversing an arrow with neither end above the pair changes no path between them.
            above = reach(paths.flow.reverse(copy=False), [cause, outcome])
            for u, v in unsure:
                if u in above and (u, v) not in found:
                    marks = {**paths.marks, u: dict(paths.marks[u]), v: dict(paths.marks[v])}
                    direct(marks, v, u)
                    if not Paths(marks, paths.question).is_valid(case.answer):
                        found.add((u, v))
    return [arrow for arrow in unsure if arrow in found]

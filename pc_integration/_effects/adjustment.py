"""What to adjust for, where the graph settles which paths from the cause to the outcome are causal.

A set is valid if it holds no descendant of a causal node, and separates the cause from the outcome once the
first edge of each causal path is cut (Perkovic, Textor, Kalisch and Maathuis, 2018). In the moral graph of
the ancestors, separation is plain blocking. The separator nearest to the outcome is found by walking out from
the outcome, and stopping at every node that may be adjusted for. With nothing hidden, that separator is the
parents of the causal nodes: the most efficient set (Henckel, Perkovic and Maathuis, 2022).
"""

from collections.abc import Collection, Hashable, Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import networkx as nx

from .._graph import Mark, Marks, is_directed


class Question(NamedTuple):
    cause: Hashable
    outcome: Hashable
    hidden: frozenset[Hashable] = frozenset()
    selected: frozenset[Hashable] = frozenset()
    """The nodes that decided which rows are in the table, and so are conditioned on already."""


@dataclass(frozen=True)
class _Family:
    """In the moral graph, one node that joins a child and its parents, in place of all their pairs."""

    child: Hashable


def flow_of(marks: Marks) -> nx.DiGraph:
    """An arc for each way in which an edge could be causal."""
    flow = nx.DiGraph()
    flow.add_nodes_from(marks)
    flow.add_edges_from((u, v) for u in marks for v in marks[u] if marks[v][u] is not Mark.ARROW)
    return flow


def reach(flow: nx.DiGraph, nodes: Iterable[Hashable]) -> set[Hashable]:
    return {node for layer in nx.bfs_layers(flow, list(nodes)) for node in layer}


class Paths:
    """The paths between the cause and the outcome. An open edge counts in both of its directions."""

    def __init__(self, marks: Marks, question: Question) -> None:
        self.marks, self.question, self.flow = marks, question, flow_of(marks)
        cause = question.cause
        without = nx.restricted_view(self.flow, [cause], [])
        self.steps = nx.single_source_shortest_path_length(without.reverse(copy=False), question.outcome)
        """To the outcome, from each node that has a way there that avoids the cause."""
        self.first = sorted((v for v in self.flow[cause] if v in self.steps), key=self.steps.__getitem__)
        """The nodes with which causal paths start, the nearest to the outcome first."""
        self.causal = reach(without, self.first) & self.steps.keys()
        self.forbidden = reach(self.flow, self.causal) | {cause}

    def best_set(self) -> frozenset[Hashable] | list[Hashable]:
        """The valid set nearest to the outcome. If there is none, a path that no set blocks."""
        return self._walk(self.marks.keys() - self.forbidden - self.question.hidden, ())

    def is_valid(self, given: Collection[Hashable]) -> bool:
        return self.forbidden.isdisjoint(given) and isinstance(self._walk(given, given), frozenset)

    def _walk(
        self, allowed: Collection[Hashable], given: Collection[Hashable]
    ) -> frozenset[Hashable] | list[Hashable]:
        cause, outcome, _, selected = self.question
        moral = nx.Graph()
        above = reach(self.flow.reverse(copy=False), [cause, outcome, *selected, *given])
        for v in (node for node in self.marks if node in above):
            members = [v, *(u for u in self.flow.pred[v] if u != cause or v not in self.first)]
            spouses = [u for u in self.marks[v] if u in above and is_bidirected(self.marks, u, v)]
            moral.add_edges_from((_Family(v), u) for u in [*members, *map(_Family, spouses)])
        stops = {*allowed, *selected}
        paths = nx.single_source_shortest_path(nx.restricted_view(moral, stops, []), outcome)
        if cause in paths:
            nodes = (node.child if isinstance(node, _Family) else node for node in reversed(paths[cause]))
            return [node for node, _ in groupby(nodes)]
        return frozenset(nx.node_boundary(moral, paths) - selected)


def is_bidirected(marks: Marks, u: Hashable, v: Hashable) -> bool:
    return marks[u][v] is marks[v][u] is Mark.ARROW


def is_visible(marks: Marks, u: Hashable, v: Hashable, hidden: Collection[Hashable]) -> bool:
    """Whether a PAG rules out a hidden cause beside the arrow u --> v (Zhang, 2008).

    It does if a node that is not adjacent to v points into u, directly or by colliders that are v's parents.
    """
    if not is_directed(marks, u, v):
        return False
    reached, frontier = {u}, [u]
    while frontier:
        collider = frontier.pop()
        for w in marks[collider]:
            if marks[w][collider] is not Mark.ARROW or w in reached or w in hidden:
                continue
            if v not in marks[w]:
                return True
            if is_bidirected(marks, w, collider) and is_directed(marks, w, v):
                reached.add(w)
                frontier.append(w)
    return False

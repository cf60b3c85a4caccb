"""Sorting a graph into layers, causes before effects, and each layer so that few edges cross.

These are the first steps of Sugiyama's method. An edge that spans several layers gets a waypoint in each,
which takes up room like a node, so that no edge runs through a name.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy import optimize, sparse

Link = tuple[int, int, bool]
"""Two nodes, and whether the first should come before the second."""


class Layers(NamedTuple):
    layers: list[list[int]]
    """Nodes, and waypoints, which are numbered after them."""
    chains: list[list[int]]
    """For each link, its nodes and waypoints from the earlier layer to the later."""


def arrange(n_nodes: int, links: Sequence[Link]) -> Layers:
    """Layers for a connected graph on the nodes 0 to n_nodes - 1."""
    if not links:
        return Layers([[0]], [])
    ranks = min(
        (_ranks(n_nodes, arcs) for arcs in _orientations(n_nodes, links)),
        key=lambda ranks: 2 * max(ranks) + sum(abs(ranks[u] - ranks[v]) for u, v, _ in links),
    )
    chains = []
    for link in links:
        u, v = sorted(link[:2], key=ranks.__getitem__)
        between = range(ranks[u] + 1, ranks[v])
        chains.append([u, *range(len(ranks), len(ranks) + len(between)), v])
        ranks += between
    return Layers(_untangle(ranks, nx.DiGraph(step for chain in chains for step in pairwise(chain))), chains)


def differences(pairs: Sequence[tuple[int, int]], size: int) -> sparse.csr_array:
    """The matrix that takes x to x[u] - x[v], with a row for each pair u, v."""
    rows = np.repeat(np.arange(len(pairs)), 2)
    entries = np.tile([1.0, -1.0], len(pairs)), (rows, np.ravel(pairs).astype(int))
    return sparse.csr_array(entries, shape=(len(pairs), size))


def _orientations(n_nodes: int, links: Sequence[Link]) -> Iterator[list[tuple[int, int]]]:
    """Ways to make the links a DAG. Those with no direction lead away from one of the hubs, or at random."""
    arrows = nx.empty_graph(n_nodes, nx.DiGraph)
    for u, v, directed in links:
        if directed and not nx.has_path(arrows, v, u):
            arrows.add_edge(u, v)
    whole = nx.Graph(link[:2] for link in links)
    priorities = [nx.shortest_path_length(whole, hub) for hub in sorted(whole, key=whole.degree)[:-5:-1]]
    priorities += list(np.random.default_rng(0).random((8, n_nodes)))
    for priority in priorities[: 1 if arrows.size() == len(links) else None]:
        order = nx.lexicographical_topological_sort(arrows, priority.__getitem__)
        place = {node: i for i, node in enumerate(order)}
        yield [(u, v) if place[u] < place[v] else (v, u) for u, v, _ in links]


def _ranks(n_nodes: int, arcs: list[tuple[int, int]]) -> list[int]:
    """The layers that make the arcs shortest in all. The programme's vertices are whole numbers."""
    backwards = differences(arcs, n_nodes)
    settings = {"presolve": False}  # SciPy 1.12's presolver calls some of these programmes infeasible
    ranks = optimize.linprog(-backwards.sum(axis=0), backwards, -np.ones(len(arcs)), options=settings).x
    return np.rint(ranks - ranks.min()).astype(int).tolist()


def _untangle(ranks: list[int], steps: nx.DiGraph) -> list[list[int]]:
    """The best of several runs of sweeps from shuffled starts; fewer runs for a large graph."""
    layers = [np.flatnonzero(np.equal(ranks, rank)).tolist() for rank in range(max(ranks) + 1)]
    before, after = ([list(side[node]) for node in range(len(ranks))] for side in (steps.pred, steps.succ))
    rng = np.random.default_rng(0)
    best, fewest = layers, np.inf
    for _ in range(int(np.clip(3000 // len(ranks), 1, 30))):
        place = {node: i for layer in layers for i, node in enumerate(layer)}
        for sweep in range(8):
            side, order = (after, layers[::-1]) if sweep % 2 else (before, layers)
            for layer in order:
                pulls = {u: [place[v] for v in side[u]] or [place[u]] for u in layer}
                layer.sort(key={u: sum(pull) / len(pull) for u, pull in pulls.items()}.__getitem__)
                place.update((node, i) for i, node in enumerate(layer))
            for layer in order:
                _swap_neighbours(layer, place, (before, after))
            crossings = sum(_crossings(layer, place, after) for layer in layers[:-1])
            if crossings < fewest:
                best, fewest = [layer.copy() for layer in layers], crossings
            if not fewest:
                return best
        layers = [rng.permutation(layer).tolist() for layer in layers]
    return best


def _swap_neighbours(layer: list[int], place: dict[int, int], sides: Sequence[list[list[int]]]) -> None:
    for i in [*range(len(layer) - 1), *reversed(range(len(layer) - 1))]:
        u, v = layer[i : i + 2]
        gaps = [place[a] - place[b] for side in sides for a in side[u] for b in side[v]]
        if sum((gap > 0) - (gap < 0) for gap in gaps) > 0:
            layer[i : i + 2] = v, u
            place[v], place[u] = i, i + 1


def _crossings(layer: list[int], place: dict[int, int], after: list[list[int]]) -> int:
    starts, ends = np.array([(place[u], place[v]) for u in layer for v in after[u]]).T
    return int(np.sum((starts[:, None] < starts) & (ends[:, None] > ends)))

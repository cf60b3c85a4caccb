"""Coordinates for boxes and edges: the last steps of Sugiyama's method, and the packing of components.

A component is worked out *along* the flow of its layers and *across* it, then turned to run rightwards
or downwards. In the result, y grows downwards. Before each layer all edges run straight and side by side, and
that is where their notes go, so that a note covers no name, no other note and no other edge.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy import optimize, sparse

from .layers import Layers, Link, arrange, differences

STUB = 10.0  # the straight end of an edge, which carries its mark
_PORT_SPACING = 11.0
_BOX_SPACING = 16.0
_COMPONENT_SPACING = 24.0
_ASPECT = 1.5  # of the page or screen that the picture should fill

Step = tuple[int, int]


class Layout(NamedTuple):
    centres: np.ndarray
    sizes: np.ndarray
    routes: list[np.ndarray]
    """For each link, a line of points from the rim of its first box to the rim of its second."""
    notes: np.ndarray
    """For each link, the centre of its note."""
    extent: np.ndarray


def lay_out(sizes: np.ndarray, links: Sequence[Link], note_size: np.ndarray) -> Layout:
    """Place boxes of at least these widths and heights, and route the links, with room for a note on each."""
    graph = nx.empty_graph(len(sizes))
    graph.add_edges_from(link[:2] for link in links)
    components = sorted(map(sorted, nx.connected_components(graph)), key=len, reverse=True)
    parts = []
    for nodes in components:
        local = {node: i for i, node in enumerate(nodes)}
        own = [i for i, link in enumerate(links) if link[0] in local]
        layers = arrange(len(nodes), [(local[links[i][0]], local[links[i][1]], links[i][2]) for i in own])
        parts.append((nodes, own, layers))

    def assembled(flip: slice) -> Layout:
        placed = [_place(sizes[nodes, flip], layers, note_size[flip]) for nodes, _, layers in parts]
        corners, extent = _pack([part.extent[flip] for part in placed])
        centres, grown, routes = np.zeros_like(sizes), np.zeros_like(sizes), {}
        notes = np.zeros((len(links), 2))
        for (nodes, own, layers), part, corner in zip(parts, placed, corners, strict=True):
            centres[nodes], grown[nodes] = part.centres[:, flip] + corner, part.sizes[:, flip]
            notes[own] = part.notes[:, flip] + corner
            for i, chain, route in zip(own, layers.chains, part.routes, strict=True):
                routes[i] = route[:: 1 if nodes[chain[0]] == links[i][0] else -1, flip] + corner
        return Layout(centres, grown, [routes[i] for i in range(len(links))], notes, extent)

    rightwards, downwards = assembled(np.s_[:]), assembled(np.s_[::-1])
    return min(rightwards, downwards, key=lambda layout: max(layout.extent / (_ASPECT, 1)))


def _place(least_sizes: np.ndarray, arrangement: Layers, note_size: np.ndarray) -> Layout:
    layers, chains = arrangement
    n_nodes = len(least_sizes)
    steps = [step for chain in chains for step in pairwise(chain)]
    sizes = np.zeros((sum(map(len, layers)), 2))
    sizes[:n_nodes] = least_sizes
    spacing = {"out": _PORT_SPACING, "in": max(_PORT_SPACING, note_size[1])}
    ports = _ports(layers, steps, spacing)
    for u, v in steps:
        for node, other, side in ((u, v, "out"), (v, u, "in")):
            if node < n_nodes:
                rim = max(1.5 * _PORT_SPACING, spacing[side] - _PORT_SPACING)
                sizes[node, 1] = max(sizes[node, 1], 2 * abs(ports[node, other]) + rim)
    across = _across(layers, steps, sizes[:, 1], ports)

    along, depth = np.zeros(len(sizes)), np.zeros(len(sizes))
    jumps = np.zeros(len(sizes))
    for u, v in steps:
        jumps[u] = max(jumps[u], abs(across[u] - across[v]))
    start = 0.0
    for layer in layers:
        depth[layer] = sizes[layer, 0].max()
        along[layer] = start + depth[layer] / 2
        # Edges that go far sideways need a wide gap, or they would run together.
        start += depth[layer[0]] + min(50 + jumps[layer].max() / 5, 170) + 0.8 * note_size[0]

    def curve(u: int, v: int) -> np.ndarray:
        first, last = across[u] + ports[u, v], across[v] + ports[v, u]
        leaves = along[u] + depth[u] / 2 + STUB / 2
        enters = along[v] - depth[v] / 2 - (STUB + note_size[0] if note_size[0] else STUB / 2)
        rims = along[u] + sizes[u, 0] / 2, along[v] - sizes[v, 0] / 2
        bend = _s_curve((max(leaves, rims[0] + STUB), first), (min(enters, rims[1] - STUB), last))
        return np.vstack([(rims[0], first), bend, (rims[1], last)])

    routes = [np.vstack([curve(u, v) for u, v in pairwise(chain)]) for chain in chains]
    centres = np.column_stack([along, across])
    notes = np.reshape([route[-1] - (STUB + note_size[0] / 2, 0) for route in routes], (-1, 2))
    return Layout(centres[:n_nodes], sizes[:n_nodes], routes, notes, (centres + sizes / 2).max(axis=0))


def _ports(layers: list[list[int]], steps: list[Step], spacing: dict[str, float]) -> dict[Step, float]:
    """For u, v: how far from u's centre the edge to v sets off. Ports apart keep the end marks apart."""
    place = {node: i for layer in layers for i, node in enumerate(layer)}
    sides = defaultdict(list)
    for u, v in steps:
        sides[u, "out"].append(v)
        sides[v, "in"].append(u)
    return {
        (u, v): (i - (len(others) - 1) / 2) * spacing[side]
        for (u, side), others in sides.items()
        for i, v in enumerate(sorted(others, key=place.__getitem__))
    }


def _across(layers: list[list[int]], steps: list[Step], breadths: np.ndarray, ports: dict) -> np.ndarray:
    """Positions across the flow that keep each layer's order and bend the edges least.

    A linear programme in the positions x, a bound on each step's |x[u] - x[v]|, and the whole breadth.
    """
    if not steps:
        return breadths / 2
    n, m = len(breadths), len(steps)
    is_box = breadths > 0
    beside = [pair for layer in layers for pair in pairwise(layer)]
    room = [
        (breadths[u] + breadths[v]) / 2 + (_BOX_SPACING if is_box[u] or is_box[v] else _PORT_SPACING)
        for u, v in beside
    ]
    shifts = np.array([ports[u, v] - ports[v, u] for u, v in steps])
    bends, bounds = differences(steps, n), -sparse.identity(m)
    constraints = sparse.bmat(
        [
            [bends, bounds, None],
            [-bends, bounds, None],
            [differences(beside, n), None, None],
            [sparse.identity(n), None, -np.ones((n, 1))],
        ]
    )
    limits = np.concatenate([-shifts, shifts, np.negative(room), -breadths / 2])
    # Long edges are the hardest to follow, so they are straightened first.
    stiffness = [(4, 2, 1)[int(is_box[u]) + int(is_box[v])] for u, v in steps]
    costs = np.concatenate([np.zeros(n), stiffness, [m / 10]])
    lowest = [(low, None) for low in np.concatenate([breadths / 2, np.zeros(m + 1)])]
    return optimize.linprog(costs, constraints, limits, bounds=lowest).x[:n]


def _s_curve(start: tuple[float, float], end: tuple[float, float]) -> np.ndarray:
    """A cubic Bezier curve that leaves and arrives along the flow."""
    handle = np.array([(end[0] - start[0]) * 0.4, 0])
    t = np.linspace(0, 1, 21)[:, None]
    s = 1 - t
    return s**3 * start + 3 * s**2 * t * (start + handle) + 3 * s * t**2 * (end - handle) + t**3 * end


def _pack(extents: list[np.ndarray]) -> tuple[list[np.ndarray], np.ndarray]:
    """Corners for the components, set in rows like words, and the extent of them all."""
    area = sum(np.prod(extent + _COMPONENT_SPACING) for extent in extents)
    width, widest = np.sqrt(area * _ASPECT) * 1.2, max((extent[0] for extent in extents), default=0.0)
    if widest > 0.75 * width:  # a thin strip beside the main component would only strand a few nodes
        width = widest
    corners, whole = [], np.zeros(2)
    x = y = 0.0
    for extent in extents:
        if x + extent[0] > width:
            x, y = 0.0, whole[1] + _COMPONENT_SPACING
        corners.append(np.array([x, y]))
        whole = np.maximum(whole, corners[-1] + extent)
        x += extent[0] + _COMPONENT_SPACING
    return corners, whole

"""Coordinates for boxes and edges: the last steps of Sugiyama's method, and the packing of components.

A component is worked out *along* the flow of its layers and *across* it, then turned to run rightwards
or downwards. In the result, y grows downwards. Before each layer all edges run straight and side by side, and
that is where their notes go, so that a note covers no name, no other note and no other edge.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import islice, pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy import optimize, sparse

from .layers import Layers, Link, arrange, differences

STUB = 12.0  # the straight end of an edge, which carries its mark
_PORT_SPACING = 12.0
_BOX_SPACING = 11.0
_COMPONENT_SPACING = 16.0
_GAPS = 20.0, 56.0  # the least and the most between two layers, besides the notes
_PAGE = np.array([900.0, 600.0])  # the page or screen that the picture should fit at its natural size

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
        placed = [
            _place(sizes[nodes, flip], layers, note_size[flip], _PAGE[flip]) for nodes, _, layers in parts
        ]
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
    return min(rightwards, downwards, key=lambda layout: max(layout.extent / _PAGE))


def _place(least_sizes: np.ndarray, arrangement: Layers, note_size: np.ndarray, page: np.ndarray) -> Layout:
    layers, chains = arrangement
    n_nodes = len(least_sizes)
    steps = [step for chain in chains for step in pairwise(chain)]
    sizes = np.zeros((sum(map(len, layers)), 2))
    sizes[:n_nodes] = least_sizes
    spacings = _PORT_SPACING, max(_PORT_SPACING, note_size[1])
    ports = _ports(layers, steps, spacings)
    for step, offsets in zip(steps, ports, strict=True):
        for node, offset, spacing in zip(step, offsets, spacings, strict=True):
            if node < n_nodes:
                rim = max(1.5 * _PORT_SPACING, spacing - _BOX_SPACING + 2)
                sizes[node, 1] = max(sizes[node, 1], 2 * abs(offset) + rim)
    across = _across(layers, steps, sizes[:, 1], ports)

    along, depth = np.zeros(len(sizes)), np.zeros(len(sizes))
    jumps = np.zeros(len(sizes))
    for u, v in steps:
        jumps[u] = max(jumps[u], abs(across[u] - across[v]))
    depths = np.array([sizes[layer, 0].max() for layer in layers])
    # Edges that go far sideways need a wide gap, or they would run together.
    gaps = np.array([min(jumps[layer].max() / 8, 120) + note_size[0] + STUB / 2 for layer in layers[:-1]])
    # A long graph gets narrow gaps, since it would otherwise be shrunk until its names are illegible.
    spare = page[0] * max(1, across.max() / page[1]) - depths.sum() - gaps.sum()
    gaps += np.clip(spare / max(len(gaps), 1), *_GAPS)
    for layer, thick, start in zip(layers, depths, np.cumsum([0, *(depths[:-1] + gaps)]), strict=True):
        depth[layer], along[layer] = thick, start + thick / 2

    def curve(u: int, v: int, offsets: np.ndarray) -> np.ndarray:
        first, last = across[[u, v]] + offsets
        leaves = along[u] + depth[u] / 2 + STUB / 2
        enters = along[v] - depth[v] / 2 - (STUB + note_size[0] if note_size[0] else STUB / 2)
        rims = along[u] + sizes[u, 0] / 2, along[v] - sizes[v, 0] / 2
        bend = _s_curve((max(leaves, rims[0] + STUB), first), (min(enters, rims[1] - STUB), last))
        return np.vstack([(rims[0], first), bend, (rims[1], last)])

    curves = (curve(*step, offsets) for step, offsets in zip(steps, ports, strict=True))
    routes = [np.vstack(list(islice(curves, len(chain) - 1))) for chain in chains]
    centres = np.column_stack([along, across])
    notes = np.reshape([route[-1] - (STUB + note_size[0] / 2, 0) for route in routes], (-1, 2))
    return Layout(centres[:n_nodes], sizes[:n_nodes], routes, notes, (centres + sizes / 2).max(axis=0))


def _ports(layers: list[list[int]], steps: list[Step], spacings: tuple[float, float]) -> np.ndarray:
    """For each step, how far from the nodes' centres it sets off and arrives. That keeps end marks apart."""
    place = {node: i for layer in layers for i, node in enumerate(layer)}
    ports = np.zeros((len(steps), 2))
    for end, spacing in enumerate(spacings):
        meeting = defaultdict(list)
        for i, step in sorted(enumerate(steps), key=lambda entry: place[entry[1][1 - end]]):
            meeting[step[end]].append(i)
        for own in meeting.values():
            ports[own, end] = (np.arange(len(own)) - (len(own) - 1) / 2) * spacing
    return ports


def _across(
    layers: list[list[int]], steps: list[Step], breadths: np.ndarray, ports: np.ndarray
) -> np.ndarray:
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
    shifts = ports[:, 0] - ports[:, 1]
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
    width, widest = (
        np.sqrt(area * _PAGE[0] / _PAGE[1]) * 1.2,
        max((extent[0] for extent in extents), default=0.0),
    )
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

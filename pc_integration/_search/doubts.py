"""The warnings of a finished search: one for each cause of doubt, which names the worst cases."""

import networkx as nx

from wgcm_ci import WGCMWarning
from wgcm_ci._border import warn

from .._graph import grouped_doubts

_NAMED = 5


class DoubtWarning(WGCMWarning):
    """One that repeats what the graph's evidence holds."""


def warn_of_doubts(graph: nx.Graph, *, suggest_hybrid: bool) -> None:
    total = nx.Graph(graph).number_of_edges()
    for group in grouped_doubts(graph):
        parts = [f"{group.title}.", *group.details[:_NAMED]]
        if group.edges:
            parts.append(
                f"{len(group.edges)} of {total} edges may be spurious, and have reliable=False: "
                f"{_some(group.edges)}."
            )
        if group.absent:
            parts.append(f"{len(group.absent)} absent edge(s) may be real: {_some(group.absent)}.")
        parts.append(f"Remedy: {group.remedy}.")
        if suggest_hybrid and group.cause in ("stand-ins", "unexplained"):
            parts.append("The search hybrid loses fewer edges.")
        warn(" ".join([*parts, "explain(graph, a, b) gives a pair's evidence."]), DoubtWarning)


def _some(pairs: list) -> str:
    return ", ".join([f"{u} - {v}" for u, v in pairs[:_NAMED]] + ["..."] * (len(pairs) > _NAMED))

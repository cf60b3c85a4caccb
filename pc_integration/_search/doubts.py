"""The warnings of a finished search. There is one of each kind, and it names the worst cases."""

import networkx as nx

from wgcm_ci._border import warn

from .._graph import read_record

_NAMED = 5


def warn_of_doubts(graph: nx.Graph, *, suggest_hybrid: bool) -> None:
    record = read_record(graph)
    names = record["nodes"]
    edges = nx.Graph(graph).edges(data="reliable")
    if spurious := [f"{u} - {v}" for u, v, reliable in edges if not reliable]:
        warn(
            f"{len(spurious)} of {len(edges)} edges rest on unreliable tests and may be spurious: "
            f"{_some(spurious)}. They have reliable=False, and explain(graph, a, b) gives the reason."
        )
    groups: dict[tuple[str, ...], list[str]] = {}
    for partner, *group in record.get("stand_ins", []):
        groups.setdefault(tuple(sorted(repr(names[node]) for node in group)), []).append(repr(names[partner]))
    if groups:
        cases = [f"{{{', '.join(group)}}} for {_some(partners)}" for group, partners in groups.items()]
        warn(
            f"Some columns stand in for each other, so no test can tell which of them has an edge: "
            f"{_some(cases, '; ')}. Drop one column of each group, or merge the group into one column."
        )
    joined = {frozenset((str(u), str(v))) for u, v, _ in edges}
    pairs = (sorted((names[x], names[y])) for x, y in record["doubts"])
    if absent := [" - ".join(pair) for pair in pairs if frozenset(pair) not in joined]:
        warn(
            f"{len(absent)} absent edge(s) may be real: {_some(absent)}. "
            "explain(graph, a, b) gives the reason."
            + suggest_hybrid
            * " The search hybrid (--algorithm hybrid) loses fewer edges."
        )


def _some(items: list[str], separator: str = ", ") -> str:
    return separator.join(items[:_NAMED] + ["..."] * (len(items) > _NAMED))

"""One node's edges without the rest of the graph, as in MMPC (Tsamardinos, Brown and Aliferis, 2006).

The parents of one end separate any two nodes that have no edge. So it is enough to try the sets of the
target's neighbours, and then, for each that is left, the sets of its own.
"""

from ..._asking import Evidence, Pair, ordered
from .stable import separate_by_neighbours, separate_marginally, separate_weak_edges


def find_neighbours(evidence: Evidence, target: int, max_depth: int) -> None:
    _thin_out(evidence, target, max_depth)
    for node in sorted(
        evidence.neighbours[target], key=lambda x: -evidence.findings[ordered(x, target)].pvalue
    ):
        _thin_out(evidence, node, max_depth, target)
    # Among hundreds of columns, chance alone leaves a few weak edges.
    related: list[list[int]] = [[] for _ in evidence.neighbours]
    for (x, y), pvalue in evidence.power.marginal.items():
        if pvalue <= evidence.alpha:
            related[x].append(y)
            related[y].append(x)
    separate_weak_edges(
        evidence, [pair for pair in evidence.standing() if target in pair], related, max_depth
    )


def _thin_out(evidence: Evidence, node: int, max_depth: int, target: int | None = None) -> None:
    def pairs() -> list[Pair]:
        is_moot = target is not None and target not in evidence.neighbours[node]
        return [] if is_moot else [pair for pair in evidence.standing() if node in pair]

    separate_marginally(evidence, pairs())
    separate_by_neighbours(evidence, pairs, max_depth, node)

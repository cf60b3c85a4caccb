"""A lagged graph shows only the arcs into the present, but a past cause also acts through later steps.

The same arcs hold at every step, so they are copied back to the step of the cause. The causal nodes then all
have their parents, and those are the set to adjust for, whatever happened earlier.
"""

from collections.abc import Hashable

import networkx as nx

from .._time import lag_label, past_of
from .cases import Arrow

EARLIER = "the earlier past"


class Unrolled:
    """A graph without lags is left as it is."""

    def __init__(self, graph: nx.Graph, cause: Hashable) -> None:
        self.graph = graph.copy()
        self._depth = int(graph.nodes[cause].get("lag", 0))
        self._origins = {
            node: (about["column"], int(about["lag"]))
            for node, about in graph.nodes(data=True)
            if "column" in about and "lag" in about and not about.get("foreseen")
        }
        self._nodes = {(str(column), lag): node for node, (column, lag) in self._origins.items()}
        self._originals: dict[Arrow, Arrow] = {}
        for u, v, attributes in graph.edges(data=True):
            for arrow in self._earlier(u, v):
                self.graph.add_edge(*arrow, **attributes)
                self._originals[arrow] = u, v
        if past := past_of(self.graph):
            # The graph does not say how the oldest nodes are related, so they may all be confounded.
            oldest = [node for node in self._origins if node in past and self._origins[node][1] > self._depth]
            self.graph.add_node(EARLIER, latent=True)
            self.graph.add_edges_from((EARLIER, node) for node in oldest)

    def original(self, arrow: Arrow) -> Arrow:
        """The arc of the user's graph that this one is a copy of."""
        return self._originals.get(arrow, arrow)

    def copies(self, arrow: Arrow) -> list[Arrow]:
        """The same arc at every step."""
        original = self.original(arrow)
        return [original, *(copy for copy, source in self._originals.items() if source == original)]

    def _earlier(self, u: Hashable, v: Hashable) -> list[Arrow]:
        if v not in self._origins:
            return []
        return [(self._shifted(u, steps), self._shifted(v, steps)) for steps in range(1, self._depth + 1)]

    def _shifted(self, node: Hashable, steps: int) -> Hashable:
        """A column that is known in advance, such as the weekday, stands for its own past."""
        if node not in self._origins:
            return node
        column, lag = self._origins[node]
        if (key := (str(column), lag + steps)) not in self._nodes:
            self._nodes[key] = label = lag_label(column, lag + steps)
            self._origins[label] = column, lag + steps
            self.graph.add_node(label, **self.graph.nodes[node] | {"lag": lag + steps})
        return self._nodes[key]

"""Questions about a finished graph: why an edge is there, how strong, whether it fits, how it differs."""

from .checking import Check, check, run_check
from .comparison import Comparison, compare, named_like
from .explanation import Explanation, explain
from .markov import hidden_nodes, implications
from .pairing import engine_for, graph_for
from .pairs import absences, doubts, explained
from .strength import Measure, as_table, measure_edges, strengths

"""Questions about a finished graph: why an edge is there, how strong, whether it fits, how it differs."""

from .._graph import DoubtGroup, grouped_doubts
from .checking import Check, check, run_check
from .comparison import Comparison, compare, named_like
from .explanation import Explanation, explain, explain_pair
from .markov import hidden_nodes, implications
from .pairing import engine_for, graph_for
from .pairs import absences, explained
from .strength import Measure, as_table, measure_edges, strengths

"""Questions about a finished graph: why an edge is there, and how it differs from another."""

from .comparison import Comparison, compare, named_like
from .explanation import Explanation, explain

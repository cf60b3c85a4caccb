"""Files: tables in (tables/), and graphs in and out (graphs.py)."""

from .graphs import as_json, check_destination, check_writable, node_link, read_graph, write_graph
from .tables import TableWarning, check_names, read_table, tidy

"""Files: tables in (tables/), and graphs in and out (graphs/)."""

from .graphs import as_json, check_destination, check_writable, named_for, node_link, read_graph, write_graph
from .tables import TableWarning, check_names, read_table, tidy

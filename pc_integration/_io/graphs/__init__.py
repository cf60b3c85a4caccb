"""Graphs in files. files.py chooses the format by the extension; docs/files.md describes each."""

from .dot import named_for
from .files import check_destination, check_writable, read_graph, write_graph
from .nodelink import as_json, node_link

"""Graphs in files. extensions.py chooses the format; docs/files.md describes each."""

from .dot import named_for
from .extensions import check_destination, check_writable, read_graph, write_graph
from .nodelink import as_json, node_link

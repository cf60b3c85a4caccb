"""What a graph is: marks and edges, the evidence that it carries, and other libraries' forms."""

from .convert import as_networkx, from_causallearn, has_default_names, to_causallearn
from .edges import Edge, edges_of, is_bootstrap, often_absent, with_strengths, with_support
from .marks import (
    Conflict,
    Mark,
    Marks,
    descendants,
    direct,
    directed_part,
    is_directed,
    kind_of,
    marks_of,
    to_networkx,
)
from .record import Finding, attach_record, read_record

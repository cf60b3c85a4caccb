"""What a graph is: marks and edges, the evidence that it carries, and other libraries' forms."""

from .convert import as_networkx, from_causallearn, has_default_names, to_causallearn
from .doubts import DoubtGroup, grouped_doubts, is_joined, recorded, sentence
from .edges import SURE, Edge, edges_of, is_bootstrap, often_absent, standing_of, with_strengths, with_support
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
from .qvalues import corrected_level, qvalues
from .record import Finding, attach_record, read_record

"""Which pairs have an edge: the ways in which each search thins out the complete graph."""

from .absences import review_absences
from .causal_order import Parents
from .confounded import Judge, separate_confounded
from .local import find_neighbours
from .possible_dsep import prune_by_possible_dsep
from .scored import decide_proposal, drop_needless_parents, propose, verdicts_of
from .stable import separate_by_neighbours, separate_marginally, subsets

"""Which pairs have an edge: the ways in which each search thins out the complete graph."""

from .absences import review_absences
from .local import find_neighbours
from .possible_dsep import prune_by_possible_dsep
from .scored import Parents, find_scored_skeleton, verdicts_of
from .stable import separate_by_neighbours, separate_marginally, subsets

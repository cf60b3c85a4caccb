"""Arrows that follow from colliders: the rules of Meek and Zhang, and equivalence classes."""

from .equivalence import cpdag_of, pag_of, to_dag
from .meek import Arrow, orient_cpdag
from .verdicts import BY_SCORE, Oriented, Triple, Verdicts
from .zhang import orient_pag

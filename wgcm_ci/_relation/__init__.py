"""How strongly, and which way, one column goes with another given others; and the numbers to plot it."""

from .outline import Line, Outline
from .relation import Relation, relate

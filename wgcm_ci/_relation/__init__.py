"""How strongly, and which way, one column goes with another given others; and the numbers to plot it."""

from .levels import bins_of, has_order, in_units
from .outline import Line, Outline
from .projection import functions_of, residuals_on
from .relation import Relation, relate

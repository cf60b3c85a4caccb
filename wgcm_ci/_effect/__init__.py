"""How much one column changes another, given the columns to adjust for. Nothing here knows of graphs."""

from .estimation import Estimate, estimate_effect
from .moments import Contrast
from .scales import Scale, scales_of

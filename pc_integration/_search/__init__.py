"""The searches. Each is a function of the evidence in steps.py, with a front in searches.py."""

from .doubts import DoubtWarning
from .resampling import bootstrap
from .searches import fci, hybrid, neighbours, pc, skeleton

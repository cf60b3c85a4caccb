"""The searches. Each is a function of the evidence in run.py, with a front in searches.py."""

from .resampling import bootstrap
from .searches import fci, hybrid, neighbours, pc, skeleton

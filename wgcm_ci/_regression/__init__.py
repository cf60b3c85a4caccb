"""Regressions on Z. Each is a `Regression` in a module of its own, and a `Rung` in rungs.py."""

from .cells import cell_means
from .fit import Fit, Regression
from .rungs import LINEAR, SPLINE, Rung, first_rung, next_rung
from .smoother import suits_smoother

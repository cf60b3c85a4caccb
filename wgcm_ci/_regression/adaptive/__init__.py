"""The adaptive spline: a greedy search for the functions of Z that one target needs."""

from .pursuit import Pursuit

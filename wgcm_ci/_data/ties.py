"""Rows that agree exactly."""

import math

import numpy as np

from .variable import Variable


def row_keys(variables: list[Variable]) -> np.ndarray:
    """A number for each row, which is the same where all these variables are."""
    keys = np.zeros(len(variables[0].values))
    for k, variable in enumerate(variables):
        keys += variable.values * (1 / math.sqrt(math.pi + k))
    return keys


def share_of_ties(values: np.ndarray) -> float:
    """The chance that two rows, drawn with replacement, have the same value."""
    ordered = np.sort(values)
    runs = np.diff(np.concatenate([[True], ordered[1:] != ordered[:-1], [True]]).nonzero()[0])
    return float(runs @ runs) / len(values) ** 2

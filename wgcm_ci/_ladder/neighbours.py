"""Orders of the rows in which those that are close in Z come together."""

import math
from functools import partial
from itertools import combinations

import numpy as np

from .._data import Given, joint_order, row_keys, share_of_ties
from .._statistic import Residuals

LARGEST_BLOCK = 64
MOST_JOINT_COLUMNS = 6  # 4 neighbours in 1,000 rows then span (4 / 1000)^(1/6) = 0.4 of each column already

_CHANCE_TIE = 0.02  # that two rows agree in X and in Y; dropping such ties costs about this share of a bias


def orders(given: Given, x: Residuals, y: Residuals) -> np.ndarray:
    """By each column, by all together, and by each fit."""
    shared = given.held("orders", lambda: _shared_orders(given))
    own = [order for order in (x.fit_order, y.fit_order) if order is not None]
    relevant = sorted(set(x.relevant[:3] + y.relevant[:3]))
    if 1 < len(relevant) < len(given.zs):
        own.append(joint_order([given.variables[j] for j in relevant]))
    return np.concatenate([shared, _padded(own)]) if own else shared


def curve_order(given: Given) -> np.ndarray:
    """Along a space-filling curve through all of Z's columns, or as many as the curve can follow."""
    return given.cached("curve order", lambda: joint_order(given.variables[:MOST_JOINT_COLUMNS]))


def pair_orders(given: Given) -> np.ndarray:
    """By each two columns, for a misfit that is fine in those and ignores the others."""
    sample = given.sample
    pairs = [
        sample.cached(("order", j, k), partial(joint_order, [sample.variable(j), sample.variable(k)]))
        for j, k in combinations(given.zs, 2)
    ]
    return _padded(pairs)


def without_repeats(given: Given, x: int, y: int) -> np.ndarray | None:
    """False for each row that repeats an earlier one, whose noise it shares. None if chance would do that."""
    sample = given.sample
    variables = [sample.variable(j) for j in (x, y)]
    if math.prod(share_of_ties(variable.values) for variable in variables) > _CHANCE_TIE:
        return None
    once = np.zeros(sample.size, dtype=bool)
    once[np.unique(row_keys(variables + given.variables), return_index=True)[1]] = True
    return None if once.all() else once


def _shared_orders(given: Given) -> np.ndarray:
    found = [variable.order for variable in given.variables]
    if 1 < len(found) <= MOST_JOINT_COLUMNS:
        found.append(curve_order(given))
    return _padded(found)


def _padded(found: list[np.ndarray]) -> np.ndarray:
    """To whole blocks, with the index of a zero that follows the last row."""
    rows = len(found[0])
    padded = np.empty((len(found), rows + -rows % LARGEST_BLOCK), dtype=np.intp)
    padded[:, rows:] = rows
    for k, order in enumerate(found):
        padded[k, :rows] = order
    return padded

"""Orders of the rows in which those that are close in Z come together."""

import math
from itertools import combinations

import numpy as np

from .._data import Given, Sample, joint_order, row_keys
from .._statistic import Residuals

MOST_JOINT_COLUMNS = 6  # 4 neighbours in 1,000 rows then span (4 / 1000)^(1/6) = 0.4 of each column already

_CHANCE_TIE = 0.02  # that two rows agree in X and in Y; dropping such ties costs about this share of a bias


def orders(given: Given, x: Residuals, y: Residuals) -> list[np.ndarray]:
    """By each column, by all together, and by each fit."""
    found = [variable.order for variable in given.variables]
    if 1 < len(found) <= MOST_JOINT_COLUMNS:
        found.append(curve_order(given))
    found += [order for order in (x.fit_order, y.fit_order) if order is not None]
    relevant = sorted(set(x.relevant[:3] + y.relevant[:3]))
    if 1 < len(relevant) < len(given.zs):
        found.append(_order_by(given.sample, tuple([given.zs[j] for j in relevant])))
    return found


def curve_order(given: Given) -> np.ndarray:
    """Along a space-filling curve through all of Z's columns, or as many as the curve can follow."""
    return _order_by(given.sample, given.zs[:MOST_JOINT_COLUMNS])


def pair_orders(given: Given) -> list[np.ndarray]:
    """By each two columns, for a misfit that is fine in those and ignores the others."""
    return [_order_by(given.sample, pair) for pair in combinations(given.zs, 2)]


def _order_by(sample: Sample, columns: tuple[int, ...]) -> np.ndarray:
    return sample.cached(("order", columns), lambda: joint_order([sample.variable(j) for j in columns]))


def without_repeats(given: Given, x: int, y: int) -> np.ndarray | None:
    """False for each row that repeats an earlier one, whose noise it shares. None if chance would do that."""
    variables = [given.sample.variable(j) for j in (x, y)]
    if not 0 < variables[0].ties * variables[1].ties <= _CHANCE_TIE:
        return None
    # Only a row that is tied in Z can be a repeat, and all tests given Z share that list.
    tied, keys = given.cached("tied rows", lambda: _tied_rows(given))
    keys = keys + variables[0].values[tied] + math.e * variables[1].values[tied]
    order = keys.argsort(kind="stable")
    keys = keys[order]
    if not len(repeats := tied[order[1:][keys[1:] == keys[:-1]]]):
        return None
    once = np.ones(given.sample.size, dtype=bool)
    once[repeats] = False
    return once


def _tied_rows(given: Given) -> tuple[np.ndarray, np.ndarray]:
    """The rows that share all of Z with another, and their keys."""
    keys = row_keys(given.variables)
    order = keys.argsort()
    ordered, is_tied = keys[order], np.zeros(len(keys), dtype=bool)
    same = ordered[1:] == ordered[:-1]
    is_tied[order[1:][same]] = is_tied[order[:-1][same]] = True
    return is_tied.nonzero()[0], keys[is_tied]

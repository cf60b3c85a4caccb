"""Rows that are close in Z: lined up in orders, which is cheap, or each with its nearest, which is exact."""

import math
from functools import partial
from itertools import combinations

import numpy as np

from .._data import Given, joint_order, row_keys, share_of_ties
from .._statistic import Residuals

LARGEST_BLOCK = 64
MOST_JOINT_COLUMNS = 6  # 4 neighbours in 1,000 rows then span (4 / 1000)^(1/6) = 0.4 of each column already

_NEAREST = 2
_CHANCE_TIE = 0.02  # that two rows agree in X and in Y; dropping such ties costs about this share of a bias
_UNRELATED = 2.0  # the mean square of the distance between two random rows, in one standardised column


def orders(given: Given, x: Residuals, y: Residuals) -> np.ndarray:
    """By each column, by all together, and by each fit."""
    shared = given.held("orders", lambda: _shared_orders(given))
    own = [order for order in (x.fit_order, y.fit_order) if order is not None]
    relevant = sorted(set(x.relevant[:3] + y.relevant[:3]))
    if 1 < len(relevant) < len(given.zs):
        own.append(joint_order([given.variables[j] for j in relevant]))
    return np.concatenate([shared, _padded(own)]) if own else shared


def pair_orders(given: Given) -> np.ndarray:
    """By each two columns, for a misfit that is fine in those and ignores the others."""
    sample = given.sample
    pairs = [
        sample.cached(("order", j, k), partial(joint_order, [sample.variable(j), sample.variable(k)]))
        for j, k in combinations(given.zs, 2)
    ]
    return _padded(pairs)


def nearest(given: Given) -> tuple[np.ndarray, float]:
    """The rows nearest to each row, and the root mean square of their distance."""

    def search() -> tuple[np.ndarray, float]:
        from scipy.spatial import KDTree  # slow to load

        points = np.column_stack(
            [10.0 * np.asarray(each.codes) if each.is_nominal else each.axis for each in given.variables]
        )
        # Otherwise all the rows of a tie would choose the same few.
        points += 1e-6 * np.random.default_rng(0).random(points.shape)
        tree = KDTree(points, balanced_tree=False)
        distances, rows = tree.query(points, range(2, _NEAREST + 2))
        return rows.T.astype(np.int32), math.sqrt(np.minimum(distances**2, _UNRELATED).mean())

    return given.cached("nearest", search)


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
        found.append(given.cached("joint order", lambda: joint_order(given.variables)))
    return _padded(found)


def _padded(found: list[np.ndarray]) -> np.ndarray:
    """To whole blocks, with the index of a zero that follows the last row."""
    rows = len(found[0])
    padded = np.empty((len(found), rows + -rows % LARGEST_BLOCK), dtype=np.intp)
    padded[:, rows:] = rows
    for k, order in enumerate(found):
        padded[k, :rows] = order
    return padded

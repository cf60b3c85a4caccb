"""Fixed weight functions: the constant, signs of z - a at quantiles a of each column, or the user's."""

from collections.abc import Hashable
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._data import Given, Sample, Variable, precision_of, squash

_PAPER_CUTS = 7
_EXTENDED_CUTS = 3
_MOST_CATEGORY_WEIGHTS = 16
_MOST_PAIRED_COLUMNS = 8  # their 28 products are about as many as their own weights

# Shares of the level in "extended": of the constant, of all products, and of the trend within its column's.
_CONSTANT_PRIOR = 0.5
_PRODUCTS_PRIOR = 0.06
_TREND_PRIOR = 0.8

_TREND = -1


class Weights(NamedTuple):
    rows: np.ndarray
    """A row for each weight function."""
    priors: np.ndarray
    columns: tuple[int, ...] = ()
    """The column of each weight after the first, unless they are the user's or estimated."""
    cuts: tuple[int, ...] = ()
    """For each of those, a row that holds the cut's value."""
    paired: bool = False
    """Whether row k is for the k-th pair of features alone, as an estimated weight is."""
    products: tuple[tuple[int, int], ...] = ()
    """The two columns of each further weight, which is the product of their trends."""


def constant_weight(sample: Sample) -> Weights:
    return sample.cached(
        "constant", lambda: Weights(np.ones((1, sample.size), precision_of(sample)), np.ones(1))
    )


def fixed_weights(given: Given) -> Weights:
    return given.held("weights", lambda: _build(given))


def describe(given: Given, weights: Weights, k: int, strengths: np.ndarray) -> tuple[str, Hashable, Hashable]:
    """Weight k in words, its column and its cut. A trend reports its column's strongest cut."""
    sample = given.sample
    if weights.paired:
        return "estimated from held-out rows", None, None
    if sample.options.weights and given.requested:
        return f"weights[{k}]", None, None
    if k == 0:
        return "constant", None, None
    if k > len(weights.columns):
        names = [sample.columns[j].name for j in sorted(weights.products[k - 1 - len(weights.columns)])]
        return f"product of {names[0]} and {names[1]}", None, None
    j, row = weights.columns[k - 1], weights.cuts[k - 1]
    name = sample.columns[j].name
    if row == _TREND:
        cuts = [i for i, other in enumerate(weights.columns) if other == j and weights.cuts[i] != _TREND]
        if not cuts:
            return f"trend in {name}", name, None
        cut = sample.original(j, weights.cuts[max(cuts, key=lambda i: strengths[i + 1])])
        return f"trend in {name}, clearest at {name} >= {_short(cut)}", name, cut
    cut = sample.original(j, row)
    relation = "=" if sample.variable(j).is_nominal else ">="
    return f"{name} {relation} {_short(cut)} against the rest", name, cut


def _short(value: Hashable) -> str:
    return f"{value:.4g}" if isinstance(value, float) else repr(value)


def _build(given: Given) -> Weights:
    sample, options = given.sample, given.sample.options
    constant = constant_weight(sample)
    if options.weights and given.requested:
        return _users_weights(given)
    if not given.zs or options.variant in ("gcm", "est") or options.n_cuts == 0:
        return constant
    parts = [sample.cached(("weights", j), partial(_column_weights, sample, j)) for j in given.zs]
    # A column's last weight is its trend, unless it has more than two categories.
    trends = {
        j: part.rows[-1:]
        for j, part, variable in zip(given.zs, parts, given.variables, strict=True)
        if len(part.rows) and not (variable.is_nominal and variable.levels > 2)
    }
    is_paired = options.variant == "extended" and len(trends) <= _MOST_PAIRED_COLUMNS
    products = tuple(combinations(trends, 2)) if is_paired else ()
    rows = np.concatenate(
        [constant.rows, *(part.rows for part in parts), *(trends[j] * trends[k] for j, k in products)]
    )
    own = [prior for part in parts for prior in part.priors.tolist()]
    scale = (1 - _CONSTANT_PRIOR - _PRODUCTS_PRIOR * bool(products)) / max(sum(own), 1e-300)
    others = [prior * scale for prior in own] + [_PRODUCTS_PRIOR / len(products) for _ in products]
    priors = np.array([1 - sum(others), *others])
    columns, cuts = sum((part.columns for part in parts), ()), sum((part.cuts for part in parts), ())
    return Weights(rows, priors, columns, cuts, products=products)


def _column_weights(sample: Sample, j: int) -> Weights:
    variable, is_extended = sample.variable(j), sample.options.variant == "extended"
    count = sample.options.n_cuts or (_EXTENDED_CUTS if is_extended else _PAPER_CUTS)
    cuts = _category_rows(variable) if variable.is_nominal else _quantile_rows(variable, count)
    compare = np.equal if variable.is_nominal else np.greater_equal
    rows = 2.0 * compare(variable.values, variable.values[cuts, None]) - 1
    priors = np.full(len(cuts), 1 / max(len(cuts), 1))
    if is_extended and not variable.is_nominal and variable.levels > 2:
        trend = squash(variable.axis / 1.5)
        rows = np.concatenate([rows, (trend - trend.mean())[None]])
        priors = np.append(priors * (1 - _TREND_PRIOR), _TREND_PRIOR)
        cuts.append(_TREND)
    return Weights(rows.astype(precision_of(sample)), priors, (j,) * len(cuts), tuple(cuts))


def _quantile_rows(variable: Variable, count: int) -> list[int]:
    """The first row at or above each l / (count + 1) quantile. Cuts that split nothing new are dropped."""
    last = len(variable.order) - 1
    rows = variable.order[-(-last * np.arange(1, count + 1) // (count + 1))]
    values = variable.values[rows]
    return rows[np.diff(values, prepend=variable.values[variable.order[0]]) > 0].tolist()


def _category_rows(variable: Variable) -> list[int]:
    levels = [1] if variable.levels == 2 else range(min(variable.levels, _MOST_CATEGORY_WEIGHTS))
    return [int(np.argmax(variable.codes == level)) for level in levels]


def _users_weights(given: Given) -> Weights:
    sample = given.sample
    sources = [sample.columns[j].source.iloc[sample.rows] for j in sorted(given.requested)]
    is_numeric = all(map(pd.api.types.is_numeric_dtype, sources))
    z = np.column_stack([source.to_numpy(dtype=float if is_numeric else object) for source in sources])
    rows = []
    for k, function in enumerate(sample.options.weights or ()):
        row = np.asarray(function(z.copy()), dtype=float)
        if row.shape not in ((), (sample.size,), (sample.size, 1)) or not np.isfinite(row).all():
            raise ValueError(
                f"weights[{k}] must return one finite number for each of the {sample.size} rows of Z. "
                f"It returned shape {row.shape}, with {np.sum(~np.isfinite(row))} not finite."
            )
        if not row.any():
            raise ValueError(f"weights[{k}] is zero on every row, so it tests nothing. Drop it.")
        rows.append(np.broadcast_to(row.ravel() / np.abs(row).max(), sample.size))
    matrix = np.array(rows)
    return Weights(matrix, np.full(len(rows), 1 / len(rows)))

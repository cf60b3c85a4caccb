"""One statistic for all the levels of a category, where each is too small to show an effect alone.

If X is independent of Y given Z, then two rows' residuals y_i and y_j are uncorrelated also where the rows
share a level of X. U adds y_i y_j / n over all such pairs, n being the level's rows: it is the sum of squares
of a one-way ANOVA, less its diagonal. Its second and third cumulants come from each level's own powers of y,
so the spread may differ between levels. A gamma law with those cumulants gives the p-value.
"""

import numpy as np
from scipy.special import gammaincc, ndtr, ndtri

from .._data import Sample
from .features import Residuals
from .outcome import NO_REJECTION, Outcome
from .weights import Weights

_MANY_LEVELS = 10
_MOST_FREEDOM = 1e4  # beyond it the law is normal


def with_pooled_levels(outcome: Outcome) -> Outcome:
    """Where either side has many levels, they get half of the level, and the single features the other."""
    if max(len(outcome.x.rows), len(outcome.y.rows)) <= _MANY_LEVELS or (pooled := _pooled(outcome)) is None:
        return outcome
    pvalue = min(1.0, 2 * min(pooled.pvalue, outcome.pvalue))
    # Where nothing is found, it is the pooled levels that had the rows to find it.
    is_pooled = pooled.pvalue < outcome.pvalue or pvalue > NO_REJECTION
    return (pooled if is_pooled else outcome)._replace(pvalue=pvalue)


def _pooled(outcome: Outcome) -> Outcome | None:
    """The levels of a category with many of them, as one feature against those of the other side."""
    sample, sides = outcome.given.sample, [outcome.x, outcome.y]
    found = [(j, side) for side in (0, 1) if (j := _many_levels(sample, sides[side])) is not None]
    if not found:
        return None
    j, side = max(found, key=lambda each: sample.variable(each[0]).levels)
    own, other = sides[side], sides[1 - side]
    if (scores := _pooled_scores(sample, j, other)) is None:
        return None
    ratios = ndtr(-scores) / other.priors
    k = int(ratios.argmin())
    if _many_levels(sample, other) is not None and len({label[0] for label in other.labels}) == 1:
        ratios = ratios * other.priors  # its indicators were pooled, so there is one statistic
    sides[side] = own._replace(
        rows=_mates(sample, j, other.rows[k])[None],
        labels=((j, "all levels of {}", -1),),
        priors=np.ones(1),
        leverage=own.leverage[:1],
        support=np.array([sample.size]),
        variances=None,
    )
    return outcome._replace(
        pvalue=min(1.0, float(ratios[k])),
        exact=True,
        statistics=np.maximum(scores, 0).reshape(len(sides[0].rows), len(sides[1].rows), 1),
        driver=(k, 0, 0) if side else (0, k, 0),
        x=sides[0],
        y=sides[1],
        weights=Weights(np.ones((1, sample.size)), np.ones(1)),
        inflation=1.0,
    )


def _many_levels(sample: Sample, side: Residuals) -> int | None:
    """The categorical column of this side that has the most levels, if those are many."""
    columns = [
        j for j in dict.fromkeys(label[0] for label in side.labels) if sample.columns[j].kind == "categorical"
    ]
    j = max(columns, key=lambda j: sample.variable(j).levels, default=None)
    return j if j is not None and sample.variable(j).levels > _MANY_LEVELS else None


def _pooled_scores(sample: Sample, j: int, other: Residuals) -> np.ndarray | None:
    """A one-sided normal score for each feature of the other side; None if column j leaves no pairs."""
    codes, rows = np.asarray(sample.variable(j).codes), other.rows
    if (units := sample.units()) is not None:
        # Rows of one group or stretch may be alike anyway, so they enter as one.
        cells, cell = np.unique(codes * (units.max() + 1) + units, return_inverse=True)
        codes, rows = cells // (units.max() + 1), _sums(cell, rows) / np.sqrt(np.bincount(cell))
    if np.bincount(codes).max() < 2:
        return None
    total, second, third = _cumulants(codes, rows)
    if (k := _many_levels(sample, other)) is not None:
        # The indicators are as thin as the levels, so they are pooled too. That they exclude each other at
        # most doubles the variance, and does so only where one of them is common.
        own = np.array([label[0] == k for label in other.labels])
        squares = rows[own] @ rows[own].T
        overlap = (squares**2).sum() / (squares.diagonal() ** 2).sum()
        total[own], second[own], third[own] = (
            total[own].sum(),
            overlap * second[own].sum(),
            overlap**2 * third[own].sum(),
        )
    second = second + 1e-100
    shape = np.minimum(4 * second**3 / (third * third + 1e-300), _MOST_FREEDOM)
    tails = gammaincc(shape, np.maximum(shape + total * np.sqrt(shape / second), 0))
    return -ndtri(np.clip(tails, 1e-300, 1 - 1e-16))


def _mates(sample: Sample, j: int, values: np.ndarray) -> np.ndarray:
    """For each row, the other rows of its level: U is the sum of this times `values`."""
    codes = np.asarray(sample.variable(j).codes)
    return (np.bincount(codes, values)[codes] - values) / np.bincount(codes)[codes]


def _sums(codes: np.ndarray, rows: np.ndarray) -> np.ndarray:
    return np.array([np.bincount(codes, row) for row in rows])


def _cumulants(codes: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """U, and its second and third cumulants under independence."""
    n, squares = np.bincount(codes).astype(float), rows * rows
    cubes = squares * rows
    s1, s2, s3, s4, s6 = (_sums(codes, power) for power in (rows, squares, cubes, squares**2, cubes**2))
    second = 2 * (s2 * s2 - s4) @ n**-2
    third = (4 * (s3 * s3 - s6) + 8 * (s2**3 - 3 * s2 * s4 + 2 * s6)) @ n**-3
    # Where rare events happen not to meet, those run too small, so an equal spread is the floor.
    m2, m3 = squares.mean(axis=1), cubes.mean(axis=1)
    equal_second = 2 * m2**2 * (1 - 1 / n).sum()
    equal_third = 4 * m3**2 * ((n - 1) @ n**-2) + 8 * m2**3 * ((n - 1) * (n - 2) @ n**-2)
    is_low = second < equal_second
    return (
        (s1 * s1 - s2) @ (1 / n),
        np.where(is_low, equal_second, second),
        np.where(is_low, equal_third, third),
    )

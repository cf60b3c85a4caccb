"""The weight of WGCM.est (Method 1): the sign of a regression of the residual products on Z.

It is learnt on the auxiliary rows alone, and only evaluated at the Z of the tested rows.
"""

from collections.abc import Callable
from itertools import combinations

import numpy as np
from numpy.polynomial import legendre
from scipy.special import expit

from .._data import Given, Sample
from .._ladder import residuals_of
from .._regression import Rung, first_rung
from .._statistic import Label, Residuals, Weights

_DEGREES = 6
_DECAY = 0.3  # of the prior odds, from one degree to the next
_MOST_LEVELS = 16
_MOST_PAIRED_COLUMNS = 12
_EFFECT = 9.0  # prior variance of a real effect, in units of its squared standard error


def estimated_weights(
    auxiliary: Given, main: Sample, x: Residuals, y: Residuals, xs: tuple[int, ...], ys: tuple[int, ...]
) -> Weights:
    """A weight for each pair of the features `x` and `y`, which are on the rows of `main`."""
    rung = first_rung(auxiliary)
    x_rows = _matching(auxiliary.sample, residuals_of(auxiliary, xs, rung), main, x)
    y_rows = _matching(auxiliary.sample, residuals_of(auxiliary, ys, rung), main, y)
    predict = _predictor(auxiliary, main, rung)
    signs = [np.where(predict(x_row * y_rows) >= 0, np.int8(1), np.int8(-1)) for x_row in x_rows]
    return Weights(np.concatenate(signs), np.ones(1), paired=True)


def _matching(auxiliary: Sample, theirs: Residuals, main: Sample, ours: Residuals) -> np.ndarray:
    """The auxiliary residuals of our features, in our order; zero for a level that those rows lack."""

    def identity(sample: Sample, label: Label) -> tuple[int, str, float]:
        j, template, row = label
        return j, template, sample.columns[j].values[sample.rows[row]] if row >= 0 else 0.0

    def direction(sample: Sample, label: Label) -> float:
        """Each sample codes a binary column for itself."""
        variable = sample.variable(label[0])
        if label[2] >= 0 or not variable.is_nominal:
            return 1.0
        return np.sign(variable.values @ sample.columns[label[0]].values[sample.rows])

    found = {
        identity(auxiliary, label): row * direction(auxiliary, label)
        for label, row in zip(theirs.labels, theirs.rows, strict=True)
    }
    absent = np.zeros(auxiliary.size)
    return np.array(
        [found.get(identity(main, label), absent) * direction(main, label) for label in ours.labels]
    )


def _predictor(auxiliary: Given, main: Sample, rung: Rung) -> Callable[[np.ndarray], np.ndarray]:
    """From rows of products on the auxiliary sample to their regressions on the main one."""
    if rung.predictor is not None:
        learner, features = rung.predictor(auxiliary)
        known, new = features(auxiliary.sample.rows), features(main.rows)
        return lambda products: np.array([learner(known, row)(new) for row in products])
    known, new, odds = auxiliary.held("weight basis", lambda: _basis(auxiliary, main))

    def shrunken_series(products: np.ndarray) -> np.ndarray:
        """Each coefficient times its posterior chance of being real: products are too noisy for less."""
        sums = products @ known.T
        scores = sums * sums / ((products * products) @ (known * known).T + 1e-300)
        evidence = scores / 2 * _EFFECT / (1 + _EFFECT) - np.log(1 + _EFFECT) / 2
        return (sums * expit(np.log(odds) + evidence)) @ new

    return shrunken_series


def _basis(auxiliary: Given, main: Sample) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Functions of Z on the auxiliary rows and on the main ones, and the prior odds that each matters."""
    size, count = auxiliary.sample.size, max(len(auxiliary.zs), 1)
    rows = np.concatenate([auxiliary.sample.rows, main.rows])
    functions, odds, firsts = [np.ones((1, len(rows)))], [1.0], []
    for j, variable in zip(auxiliary.zs, auxiliary.variables, strict=True):
        values = main.columns[j].values[rows]
        if variable.is_nominal:
            levels, counts = np.unique(values[:size], return_counts=True)
            common = levels[np.argsort(-counts, kind="stable")[: _MOST_LEVELS if len(levels) > 2 else 1]]
            block, chances = (values == common[:, None]) * 1.0, np.full(len(common), 1 / len(common))
        else:
            ordered = np.sort(values[:size])
            ranks = (np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right")) / size - 1
            block = legendre.legvander(ranks, min(_DEGREES, variable.levels - 1)).T[1:]
            chances = _DECAY ** np.arange(len(block))
        block = block - block[:, :size].mean(axis=1, keepdims=True)
        functions.append(block / (block[:, :size].std(axis=1, keepdims=True) + 1e-12))
        odds += list(chances / count)
        firsts.append(functions[-1][0])
    if count <= _MOST_PAIRED_COLUMNS:
        for first, second in combinations(firsts, 2):
            functions.append((first * second)[None])
            odds.append(_DECAY / count**2)
    stacked = np.concatenate(functions)
    return stacked[:, :size].copy(), stacked[:, size:].copy(), np.array(odds)

"""The features of a variable that a test compares.

The paper's variants take the variable itself, or its indicators. "extended" adds transforms of the residual:
if X is independent of Y given Z, then so is any function of (X, Z) of any function of (Y, Z).
"""

import math
from typing import NamedTuple

import numpy as np

from .._data import Variable, indicators, squash
from .._runtime import ANY_ORDER, compiled

_MOST_INDICATORS = 64
_NOTHING_NEW = 1e-8  # the variance of a transform beside those before it

SPIKY = 6.0  # kurtosis from which a few rows carry a feature
TRANSFORMS = ("{}", "the spread of {}", "the skew of {}")
TRANSFORM_PRIORS = np.array([0.8, 0.16, 0.04])
_TREND_PRIOR = 0.6

Label = tuple[int, str, int]
"""A column, a template for the feature's name, and a row that has the level meant (or -1)."""


class Residuals(NamedTuple):
    rows: np.ndarray
    """A row for each feature; none if Z determines the variable."""
    labels: tuple[Label, ...]
    priors: np.ndarray
    """Each feature's share of the level."""
    leverage: np.ndarray
    support: np.ndarray
    """About how many rows carry each feature."""
    variances: np.ndarray | None
    """Estimates of each feature's variance given Z, if any feature is spiky."""
    fit_order: np.ndarray | None
    """The rows by fitted value, where Z has too many columns for other neighbours to be near."""
    relevant: tuple[int, ...]
    determined: tuple[int, ...]
    """The columns that are functions of Z, or nearly."""

    def only(self, k: int) -> "Residuals":
        """Feature k, with the whole level."""
        part = slice(k, k + 1)
        return self._replace(
            rows=self.rows[part],
            labels=self.labels[part],
            priors=np.ones(1),
            leverage=self.leverage[part],
            support=self.support[part],
            variances=None if self.variances is None else self.variances[part],
        )


def stack(parts: list[Residuals]) -> Residuals:
    variances = [part.rows**2 if part.variances is None else part.variances for part in parts]
    return Residuals(
        np.concatenate([part.rows for part in parts]),
        sum((part.labels for part in parts), ()),
        np.concatenate([part.priors for part in parts]) / max(sum(len(part.rows) > 0 for part in parts), 1),
        np.concatenate([part.leverage for part in parts]),
        np.concatenate([part.support for part in parts]),
        np.concatenate(variances) if any(part.variances is not None for part in parts) else None,
        parts[0].fit_order,
        tuple(dict.fromkeys(sum((part.relevant for part in parts), ()))),
        sum((part.determined for part in parts), ()),
    )


def plain_targets(
    variable: Variable, j: int, is_extended: bool
) -> tuple[np.ndarray, list[Label], np.ndarray]:
    if variable.codes is None:
        if not is_extended or variable.levels == 1:
            return variable.values[None], [(j, "{}", -1)], np.ones(1)
        mass = variable.values == variable.masses[0]
        targets = np.array([_soft_clip(variable.axis), mass, squash(variable.axis) ** 2])
        labels = [(j, "{}", -1), (j, "{} = {!r}", int(mass.argmax())), (j, TRANSFORMS[1], -1)]
        return targets, labels, np.array([0.6, 0.2, 0.2])
    if variable.levels == 2:
        return variable.values[None], [(j, "{}", -1)], np.ones(1)
    levels = indicators(variable, min(variable.levels, _MOST_INDICATORS))
    labels = [(j, "{} = {!r}", int(row)) for row in levels.argmax(axis=1)]
    priors = np.sqrt(levels.sum(axis=1)) if is_extended else np.ones(len(levels))
    if variable.kind == "categorical":
        return levels, labels, priors
    priors = np.concatenate([[_TREND_PRIOR], (1 - _TREND_PRIOR) * priors / priors.sum()])
    return np.concatenate([variable.values[None], levels]), [(j, "{}", -1), *labels], priors


def _soft_clip(standardised: np.ndarray) -> np.ndarray:
    """Nearly the identity on Gaussian noise, and bounded, so that no outlier can decide a test."""
    return standardised / np.sqrt(1 + standardised * standardised / 9)


def transforms(residual: np.ndarray) -> np.ndarray:
    """The residual softly clipped, and the square and the cube of it squashed."""
    rows = np.empty((3, len(residual)))
    _transform(residual, np.empty(len(residual), np.float32), rows)
    return rows


@compiled(fastmath=ANY_ORDER)
def _transform(residual: np.ndarray, sizes: np.ndarray, out: np.ndarray) -> None:
    """The unit is the sizes' 68% quantile. The knees, 9 and 2, are those of `_soft_clip` and `squash`."""
    n, total = len(residual), 0.0
    for i in range(n):
        sizes[i] = abs(residual[i])
        total += abs(residual[i])
    low, high = 0.02 * total / n, total / n / 0.32  # a floor, and Markov's bound
    for _ in range(12):  # counting takes no branch, so bisection is quicker than a partition
        middle, below = math.sqrt(low * high), np.int32(0)
        bar = np.float32(middle)
        for i in range(n):
            below = np.int32(below + (sizes[i] < bar))
        low, high = (low, middle) if below > 0.68 * n else (middle, high)
    for i in range(n):
        value = residual[i] * (1 / low)
        squashed = value / math.sqrt(value * value + 2)
        out[0, i] = value / math.sqrt(value * value + 9)
        out[1, i], out[2, i] = squashed * squashed, squashed * squashed * squashed


def decorrelated(features: np.ndarray) -> np.ndarray:
    """Gram-Schmidt to unit variances, in place, up to the first feature that adds nothing."""
    return features[: _gram_schmidt(features)]


@compiled(fastmath=ANY_ORDER)
def _gram_schmidt(rows: np.ndarray) -> int:
    n = rows.shape[1]
    for k in range(len(rows)):
        for j in range(k + 1):
            mean = 0.0
            for t in range(n):
                mean += rows[k, t] * rows[j, t]
            mean /= n
            if j < k:
                for t in range(n):
                    rows[k, t] -= mean * rows[j, t]
            elif k and mean <= _NOTHING_NEW:
                return k
            else:
                scale = 1 / math.sqrt(mean + 1e-30)
                for t in range(n):
                    rows[k, t] *= scale
    return len(rows)

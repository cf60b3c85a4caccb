"""The part of a target that X explains beyond Z.

The model is partially linear (Robinson, 1988): y = g(Z) + the sum of b f(X) w(Z), over some functions f and
weights w. Taking out the regression on Z leaves y - E[y | Z] = the sum of b (f(X) - E[f(X) | Z]) w(Z), which
least squares solves without g. The BIC chooses the terms, so a straight line costs one and no more.
"""

from collections.abc import Iterator
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from .._data import Given, Variable
from .._statistic import design_effect
from .projection import functions_of

_INTERACTING = 3  # functions of each of two columns
_MOST_FOR_TRIPLES = 6  # columns of Z
_ENTRY = 5.0  # added to the BIC's price of any terms, since several sets of them are tried
_LENIENT = 3.0  # a term's price once a stage is worth entering; the BIC's would understate small tables
_RIDGE = 1e-9  # so that a function which Z or other functions determine gets no coefficient


class Effect(NamedTuple):
    share: float
    """Of the variance that Z leaves of the targets."""
    is_clear: bool
    """Whether the terms are worth their price."""
    functions: np.ndarray
    """For each term, the number of its f."""
    weights: np.ndarray
    """For each term, its w."""
    coefficients: np.ndarray
    """A row for each target."""
    modifier: int | None
    """The column of Z on which the effect depends, if that is much of it."""

    def of(self, functions: np.ndarray) -> np.ndarray:
        """The sum of the terms, with these values for the functions."""
        return self.coefficients @ (functions[self.functions] * self.weights)


class Terms:
    """All the candidates for one X and Z. `left` is what the regression on Z leaves of X's functions."""

    def __init__(self, given: Given, x: Variable, left: np.ndarray) -> None:
        self._sample = given.sample
        weights = [np.ones(rows := given.sample.size)]
        terms = [(f, 0) for f in range(len(left))]
        sizes = [len(left)] if x.is_nominal else range(1, len(left) + 1)
        # Each stage takes at most one of its sets of terms.
        self._stages: list[tuple[int | None, list[list[int]]]] = [(None, [[*range(size)] for size in sizes])]
        for column, more in _weights(given):
            start, first = len(terms), len(weights)
            weights += list(more)
            terms += product(range(min(len(left), _INTERACTING)), range(first, len(weights)))
            self._stages.append((column, [[start], [*range(start, len(terms))]]))
        self._functions, self._which = np.array(terms).T
        self._weights = np.array(weights)
        self._terms = left[self._functions] * self._weights[self._which]
        self._gram = self._terms @ self._terms.T + _RIDGE * rows * np.eye(len(terms))

    def effect(self, targets: np.ndarray) -> Effect:
        """`targets` are residuals on Z."""
        # Else a few groups, or the slow swings of a series, would pass for a curve.
        worth = max(self._sample.size / design_effect(self._sample, targets[0], self._terms[0]), 4.0)
        total = max(float(np.sum(targets * targets)), 1e-300)
        sums = self._terms @ targets.T
        free = max(len(targets) - 1, 1)  # the indicators of all categories sum to one

        def solve(terms: list[int]) -> tuple[np.ndarray, float]:
            coefficients = np.linalg.solve(self._gram[np.ix_(terms, terms)], sums[terms])
            return coefficients.T, max(1 - float(np.sum(coefficients * sums[terms])) / total, 1e-6)

        def cost(terms: list[int], price: float = np.log(worth)) -> float:
            return free * (worth * np.log(solve(terms)[1]) + len(terms) * price)

        chosen, modifier, largest = self._stages[0][1][0], None, 0.0
        is_clear = cost(chosen) + _ENTRY < 0
        for column, options in self._stages:
            tried = [terms for option in options if len(terms := sorted({*chosen, *option})) <= worth / 4]
            if min(map(cost, tried), default=np.inf) + _ENTRY < cost(chosen):
                best = min(tried, key=lambda terms: cost(terms, _LENIENT))
                if column is not None and (gain := solve(chosen)[1] - solve(best)[1]) > largest:
                    modifier, largest = column, gain
                chosen, is_clear = best, True
        coefficients, unexplained = solve(chosen)
        # Each term but the first is charged the noise that it fits, which would fade with more rows.
        share = max(1 - unexplained * (worth - 1) / max(worth - len(chosen), 1), 0.0)
        weights = self._weights[self._which[chosen]]
        modifier = modifier if largest > share / 4 else None
        return Effect(share, is_clear, self._functions[chosen], weights, coefficients, modifier)


def _weights(given: Given) -> Iterator[tuple[int, np.ndarray]]:
    """The first functions of each column of Z, then the product of the first of each two."""
    firsts = {
        j: functions_of(variable)[:_INTERACTING]
        for j, variable in zip(given.zs, given.variables, strict=True)
    }
    yield from firsts.items()
    if len(firsts) <= _MOST_FOR_TRIPLES:
        for j, k in combinations(firsts, 2):
            yield j, firsts[j][:1] * firsts[k][:1]

"""Could a test have seen the dependence that it failed to find?

Its z-score shrinks with the root of the share of the rows that the conditioning set leaves, and with the root
of the share that the set leaves of either end's variance.
"""

import math
from collections.abc import Hashable
from functools import cache

from scipy.special import ndtri

from wgcm_ci._border import FEWEST_ROWS, Doubt, QuickFits

from .tester import Given, Pair

_CLEAR = 8.0  # a test that would see the pair's dependence at this z-score sees a third of it
_FEW_ROWS = 0.5  # share of the pair's own
_SPARSE = 0.75  # share of the table's rows that a column has
_LITTLE_LEFT = 0.1  # share of the variance; a variance inflation of 10 is the usual bar for collinearity
_MANY_ROWS = 1000  # enough to see a correlation of 0.1 nine times in ten
_SOME_ROWS = 100  # fewer miss a correlation of 0.2 half of the time
_PLAIN = 0.25  # share of the variance explained; a correlation of 0.5


class PowerCheck:
    """Without `quick_fits`, as for an oracle, every test counts as having the power."""

    def __init__(self, quick_fits: QuickFits | None, labels: list[Hashable], grouping: str | None) -> None:
        self._grouping = grouping
        self.marginal: dict[Pair, float] = {}
        """Each pair's p-value given nothing."""
        self._quick_fits, self._labels = quick_fits, labels
        self._share_left = cache(quick_fits.share_left if quick_fits else lambda *_: 1.0)

    def lacks_rows(self, pair: Pair, given: Given) -> str:
        """Why the set's missing values blind the test, or ""."""
        if self._quick_fits is None or not given:
            return ""
        own, left = (self._quick_fits.complete_rows(nodes) for nodes in (pair, pair + given))
        if left >= min(_FEW_ROWS * own, _MANY_ROWS):
            return ""
        return f"it found nothing, but missing values left it only {left:,} of the pair's {own:,} rows"

    def is_sparse(self, node: int) -> bool:
        fits = self._quick_fits
        return fits is not None and fits.complete_rows((node,)) < _SPARSE * fits.complete_rows(())

    def cannot_test(self, pair: Pair) -> str:
        """Why missing values leave the pair no test at all, or ""."""
        if self._quick_fits is None or (own := self._quick_fits.complete_rows(pair)) >= FEWEST_ROWS:
            return ""
        return f"only {own} rows have both columns, and a test needs {FEWEST_ROWS}"

    def lacks_power(self, pair: Pair, given: Given) -> Doubt | None:
        """Why a test that separated the pair could hardly have done otherwise, if that is so."""
        if self._quick_fits is None:
            return None
        rows, own = self._quick_fits.complete_rows(()), self._quick_fits.complete_rows(pair)
        if own < min(_SOME_ROWS, _FEW_ROWS * rows):
            return Doubt("few rows", f"only {own:,} of {rows:,} rows have both columns")
        # On independent rows, the test would have seen a plain dependence.
        if self._grouping is None or self._quick_fits.correlations[pair] ** 2 < _PLAIN:
            return None
        given = (*given, *range(len(self._labels), len(self._quick_fits)))  # with the trend and the seasons
        shares = (
            self._share_left(x, (*given, y)) / max(self._share_left(x, given), 1e-9)
            for x, y in (pair, pair[::-1])
        )
        if (explained := 1 - max(shares)) < _PLAIN:
            return None
        cause, unit = (
            ("few groups", "groups") if self._grouping == "groups" else ("memory", "stretches of time")
        )
        found = f"the two have a partial correlation of {explained**0.5:.2f} in size"
        return Doubt(cause, f"{found}, but there are too few independent {unit} to confirm even that")

    def has_constant(self, pair: Pair) -> bool:
        return self._quick_fits is not None and any(self._quick_fits.is_constant(node) for node in pair)

    def stand_ins(self, x: int, y: int, given: Given) -> Given:
        """The members of the set that leave too little of x for the test of x and y, or none."""

        def hides(nodes: Given) -> bool:
            share = self._share_left(x, nodes)
            return share < _LITTLE_LEFT and not self._is_clear((min(x, y), max(x, y)), share)

        if not given or not hides(given):
            return ()
        # Drop those that do little of the hiding.
        bar = min(_LITTLE_LEFT, 2 * self._share_left(x, given) + 0.005)
        for z in tuple(given):
            if self._share_left(x, rest := tuple(other for other in given if other != z)) < bar:
                given = rest
        return given

    def least_left(self, pair: Pair, given: Given) -> float:
        """The smaller of the shares of the two ends' variances that the set leaves."""
        return min(self._share_left(end, given) for end in pair)

    def expected(self, pair: Pair, pvalue: float, given: Given, other: Given) -> float:
        """The z-score that a direct cause, seen with `pvalue` given one set, would have given the other."""
        cause, effect = (
            self._share_left(end, other) / max(self._share_left(end, given), 1e-9) for end in pair
        )
        return -ndtri(max(pvalue, 1e-300) / 2) * math.sqrt(cause / max(effect, 1e-9))

    def names(self, nodes: Given) -> str:
        return ", ".join(sorted(repr(self._labels[node]) for node in nodes))

    def _is_clear(self, pair: Pair, share: float) -> bool:
        return -ndtri(max(self.marginal[pair], 1e-300) / 2) * math.sqrt(share) >= _CLEAR

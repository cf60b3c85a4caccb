"""What a test returns."""

from collections.abc import Hashable
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class WGCMResult:
    """The outcome of a test of "X is independent of Y given Z".

    Attributes
    ----------
    statistic
        The largest of the normalised sums of weighted residual products: in absolute value, except for
        "est", which is one-sided.
    pvalue
        Small values speak against independence.
    n_samples
        The rows used: those complete in X, Y and Z.
    reliable, reason
        False, with the reason, if the p-value may be wrong. Otherwise True and "".
    variant, regressor
        The variant that ran, and the regression that gave the p-value.
    x_feature, y_feature, weight
        The features of X and of Y, and the weight function, that gave the strongest evidence.
    weight_column, weight_cut
        The column of Z behind that weight, and the value or category that splits it, or None.

    Examples
    --------
    >>> import numpy as np
    >>> from wgcm_ci import wgcm_test
    >>> x, z, noise = np.random.default_rng(0).normal(size=(3, 500))
    >>> result = wgcm_test(x, x + z + noise, z)
    >>> result.pvalue < 0.001, result.reliable, result.weight
    (True, True, 'constant')
    """

    statistic: float
    pvalue: float
    n_samples: int
    reliable: bool
    reason: str
    variant: str
    regressor: str
    x_feature: str
    y_feature: str
    weight: str
    weight_column: Hashable | None
    weight_cut: Hashable | None

    def __str__(self) -> str:
        lines = [
            f"WGCM test ({self.variant}; regression: {self.regressor}; {self.n_samples:,} rows)",
            f"  p-value    {self.pvalue:.3g}",
            f"  statistic  {self.statistic:.3f}",
            f"  strongest  {self.x_feature} against {self.y_feature}",
            f"  weight     {self.weight}",
            f"  reliable   {'yes' if self.reliable else 'no: ' + self.reason}",
        ]
        return "\n".join(lines)

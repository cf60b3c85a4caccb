"""The paper's formulas, written out slowly and with nothing from the package."""

import numpy as np
from scipy import integrate, stats


def residual(target, z):
    design = np.column_stack([np.ones(len(target)), z])
    return target - design @ np.linalg.lstsq(design, target, rcond=None)[0]


def sign_weights(z, cuts=7):
    weights = [np.ones(len(z))]
    for column in z.T:
        for step in range(1, cuts + 1):
            weights.append(np.where(column >= np.quantile(column, step / (cuts + 1)), 1.0, -1.0))
    return weights


def products(xs, ys, z, weights):
    """A row R for each column of X, column of Y and weight."""
    return np.array([residual(x, z) * residual(y, z) * w for x in xs for y in ys for w in weights])


def statistic(r):
    return np.sqrt(len(r)) * r.mean() / np.sqrt((r**2).mean() - r.mean() ** 2)


def simulated_pvalue(rows, draws=200_000):
    largest = max(abs(statistic(r)) for r in rows)
    rng = np.random.default_rng(1)
    gaussians = rng.multivariate_normal(np.zeros(len(rows)), np.corrcoef(rows), draws, method="eigh")
    return np.mean(np.abs(gaussians).max(axis=1) >= largest)


def one_factor_tail(bar, loadings, sides):
    """P(max >= bar) for G_k = a_k F + sqrt(1 - a_k^2) E_k, which are independent given F."""
    spread = np.sqrt(1 - loadings**2)

    def given(f):
        tails = stats.norm.sf((bar - loadings * f) / spread)
        tails += (sides == 2) * stats.norm.sf((bar + loadings * f) / spread)
        return -np.expm1(np.log1p(-np.minimum(tails, 1 - 1e-16)).sum()) * stats.norm.pdf(f)

    grid = np.linspace(-12, 12, 1201)
    return integrate.trapezoid([given(f) for f in grid], grid)


def most_rejections(draws, level=0.05):
    """What an exact test exceeds once in a thousand runs."""
    return stats.binom.ppf(0.999, draws, level)


def fewest_rejections(draws, power):
    return stats.binom.ppf(0.001, draws, power)

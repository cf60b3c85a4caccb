"""A category as the cause: the mean difference from the reference, over all rows, for each other level.

The estimate is augmented inverse probability weighting (Robins, Rotnitzky and Zhao, 1994), which is right if
either the outcome's model or the propensity score is. The outcome's model is g(Z) plus, for each level, its
indicator times a sum of those functions of Z that clearly modify its effect.
"""

from typing import Any

import numpy as np
from scipy.special import chdtri

from .._warnings import listed
from .moments import NOTHING_LEFT, Contrast, Solution, half_width, solve
from .nuisance import Nuisance, coefficients
from .slope import determined

_FEWEST_ROWS = 5  # of a level
_MOST_LEVELS = 20
_FUNCTIONS = 5  # of each column, that may modify an effect
_ROWS_A_MODIFIER = 15  # of the level or of the reference, whichever has fewer
_MOST_MODIFIERS = 16
_CHANCE = 0.5  # that a needless modifier is taken, which costs far less than a missed one
_HARDLY = 0.025  # a chance, for a level that has at least half of the rows; less for a rarer one
_MANY = 25  # rows with so small a chance, which the noise of a fit does not give; from 1% to 10% of all


def differences(
    nuisance: Nuisance,
    cause: np.ndarray,
    outcome: np.ndarray,
    name: str,
    levels: tuple[Any, ...],
    alpha: float,
) -> tuple[list[Contrast], list[str], Solution | None]:
    """`cause` holds positions in `levels`, whose first is the reference."""
    contrasts = {k: Contrast(levels[k]) for k in range(1, len(levels))}
    counts = np.bincount(cause.astype(int), minlength=len(levels))
    kept = np.flatnonzero(counts >= _FEWEST_ROWS)[:_MOST_LEVELS].tolist()
    cautions = []
    if rare := [str(level) for k, level in enumerate(levels) if k not in kept]:
        cautions.append(
            f"No effect is estimated where {name} is {listed(rare)}: a level needs {_FEWEST_ROWS} rows, and "
            f"must be among the {_MOST_LEVELS} commonest. Merge the rare levels."
        )
    if len(kept) < 2 or kept[0]:
        return list(contrasts.values()), cautions, None
    indicators = np.array([cause == k for k in kept], dtype=float)
    if (others := 1 - indicators.sum(axis=0)).any():
        indicators = np.vstack([indicators, others])
    fits = [nuisance.fit(row) for row in indicators[1:]]
    residuals = np.vstack([fit.residuals for fit in fits])
    residuals = np.vstack([-residuals.sum(axis=0), residuals])
    is_free = residuals.var(axis=1) > NOTHING_LEFT * indicators.var(axis=1)
    if not is_free[: len(kept)].all():
        cautions.append(
            determined(name if len(levels) == 2 else f"whether {name} is {levels[kept[is_free.argmin()]]}")
        )
    if not is_free[0]:
        return list(contrasts.values()), cautions, None
    chances = nuisance.propensities(indicators, residuals)
    solution, owners, modifiers = _outcome_model(nuisance, outcome, indicators, chances)

    # Chances are bounded as in Gruber, Phillips, Lee and van der Laan (2022), and rare levels in proportion.
    rows, scale = len(cause), np.minimum(2 * indicators.mean(axis=1, keepdims=True), 1)
    inverse = indicators / np.maximum(chances, scale * 5 / (np.sqrt(rows) * np.log(rows)))
    inverse /= inverse.sum(axis=1, keepdims=True)
    terms, unit_steps = indicators[owners] * modifiers, np.linalg.pinv(solution.left)
    for i, k in enumerate(kept):
        if i and is_free[i]:
            own, weights = modifiers * (owners == i)[:, None], inverse[i] - inverse[0]
            # What the weights leave unbalanced is extrapolated by beta, whose error then counts too.
            weights += unit_steps @ (own.mean(axis=1) - terms @ weights)
            each = solution.beta @ own
            estimate = float(each.mean() + weights @ solution.noise)
            bias = nuisance.likely_bias(fits[i - 1].leverage[0], solution.absorbed)
            half = half_width(nuisance.sample, solution, weights, bias, alpha, (each - each.mean()) / rows)
            contrasts[k] = Contrast(levels[k], estimate, estimate - half, estimate + half)
    many = np.clip(_MANY / rows, 0.01, 0.1)
    barred = (chances < _HARDLY * scale).mean(axis=1)
    shown = [f"{levels[k]} in {barred[i]:.0%} of the rows" for i, k in enumerate(kept) if barred[i] >= many]
    if shown:
        cautions.append(
            f"Given the columns to adjust for, {name} could hardly have been {listed(shown, ', or ')}. For "
            "those rows the effect is extrapolated, so the interval may be too narrow. Keep only the kinds "
            "of row in which each level occurs."
        )
    return list(contrasts.values()), cautions, solution


def _outcome_model(
    nuisance: Nuisance, outcome: np.ndarray, indicators: np.ndarray, chances: np.ndarray
) -> tuple[Solution, np.ndarray, np.ndarray]:
    """With each term's level, and the function of Z that the level's indicator is multiplied by."""
    left, counts = indicators - chances, indicators.sum(axis=1)
    owners, modifiers = np.arange(1, len(left)), np.ones_like(left[1:])
    solution = solve(
        nuisance, outcome, indicators[1:], left[1:], coefficients(left[1:], outcome - outcome.mean())
    )
    if (units := nuisance.sample.units()) is not None and nuisance.is_set_by_group:
        counts = np.array([len(np.unique(units[row > 0])) for row in indicators])
    added = []
    for level in owners:
        plain = nuisance.functions(2)
        functions = np.vstack([plain, nuisance.functions(_FUNCTIONS, (solution.baseline, chances[level]))])
        most = int(min(min(counts[level], counts[0]) // _ROWS_A_MODIFIER, _MOST_MODIFIERS))
        added += [
            (level, functions[j]) for j in _forward(left[level] * functions, len(plain), solution, most)
        ]
    if not added:
        return solution, owners, modifiers
    owners = np.append(owners, [level for level, _ in added])
    modifiers = np.vstack([modifiers, *(function for _, function in added)])
    left = left[owners] * modifiers
    start = np.pad(solution.beta, (0, len(added))) + coefficients(left, solution.noise)
    return solve(nuisance, outcome, indicators[owners] * modifiers, left, start), owners, modifiers


def _forward(candidates: np.ndarray, plain: int, solution: Solution, most: int) -> list[int]:
    """Forward selection of the rows that explain the noise. The first `plain` rows have priority.

    A wave often fits a little better than a line or a square, and then errs in the tails.
    """
    chosen: list[int] = []
    noise, least = solution.noise, 1e-3 * (candidates**2).sum(axis=1)
    candidates = candidates - candidates @ np.linalg.pinv(solution.left) @ solution.left
    while len(chosen) < min(most, len(candidates)):
        sizes = (candidates**2).sum(axis=1)
        gains = (candidates @ noise) ** 2 / np.where(sizes > least, sizes, np.inf)
        bar = noise.var() * chdtri(1, _CHANCE / len(candidates))
        best = int((gains[:plain] if (gains[:plain] > bar).any() else gains).argmax())
        if gains[best] <= bar:
            break
        chosen.append(best)
        unit = candidates[best] / np.sqrt(sizes[best])
        noise, candidates = noise - unit * (unit @ noise), candidates - np.outer(candidates @ unit, unit)
    return chosen

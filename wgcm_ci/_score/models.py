"""The compiled models of a column given its parents. Each adds up its log-likelihood by block of rows.

A function of the parents is a row of `Design.functions`. A regression takes those functions in groups, from
coarse to fine, and keeps each group that pays its price. It works on their Gram matrix, by a Cholesky factor
that grows a row at a time.
"""

import math
from typing import NamedTuple

import numpy as np

from .._runtime import callee

ROWS_A_FUNCTION = 8  # with fewer, chance fits pass for laws
_DEPENDENT = 1e-4  # the share of a function that is new, below which single precision cannot tell it from 0
_LEAST_LEFT = 1e-6  # share of a target's variance, for the same reason
_PRIOR_ROWS = 5.0  # BDeu's equivalent sample size
_LARGEST_SIZE = 4.0  # of a residual, in mean sizes, so that no outlier sets the spread
_LEAST_SCALE = 0.2  # of the noise in any row, in mean sizes
_LEAST_CHANCE = 0.02  # of a level in any row, over its usual chance
_FACTORS = 16  # that are multiplied before a logarithm is taken, which is the slow part


class Design(NamedTuple):
    functions: np.ndarray
    """Centred and of unit length: first those of the columns, then room for those that families make."""
    gram: np.ndarray
    """Of the columns' functions."""
    crossed: np.ndarray
    """Of each made function with all the functions before it; NaN until a regression needs it."""
    products: np.ndarray
    """For two columns, the row of `functions` that last held their product."""
    pairs: np.ndarray
    """For each row of `functions`, the columns whose product it is, or -1. Last comes the first free row."""
    chosen: np.ndarray
    """The rows of `functions` that a regression may use."""
    groups: np.ndarray
    """A number for each of those. Neighbours with the same number stand or fall together."""
    kept: np.ndarray
    """The places in `chosen` that the latest regression kept."""
    factor: np.ndarray
    """With one over each element of the diagonal."""
    coordinates: np.ndarray


@callee
def dot(first: np.ndarray, second: np.ndarray) -> float:
    total = np.float32(0)
    for i in range(len(first)):
        total += first[i] * second[i]
    return float(total)


@callee
def add(row: np.ndarray, times: float, other: np.ndarray) -> None:
    single = np.float32(times)
    for i in range(len(row)):
        row[i] += single * other[i]


@callee
def multiply(out: np.ndarray, first: np.ndarray, second: np.ndarray) -> None:
    for i in range(len(out)):
        out[i] = first[i] * second[i]


@callee
def centred_product(
    out: np.ndarray, first: np.ndarray, second: np.ndarray, present: np.ndarray, rows: int
) -> None:
    """On the present rows, and 0 on the others."""
    total = np.float32(0)
    for i in range(len(out)):
        out[i] = first[i] * second[i] * present[i]
        total += out[i]
    add(out, -total / rows, present)


@callee
def regress(design: Design, size: int, targets: np.ndarray, rows: int, price: float) -> int:
    """Replace centred targets by their residuals on the first `size` functions. Returns how many it kept."""
    functions, gram, crossed, _, _, chosen, groups, kept, factor, coordinates = design
    count, taken = len(targets), 0
    sums, left, after = np.empty((count, size)), np.empty(count), np.empty(count)
    for t in range(count):
        left[t] = dot(targets[t], targets[t]) + 1e-9
        for a in range(size):
            sums[t, a] = dot(targets[t], functions[chosen[a]])
    least, is_used, gained = _LEAST_LEFT * left[0], np.empty(size, np.bool_), 0.0
    for a in range(size):
        is_used[a] = False
    for step in range(2 * size):  # twice, since a group may stand out only once others have lowered the noise
        a = step % size
        if step == size and gained < rows / 8:
            break
        if is_used[a] or (a and groups[a] == groups[a - 1]):
            continue
        end, stop = taken, a
        for t in range(count):
            after[t] = left[t]
        while stop < size and groups[stop] == groups[a] and end < min(rows // ROWS_A_FUNCTION, len(kept)):
            f, kept[end], new = chosen[stop], stop, 1.0
            for b in range(end):
                g = chosen[kept[b]]
                made, other = (f - len(gram), g) if f > g else (g - len(gram), f)
                if made >= 0 and math.isnan(crossed[made, other]):
                    crossed[made, other] = dot(functions[f], functions[g])
                entry = gram[f, g] if made < 0 else crossed[made, other]
                for c in range(b):
                    entry -= factor[end, c] * factor[b, c]
                factor[end, b] = entry * factor[b, b]
                new -= factor[end, b] * factor[end, b]
            if new > _DEPENDENT:
                factor[end, end] = 1 / math.sqrt(new)
                for t in range(count):
                    entry = sums[t, stop]
                    for c in range(end):
                        entry -= factor[end, c] * coordinates[t, c]
                    coordinates[t, end] = entry * factor[end, end]
                    after[t] = max(after[t] - entry * entry / new, min(least, after[t]))
                end += 1
            stop += 1
        gain = 0.0
        for t in range(count):
            gain += (rows - end - 1) / 2 * math.log(left[t] / after[t])
        if gain > price * count * (end - taken):
            taken, is_used[a], gained = end, True, gained + gain / count
            for t in range(count):
                left[t] = after[t]
    for t in range(count):
        for b in range(taken - 1, -1, -1):
            coefficient = coordinates[t, b] * factor[b, b]
            for c in range(b):
                coordinates[t, c] -= coefficient * factor[b, c]
            add(targets[t], -coefficient, functions[chosen[kept[b]]])
    return taken


@callee
def log_sums(values: np.ndarray, present: np.ndarray, bounds: np.ndarray, out: np.ndarray) -> None:
    """The sum of the logarithms of the present values, in each block."""
    for block in range(len(out)):
        out[block] = 0.0
        for start in range(bounds[block], bounds[block + 1], _FACTORS):
            product = 1.0
            for i in range(start, min(start + _FACTORS, bounds[block + 1])):
                product *= values[i] if present[i] else 1.0
            out[block] += math.log(product)


@callee
def sizes_of(residual: np.ndarray, present: np.ndarray, rows: int, out: np.ndarray) -> float:
    """The residuals' sizes, as multiples of their mean, and then centred. Returns the centre."""
    for i in range(len(out)):
        out[i] = abs(residual[i])
    scale = np.float32(rows / (dot(out, present) + 1e-12))
    for i in range(len(out)):
        out[i] = min(out[i] * scale, np.float32(_LARGEST_SIZE))
    centre = dot(out, present) / rows
    add(out, -centre, present)
    return centre


@callee
def rescale(residual: np.ndarray, scales: np.ndarray, unexplained: np.ndarray, centre: float) -> None:
    """Turn the centred sizes in `scales` into one over their fitted values, and rescale the residuals."""
    for i in range(len(scales)):
        scales[i] = np.float32(1) / max(
            scales[i] - unexplained[i] + np.float32(centre), np.float32(_LEAST_SCALE)
        )
        residual[i] *= scales[i]


@callee
def by_chances(codes: np.ndarray, usual: np.ndarray, residuals: np.ndarray, ratios: np.ndarray) -> None:
    """From the residuals of the indicators: each row's chance of its own level, over the usual one."""
    for i in range(len(codes)):
        total, own = 0.0, 1.0
        for level in range(len(residuals)):
            chance = max((codes[i] == level) - residuals[level, i], _LEAST_CHANCE * usual[level])
            total += chance
            own = chance if codes[i] == level else own
        ratios[i] = own / (total * usual[codes[i]])


@callee
def by_cells(
    codes: np.ndarray,
    cells: np.ndarray,
    possible: int,
    present: np.ndarray,
    residuals: np.ndarray,
    ratios: np.ndarray,
) -> float:
    """The residuals of the levels' indicators, and each row's chance of its own level over the usual one.

    Returns the price that turns the gain in log-likelihood into the BDeu score, which has a Dirichlet prior.
    """
    levels, price = len(residuals), 0.0
    counts = np.empty((possible + 1, levels + 1))  # with its margins
    for cell in range(possible + 1):
        for level in range(levels + 1):
            counts[cell, level] = 0.0
    for i in range(len(codes)):
        counts[cells[i], codes[i]] += present[i]
    for cell in range(possible + 1):
        for level in range(levels + 1):
            count = counts[cell, level]
            if count:
                prior = _PRIOR_ROWS / (possible if cell < possible else 1) / (levels if level < levels else 1)
                term = count * math.log(count) - math.lgamma(count + prior) + math.lgamma(prior)
                price += term if (cell < possible) == (level < levels) else -term
                if level < levels:
                    counts[cell, levels] += count
                    counts[possible, level] += count * (cell < possible)
        for level in range(levels):
            counts[cell, level] /= counts[cell, levels] + 1e-300
    for level in range(levels):
        for i in range(len(codes)):
            residuals[level, i] = ((codes[i] == level) - counts[cells[i], level]) * present[i]
    for i in range(len(codes)):
        ratios[i] = counts[cells[i], codes[i]] / counts[possible, codes[i]]
    return price

"""The compiled score of a family: a column with a set of parents. `Score` in likelihood.py is its front."""

import math
from typing import NamedTuple

import numpy as np

from .._runtime import callee, compiled
from .models import (
    ROWS_A_FUNCTION,
    Design,
    add,
    by_cells,
    by_chances,
    centred_product,
    dot,
    log_sums,
    multiply,
    regress,
    rescale,
    sizes_of,
)

MOST_PAIRED = 6  # parents
_EDGE_PRICE = 1.5  # in parameters; without it, chance alone joins some of the many pairs
_LEAST_SHARE = 1 / 3  # of a column's rows, which its parents' missing values must leave
_FEWEST_RATINGS = 5  # levels; with fewer, a Gaussian overrates the parents of an ordinal column
TIERS = 5
_SPREAD_TIERS = 3  # the spread follows only the coarser functions
IMPOSSIBLE = -1e30


class Table(NamedTuple):
    """The columns, each a row here, and the subsamples."""

    starts: np.ndarray
    """Where each column's tiers of functions start, and where the last one ends."""
    scores: np.ndarray
    """An ordered column's normal scores, or a category's first function."""
    is_ordered: np.ndarray
    codes: np.ndarray
    levels: np.ndarray
    """Of a discrete column; 0 for a continuous one."""
    present: np.ndarray
    """1 where a column has a value, and otherwise 0."""
    copies: np.ndarray
    """How many rows repeat each independent value of a column."""
    candidates: np.ndarray
    """Whether each column may have each other as a parent."""
    bounds: np.ndarray
    """Where each block of rows starts, and where the last one ends."""
    members: np.ndarray
    """For the whole table and then for each subsample, 1 for each block that it has."""


@callee
def lay_out(
    table: Table, design: Design, parents: np.ndarray, present: np.ndarray, rows: int
) -> tuple[int, int]:
    """Choose the parents' functions, coarse to fine. Returns how many serve the spread, and the total."""
    functions, chosen, pairs, own = design.functions, design.chosen, design.pairs, len(design.gram)
    size, coarse, is_whole = 0, 0, rows == len(present)
    if pairs[-1] + len(chosen) > len(functions):
        pairs[-1] = own
    for tier in range(TIERS):
        for j in parents:
            for f in range(table.starts[j, tier], table.starts[j, tier + 1]):
                chosen[size] = f if is_whole else _make(design, functions[f], present, present, rows)
                design.groups[size], size = table.starts[j, tier], size + 1
        coarse = size if tier < _SPREAD_TIERS else coarse
    for a in range(len(parents) if len(parents) <= MOST_PAIRED else 0):
        for b in range(a):
            j, k = parents[a], parents[b]
            f, pair = design.products[j, k], j * len(table.scores) + k
            if not (is_whole and f < pairs[-1] and pairs[f] == pair):
                f = _make(design, table.scores[j], table.scores[k], present, rows)
                design.products[j, k], pairs[f] = f, pair if is_whole else -1
            chosen[size], design.groups[size], size = f, f, size + 1
    return coarse, size


@callee
def _make(design: Design, first: np.ndarray, second: np.ndarray, present: np.ndarray, rows: int) -> int:
    """Put their product in the first free row of `functions`, and return that row's number."""
    f = design.pairs[-1]
    row, design.pairs[f], design.pairs[-1] = design.functions[f], -1, f + 1
    centred_product(row, first, second, present, rows)
    add(row, 1 / math.sqrt(dot(row, row) + 1e-6) - 1, row)
    for g in range(f):
        design.crossed[f - len(design.gram), g] = np.nan
    return f


@callee
def _raise(table: Table, blocks: np.ndarray, price: float, gains: np.ndarray) -> bool:
    """Let each subsample take a model where that is its best so far. Returns whether the whole table does.

    `blocks` has each block's rows, its sums of squares before and after the fit, and any further gain.
    """
    before = gains[0]
    for s in range(len(gains)):
        rows, total, left, gain = 0.0, 1e-9, 1e-9, -price
        for block in range(blocks.shape[1]):
            if table.members[s, block]:
                rows, total, left = rows + blocks[0, block], total + blocks[1, block], left + blocks[2, block]
                gain += blocks[3, block]
        gains[s] = max(gains[s], gain - rows / 2 * math.log(left / total))
    return gains[0] > before


@callee
def _squares(values: np.ndarray, bounds: np.ndarray, out: np.ndarray) -> None:
    for block in range(len(out)):
        part = values[bounds[block] : bounds[block + 1]]
        out[block] = dot(part, part)


@compiled
def fit(
    table: Table, design: Design, families: np.ndarray, work: np.ndarray, out: np.ndarray
) -> tuple[int, int]:
    """Score each family on the whole table and on each subsample.

    A family's row has the column, the number of parents, and the parents. Returns the range of the rows of
    `work` that hold the last family's residuals, in which a further parent would show.
    """
    length, bounds, present, first, second = work.shape[1], table.bounds, work[-1], work[-2], work[-3]
    cells, blocks, start, stop = np.empty(length, np.intp), np.empty((4, len(bounds) - 1)), 0, 0
    for number in range(len(families)):
        y, parents = families[number, 0], families[number, 2 : 2 + families[number, 1]]
        gains, start, stop = out[number], 0, 0
        levels, codes, price = table.levels[y], table.codes[y], table.copies[y] * math.log(length) / 2
        multiply(present, table.present[y], table.present[y])
        possible = 1.0
        for i in range(length if levels else 0):
            cells[i] = 0
        for j in parents:
            multiply(present, present, table.present[j])
            possible *= table.levels[j]
            for i in range(length if levels and 0 < possible <= length else 0):
                cells[i] = cells[i] * table.levels[j] + table.codes[j, i]
        rows = round(dot(present, present))
        share = rows / max(dot(table.present[y], table.present[y]), 1.0)
        for s in range(len(gains)):
            gains[s] = IMPOSSIBLE if len(parents) else 0.0
        if levels == 1 or share < _LEAST_SHARE or rows < ROWS_A_FUNCTION * len(parents):
            continue
        is_gaussian = table.is_ordered[y] and (not levels or (len(parents) > 0 and levels >= _FEWEST_RATINGS))
        coarse, size = (
            lay_out(table, design, parents, present, rows) if is_gaussian or not possible else (0, 0)
        )
        start = stop = 2
        for block in range(blocks.shape[1]):
            blocks[1, block] = blocks[2, block] = blocks[3, block] = 0.0
        _squares(present, bounds, blocks[0])
        if levels and possible <= rows:
            residuals, usual = work[2 : 2 + levels], np.empty(levels)
            for level in range(levels):
                for i in range(length):
                    residuals[level, i] = (codes[i] == level) * present[i]
                usual[level] = max(dot(residuals[level], present), 1e-6) / rows
                add(residuals[level], -usual[level], present)
            if possible:
                cost = by_cells(codes, cells, int(possible), present, residuals, first)
            else:
                cost = price * (levels - 1) * regress(design, size, residuals, rows, price)
                by_chances(codes, usual, residuals, first)
            log_sums(first, present, bounds, blocks[3])
            _raise(table, blocks, cost, gains)
            start, stop = 3, 2 + levels
        if is_gaussian:
            residual = work[0]
            centred_product(residual, table.scores[y], present, present, rows)
            _squares(residual, bounds, blocks[1])
            centre, more = 0.0, 0
            functions = regress(design, size, work[:1], rows, price)
            _squares(residual, bounds, blocks[2])
            for block in range(blocks.shape[1]):
                blocks[3, block] = 0.0
            if _raise(table, blocks, price * functions, gains) or not levels:
                start, stop = 0, 1 if levels else 2
            if not levels:
                centre = sizes_of(residual, present, rows, work[1])
                multiply(first, work[1], present)
                more = regress(design, coarse, work[1:2], rows, price)
            if more:
                multiply(second, residual, present)
                rescale(second, first, work[1], centre)
                _squares(second, bounds, blocks[2])
                log_sums(first, present, bounds, blocks[3])
                _raise(table, blocks, price * (functions + more), gains)
        for s in range(len(gains)):  # as if on all the table's rows, lest gaps decide the order
            gains[s] = (
                gains[s] / max(rows / length, _LEAST_SHARE) - _EDGE_PRICE * price * len(parents)
            ) / table.copies[y]
    return start, stop

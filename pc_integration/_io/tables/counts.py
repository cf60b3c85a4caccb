"""A frequency table, each of whose rows stands for several cases."""

import numpy as np
import pandas as pd

from .request import CELL_BYTES, Request
from .spelling import number_in
from .wording import excerpt


def one_row_a_case(
    frame: pd.DataFrame, name: str, lines: np.ndarray | None, request: Request
) -> pd.DataFrame:
    """Each row as many times as column `name` says. `lines` are the rows' lines in a text or a sheet."""
    written = frame.pop(name)
    if frame.columns.empty:
        raise ValueError(f"no column is left to analyse but the counts, {name!r}")
    values = written if written.dtype.kind in "iuf" else pd.Series([number_in(str(x)) for x in written])
    counts = values.to_numpy(dtype=float, na_value=np.nan)
    if len(wrong := np.flatnonzero(~(counts >= 0) | (counts != counts.round()))):
        row, value = wrong[0], written.iloc[wrong[0]]
        raise ValueError(
            f"{f'row {row + 1}' if lines is None else f'line {lines[row]}'}, column {name!r}: "
            f"{'a missing value' if pd.isna(value) else excerpt(str(value))} is no count; each must be "
            "a whole number, 0 or more. Shares and a survey's row weights are not supported"
        )
    if not counts.any():
        raise ValueError(f"all the counts in {name!r} are 0, so there are no cases")
    request.check_unpacked(
        counts.sum() * frame.shape[1] * CELL_BYTES, f"with its {counts.sum():,.0f} cases, it"
    )
    rows = np.repeat(np.arange(len(frame)), counts.astype(np.int64))
    np.random.default_rng(0).shuffle(rows)  # or neighbouring rows would seem to depend on each other
    cases = frame.take(rows).reset_index(drop=True)
    request.facts.append(f"read {len(frame):,} rows as the {len(cases):,} cases that {name!r} counts")
    return cases

"""All that pc_integration may use beyond the public names. `SearchTest` is what it asks of a test."""

from typing import Any

from ._data import (
    FEWEST_ROWS,
    Column,
    Timeline,
    TooFewRowsError,
    as_frame,
    check_distinct,
    position_of,
    read_columns,
    read_timeline,
    suspicions,
    warn_of_constants,
    warn_of_suspects,
)
from ._doubts import CAUSES, Doubt, Doubts, Interface, doubts_of_text, worded
from ._effect import Contrast, Scale, estimate_effect, scales_of
from ._engine import NAMES, Engine, make_engine, sorted_rows
from ._options import as_tuple, check_count, check_share
from ._relation import Line, Outline, Relation, relate
from ._runtime import (
    Answer,
    Pool,
    Progress,
    SearchTest,
    Store,
    callee,
    compiled,
    fingerprint,
    pair_key,
    single_thread,
    write_atomically,
)
from ._score import MOST_PARENTS, QuickFits, Score
from ._warnings import listed, warn


def engine_of(test: Any) -> Engine:
    """The `SearchTest` behind a `WGCM`."""
    return test._engine

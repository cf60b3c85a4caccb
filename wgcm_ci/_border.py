"""All that pc_integration may use beyond the public names. `SearchTest` is what it asks of a test."""

from ._cit import TESTS, engine_of
from ._data import FEWEST_ROWS, TooFewRowsError, as_frame, check_distinct, warn_of_constants
from ._options import check_count, check_share
from ._runtime import (
    Answer,
    Pool,
    Progress,
    SearchTest,
    Store,
    fingerprint,
    pair_key,
    single_thread,
    write_atomically,
)
from ._warnings import listed, warn

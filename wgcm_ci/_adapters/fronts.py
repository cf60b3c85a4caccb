"""`for_pgmpy` and `for_tigramite`."""

from typing import Any

import numpy as np

from .._data import as_frame
from .._engine import make_engine
from .._options import make_options
from .in_pgmpy import PgmpyTest

_NOT_FOR_TIGRAMITE = {
    "categorical": "Mark discrete variables with data_type in tigramite's DataFrame.",
    "groups": "Pass several series to tigramite's DataFrame, with analysis_mode='multiple'.",
    "cache_path": "The cache lasts as long as the test does.",
    **dict.fromkeys(["time", "trend", "seasons"], "tigramite chooses the rows and lags of each test."),
}


def for_pgmpy(table: Any, **options: Any) -> PgmpyTest:
    """Make the test for pgmpy's `ci_test` argument. All its calls share their regressions.

    Parameters
    ----------
    table
        The same table that pgmpy is given. Text and categorical columns are categories.
    **options
        As for `WGCM`, such as `groups`, `time` and `cache_path`.

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> from pgmpy.causal_discovery import PC
    >>> from wgcm_ci import for_pgmpy
    >>> heat, noise = np.random.default_rng(0).normal(size=(2, 500))
    >>> table = pd.DataFrame({"heat": heat, "growth": noise - heat**2})
    >>> search = PC(ci_test=for_pgmpy(table), show_progress=False).fit(table)
    >>> list(search.skeleton_.edges)
    [('heat', 'growth')]
    """
    frame = as_frame(table)
    if isinstance(table, np.ndarray) and table.dtype.names is None:
        frame = frame.add_prefix("x")  # as pgmpy names an array's columns
    return PgmpyTest(make_engine(frame, **options))


def for_tigramite(*, mask_type: str | None = None, verbosity: int = 0, **options: Any) -> Any:
    """Make the test for tigramite's `cond_ind_test` argument. All its calls share their regressions.

    The test's value is between 0 and 1, and has no sign.

    Parameters
    ----------
    mask_type, verbosity
        As for tigramite's own tests.
    **options
        As for `wgcm_test`, such as `variant` and `regressor`.

    Examples
    --------
    >>> import numpy as np
    >>> from tigramite.data_processing import DataFrame
    >>> from tigramite.pcmci import PCMCI
    >>> from wgcm_ci import for_tigramite
    >>> heat, noise = np.random.default_rng(0).normal(size=(2, 500))
    >>> table = DataFrame(np.column_stack([heat, noise - np.roll(heat, 1) ** 2]))
    >>> result = PCMCI(table, for_tigramite()).run_pcmci(tau_max=1, pc_alpha=0.05)
    >>> str(result["graph"][0, 1, 1])
    '-->'
    """
    for name in options.keys() & _NOT_FOR_TIGRAMITE:
        raise TypeError(f"for_tigramite does not take {name}=. {_NOT_FOR_TIGRAMITE[name]}")
    seed = make_options(options).random_state  # a wrong option is refused now, and None draws one seed
    try:
        from .in_tigramite import TigramiteTest
    except ImportError as error:
        raise ImportError(f"for_tigramite needs tigramite ({error}). Run: pip install tigramite") from error
    return TigramiteTest(mask_type, verbosity, options | {"random_state": seed})

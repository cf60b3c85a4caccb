"""Variable selection: each predictor against the response, given all the others."""

from typing import Any

import numpy as np
import pandas as pd

from ._data import as_frame, side_by_side, to_pandas
from ._engine import Engine, make_engine
from ._options import check_share
from ._result import WGCMResult
from ._runtime import Pool, Progress

_CORRECTIONS = {"holm": "holm", "bh": "fdr_bh", "fdr_bh": "fdr_bh", "benjamini-hochberg": "fdr_bh"}


def feature_significance(
    X: Any,
    y: Any,
    *,
    alpha: float = 0.05,
    correction: str = "holm",
    n_jobs: int | None = 1,
    client: Any = None,
    progress: bool | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Test, for each column of `X`, whether it tells anything about `y` that the others do not.

    Parameters
    ----------
    X, y
        The predictors, as a DataFrame or a 2-D array, and the response.
    alpha, correction
        "holm" keeps the chance of any false finding below `alpha`; "bh" (Benjamini-Hochberg) keeps the
        expected share of false findings below it.
    n_jobs, client
        The number of processes (-1: one a core), or a Dask client.
    progress
        Whether to show a bar on stderr. By default, only once a run has taken a few seconds.
    **options
        As for `wgcm_test`. `groups` and `time` may also be the label of a column of `X`, which is then no
        predictor.

    Returns
    -------
    A row a predictor, in the order given: `pvalue`, `pvalue_adjusted`, `significant`, `statistic`,
    `n_samples`, `reliable`, `reason` and `weight`.

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> from wgcm_ci import feature_significance
    >>> rng = np.random.default_rng(0)
    >>> X = pd.DataFrame(rng.normal(size=(500, 2)), columns=["dose", "height"])
    >>> y = X["dose"] ** 2 + rng.normal(size=500)
    >>> feature_significance(X, y, alpha=0.01)["significant"].to_dict()
    {'dose': True, 'height': False}
    """
    alpha = check_share("alpha", alpha)
    if not isinstance(correction, str) or correction.lower() not in _CORRECTIONS:
        raise ValueError(f"correction must be 'holm' or 'bh' (Benjamini-Hochberg), not {correction!r}.")
    frame, (predictors, response) = side_by_side({"X": _labelled(to_pandas(X)), "y": y})
    for j in predictors:
        if any(frame.iloc[:, j].equals(frame.iloc[:, k]) for k in response):
            raise ValueError(f"y is also in X, as {frame.columns[j]!r}. Remove it from X.")
    test = make_engine(frame, **options)
    predictors = [j for j in predictors if j not in test.aside]
    if not predictors:
        raise ValueError("X has no columns but those that groups= and time= name.")
    questions = [(j, response, [k for k in predictors if k != j]) for j in predictors]
    with Progress(progress, "test") as bar, Pool(test, n_jobs=n_jobs, client=client) as pool:
        results = list(bar.over("Predictors", pool.map(_test_one, questions), len(questions)))
    table = pd.DataFrame(
        results, index=pd.Index(frame.columns[predictors].tolist(), name="predictor", tupleize_cols=False)
    )
    from statsmodels.stats.multitest import multipletests  # slow to load

    table["pvalue_adjusted"] = multipletests(table["pvalue"], method=_CORRECTIONS[correction.lower()])[1]
    table["significant"] = table["pvalue_adjusted"] <= alpha
    table = table[
        ["pvalue", "pvalue_adjusted", "significant", "statistic", "n_samples", "reliable", "reason", "weight"]
    ]
    table.attrs.update(alpha=alpha, correction=correction)
    return table


def _labelled(predictors: Any) -> Any:
    """An array's columns are numbered, as everywhere else."""
    is_matrix = not isinstance(predictors, pd.DataFrame) and np.ndim(predictors) == 2
    return as_frame(predictors, "X") if is_matrix else predictors


def _test_one(test: Engine, question: tuple[int, list[int], list[int]]) -> WGCMResult:
    return test.result(*question)

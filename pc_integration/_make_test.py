"""From a search's `test` argument and its options to a test that `Tester` can ask."""

from __future__ import annotations

import os
from typing import Any

import numpy as np
import pandas as pd
from causallearn.utils import cit

from wgcm_ci import WGCM

from ._columns import Table, labels_of, same_content
from ._foreign import READ_THE_DATA, ForeignTest
from ._foreign_input import BUILT_IN_OPTIONS, warn_of_measurements
from ._tester import Test

# The keywords of causal-learn's searches, which would otherwise be handed to the test.
_COUNTERPARTS = {
    "indep_test": "test=",
    "independence_test_method": "test=",
    "depth": "max_depth=",
    "max_k": "max_depth=",
    "background_knowledge": "knowledge=",
    "uc_rule": "colliders=",
    "show_progress": "progress=",
    "node_names": "a DataFrame with those column names",
}


def make_test(
    table: Table,
    order: list[int],
    test: str | cit.CIT_Base,
    cache_path: str | os.PathLike[str] | None,
    options: dict[str, Any],
) -> Test:
    _refuse_causal_learns_keywords(test, options)
    if isinstance(test, cit.CIT_Base):
        _check_instance(table, test, [*options] if cache_path is None else [*options, "cache_path"])
        made = test if isinstance(test, WGCM) else ForeignTest(test, labels_of(table))
    elif issubclass(registered := _class_named(test), WGCM):
        made = registered(table, cache_path=cache_path, **options)
    else:
        made = ForeignTest.named(test, table, order, cache_path, options)
        warn_of_measurements(test, table)
    if isinstance(made, ForeignTest):
        made.warn_of_constants()
    return made


def on_rows(test: Test, table: Any, order: list[int], rows: np.ndarray, options: dict[str, Any]) -> Test:
    """The same test on some rows. A foreign one must have been made from its name and `options`."""
    if isinstance(test, WGCM):
        return test._subset(rows)
    part = table.iloc[rows] if isinstance(table, pd.DataFrame) else table[rows]
    return test.on_part(part, order, options)


def _refuse_causal_learns_keywords(test: Any, options: dict[str, Any]) -> None:
    registered = cit._custom_ci_tests.get(test) if isinstance(test, str) else None
    if registered is not None and not issubclass(registered, WGCM):
        return  # a user's own test may take any keyword
    if name := next(filter(_COUNTERPARTS.__contains__, options), None):
        raise TypeError(
            f"{name}= belongs to causal-learn's searches. Here, pass {_COUNTERPARTS[name]} instead."
        )


def _class_named(name: Any) -> type:
    if not isinstance(name, str):
        raise TypeError(f"test must be a test's name, such as 'wgcm', or a CIT_Base instance, not {name!r}.")
    if name == "mc_fisherz":
        raise ValueError("The test 'mc_fisherz' works only inside causal-learn's mvpc. Use 'mv_fisherz'.")
    registered = cit._custom_ci_tests
    if name not in registered and name not in BUILT_IN_OPTIONS:
        raise ValueError(f"Unknown test {name!r}. Choose from {[*registered, *BUILT_IN_OPTIONS]}.")
    return registered.get(name, cit.CIT_Base)


def _check_instance(table: Table, test: cit.CIT_Base, options: list[str]) -> None:
    if options:
        raise TypeError(
            f"{options} cannot apply to a test that is already made. "
            "Pass them to its constructor, or give the test by name."
        )
    own = test.frame if isinstance(test, WGCM) else getattr(test, "data", table)
    if np.shape(own) != table.shape:
        raise ValueError(f"test was made for a table of shape {np.shape(own)}, but data has {table.shape}.")
    if (isinstance(test, WGCM) or type(test) in READ_THE_DATA) and not same_content(own, table):
        raise ValueError(
            "test was made from other data, or from the columns in another order. Give both the same table."
        )

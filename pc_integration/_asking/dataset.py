"""The door of a search: from `data`, `test` and options to a test and its nodes. No table goes further."""

import os
import shlex
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from causallearn.utils import cit

from wgcm_ci import WGCM
from wgcm_ci._border import (
    Column,
    Engine,
    QuickFits,
    SearchTest,
    as_frame,
    check_distinct,
    engine_of,
    read_columns,
    warn_of_suspects,
)

from .content import content_order, rows_by_content, same_content
from .foreign import READ_THE_DATA, ForeignTest
from .foreign_input import BUILT_IN_OPTIONS, ON_DATA, warn_of_measurements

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


class Dataset(NamedTuple):
    test: SearchTest
    labels: list[Hashable]
    columns: list[int]
    """The position in the table of each node."""
    order: np.ndarray
    """The rows' positions, sorted by content."""
    quick_fits: QuickFits | None
    """By node. None if the test may not be reading the table, as an oracle does not.

    After the nodes come the columns that every test holds fixed, such as a trend.
    """
    grouping: str | None = None
    """The units that the test takes to be independent, "groups" or "time", unless those are the rows."""
    group_nodes: tuple[int, ...] = ()
    """The node that holds the rows' groups, if the user has kept that column as a variable."""
    typed: Sequence[Column] = ()
    """The whole table's columns, by node. Empty where `quick_fits` is None."""
    group_name: str = ""
    """The label of the column that `groups` named, quoted for a shell."""

    def on_rows(self, rows: np.ndarray) -> Self:
        """`rows` are positions in the table, in increasing order."""
        places = np.argsort(self.order)[rows]
        quick_fits = None if self.quick_fits is None else self.quick_fits.on_rows(np.sort(places))
        return self._replace(test=self.test.on_rows(rows), order=np.argsort(places), quick_fits=quick_fits)


def make_dataset(
    data: Any, test: str | cit.CIT_Base, cache_path: str | os.PathLike[str] | None, options: dict[str, Any]
) -> Dataset:
    registered = None if isinstance(test, cit.CIT_Base) else _class_named(test)
    if registered is None or issubclass(registered, WGCM):  # a user's own test may take any keyword
        _refuse_causal_learns_keywords(options)
    if registered is not None and issubclass(registered, WGCM):
        test = registered(data, cache_path=cache_path, **options)
        table = test.frame
    else:
        table = engine_of(test).variables_of(as_frame(data)) if isinstance(test, WGCM) else as_frame(data)
        if isinstance(test, cit.CIT_Base):
            _check_instance(table, test, [*options] if cache_path is None else [*options, "cache_path"])
    labels = table.columns.tolist()
    check_distinct(map(str, labels), "data")  # files keep labels as text, so 1 and "1" count as the same
    if isinstance(test, WGCM):
        engine = engine_of(test)
        order = content_order(table.iloc[engine.order])
        columns = [engine.sorted_columns[j] for j in order]
        name = shlex.quote(str(engine.grouping.name)) if engine.grouping and engine.grouping.name else ""
        quick_fits = QuickFits.of_columns(columns + engine.held, engine.units).on_rows(engine.order)
        return Dataset(
            engine, labels, order, engine.order, quick_fits, *_grouping(engine, columns), columns, name
        )
    rows = rows_by_content(table)
    order = content_order(table.iloc[rows])
    if isinstance(test, str):
        foreign = ForeignTest.named(test, table, order, cache_path, options)
        warn_of_measurements(test, table)
    else:
        foreign = ForeignTest(test, labels)
    foreign.warn_of_constants()
    reads_table = test in ON_DATA if isinstance(test, str) else type(test) in READ_THE_DATA
    if not reads_table:
        return Dataset(foreign, labels, order, rows, None)
    warn_of_suspects(table)
    try:
        typed = read_columns(table.iloc[rows, order], ())
    except (TypeError, ValueError):  # a table that only the other test takes, such as one of ten rows
        return Dataset(foreign, labels, order, rows, None)
    return Dataset(foreign, labels, order, rows, QuickFits.of_columns(typed), typed=typed)


def _grouping(engine: Engine, columns: list[Any]) -> tuple[str | None, tuple[int, ...]]:
    if engine.grouping is None:
        return None, ()
    unit = "groups" if engine.grouping.by_group else "time"
    if engine.grouping.groups is None:
        return unit, ()
    groups = pd.factorize(engine.grouping.groups)[0]
    same = [
        node for node, column in enumerate(columns) if np.array_equal(pd.factorize(column.values)[0], groups)
    ]
    return unit, tuple(same[:1])


def _refuse_causal_learns_keywords(options: dict[str, Any]) -> None:
    if name := next(filter(_COUNTERPARTS.__contains__, options), None):
        raise TypeError(
            f"{name}= belongs to causal-learn's searches. Here, pass {_COUNTERPARTS[name]} instead."
        )


def _class_named(name: Any) -> type | None:
    """The class that is registered under the name; None for one of causal-learn's own tests."""
    if not isinstance(name, str):
        raise TypeError(f"test must be a test's name, such as 'wgcm', or a CIT_Base instance, not {name!r}.")
    if name == "mc_fisherz":
        raise ValueError("The test 'mc_fisherz' works only inside causal-learn's mvpc. Use 'mv_fisherz'.")
    # causal-learn has no public way to read its registry. Should it move, the default test still works.
    registered = getattr(cit, "_custom_ci_tests", {"wgcm": WGCM})
    if name not in registered and name not in BUILT_IN_OPTIONS:
        raise ValueError(f"Unknown test {name!r}. Choose from {[*registered, *BUILT_IN_OPTIONS]}.")
    return registered.get(name)


def _check_instance(table: pd.DataFrame, test: cit.CIT_Base, options: list[str]) -> None:
    if options:
        raise TypeError(
            f"{options} cannot apply to a test that is already made. "
            "Pass them to its constructor, or give the test by name."
        )
    own = test.frame if isinstance(test, WGCM) else getattr(test, "data", table)
    if np.shape(own) != table.shape:
        raise ValueError(f"test was made for a table of shape {np.shape(own)}, but data has {table.shape}.")
    if (isinstance(test, WGCM) or type(test) in READ_THE_DATA) and not same_content(pd.DataFrame(own), table):
        raise ValueError(
            "test was made from other data, or from the columns in another order. Give both the same table."
        )

"""The options and the table as causal-learn's own tests need them, which check next to nothing."""

import inspect
import secrets
from collections.abc import Hashable
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from wgcm_ci._border import listed, warn

# causal-learn's tests drop the options that they do not know, so a misspelt one would go unnoticed.
BUILT_IN_OPTIONS: dict[str, list[str]] = {
    "fisherz": [],
    "mv_fisherz": [],
    "chisq": [],
    "gsq": [],
    "kci": [
        *("kernelX", "kernelY", "kernelZ", "kwidthx", "kwidthy", "kwidthz"),
        *("approx", "est_width", "null_ss", "polyd", "use_gp"),
    ],
    "fastkci": ["J", "K", "use_gp"],
    "rcit": ["approx", "num_f", "num_f2", "rcit"],
    "d_separation": ["true_dag"],
}
ON_DATA = set(BUILT_IN_OPTIONS) - {"d_separation"}
_GROUPING = ("groups", "time")
_USE_WGCM = "Use test='wgcm', which allows for groups and time."
_ON_CATEGORIES = ("chisq", "gsq")


def warn_of_grouping(test: Any, options: dict[str, Any]) -> None:
    """A user's test gets every keyword, and `CIT_Base` swallows those that it does not know."""
    for option in _GROUPING:
        if options.get(option) is not None and option not in inspect.signature(type(test)).parameters:
            warn(
                f"{type(test).__name__} has no parameter {option}, so it may take the rows to be "
                f"independent. {_USE_WGCM}"
            )


def read_options(name: str, options: dict[str, Any], labels: list[Hashable]) -> tuple[dict[str, Any], int]:
    """The options for a built-in test's constructor, and the seed of its random draws."""
    for option in _GROUPING:
        if options.get(option) is not None:
            raise TypeError(
                f"The test {name!r} takes the rows to be independent, and cannot use {option}=. {_USE_WGCM}"
            )
    options = {option: value for option, value in options.items() if option not in _GROUPING}
    known = [*BUILT_IN_OPTIONS[name], "random_state"]
    if unknown := sorted(set(options) - set(known)):
        raise TypeError(f"Neither the search nor the test {name!r} takes {unknown}. The test takes {known}.")
    if name == "d_separation":
        options["true_dag"] = _by_position(options.get("true_dag"), labels)
    if (seed := options.pop("random_state", 0)) is None:
        seed = secrets.randbits(32)
    if not isinstance(seed, int | np.integer) or not 0 <= seed < 2**32:
        raise ValueError(f"random_state must be a whole number from 0 to 2**32 - 1, not {seed!r}.")
    return options, int(seed)


def _by_position(dag: Any, labels: list[Hashable]) -> nx.DiGraph:
    """The oracle's DAG on the columns' positions. It may come on their labels; other nodes are hidden."""
    if not isinstance(dag, nx.DiGraph) or not nx.is_directed_acyclic_graph(dag):
        raise TypeError("The test 'd_separation' needs true_dag=, a networkx DiGraph with no cycle.")
    if not (absent := [label for label in labels if label not in dag]):
        nodes = dict.fromkeys([*labels, *dag])
        return nx.relabel_nodes(dag, {node: position for position, node in enumerate(nodes)})
    if all(position in dag for position in range(len(labels))):
        return dag
    raise ValueError(
        f"true_dag lacks the columns {absent}. Give it a node for each, by label or by position."
    )


def as_matrix(table: pd.DataFrame, name: str) -> np.ndarray:
    """A copy of the table as floats. Only the tests for categories can make sense of text."""
    if len(table) < 4 and name in ON_DATA:
        raise ValueError(f"The test {name!r} needs at least 4 rows, and data has {len(table)}.")
    matrix = np.empty(table.shape)
    for position, (label, column) in enumerate(table.infer_objects().items()):
        if isinstance(column.dtype, pd.CategoricalDtype):
            column = column.astype(object).infer_objects()
        if column.dtype.kind in "biuf":
            matrix[:, position] = column.to_numpy(dtype=float, na_value=np.nan)
        elif name in _ON_CATEGORIES:
            matrix[:, position] = np.where(column.isna(), np.nan, pd.factorize(column)[0])
        else:
            raise ValueError(
                f"The test {name!r} needs numbers, and column {label!r} holds {column.dtype}. "
                "Drop or encode it, or use test='wgcm', which takes categories."
            )
    if name in ON_DATA:
        _check_finite(matrix, table.columns.tolist(), name)
    return matrix


def _check_finite(matrix: np.ndarray, labels: list[Hashable], name: str) -> None:
    if infinite := [labels[j] for j in np.flatnonzero(np.isinf(matrix).any(axis=0))]:
        raise ValueError(f"Columns {infinite} hold infinite values. Drop or replace those.")
    missing = [labels[j] for j in np.flatnonzero(np.isnan(matrix).any(axis=0))]
    if missing and name != "mv_fisherz":
        raise ValueError(
            f"Columns {missing} have missing values, which the test {name!r} cannot take. "
            "Drop those rows, or use test='wgcm' or 'mv_fisherz'."
        )


def warn_of_measurements(name: str, table: pd.DataFrame) -> None:
    """A test for categories finds nothing in a column whose values seldom repeat, and does not say so."""
    if name not in _ON_CATEGORIES:
        return
    if names := [repr(label) for label, column in table.items() if column.nunique() > len(column) / 2]:
        warn(
            f"The test {name!r} takes each value for a category, so it will miss the edges of "
            f"{listed(names)}, whose values seldom repeat. Bin those columns, or use test='wgcm'."
        )

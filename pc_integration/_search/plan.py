"""The arguments of a search, checked once at the door."""

from dataclasses import dataclass
from typing import Any, Literal, get_args

from wgcm_ci._border import check_count, check_share

from .._asking import Dataset, make_dataset
from .._knowledge import Knowledge, as_knowledge
from .._time import Lagged, with_lags
from .colliders import Rule

Kind = Literal["skeleton", "pc", "fci", "hybrid", "neighbours"]
Correction = Literal["bh"] | None


@dataclass(frozen=True)
class Plan:
    """All that decides a search's result."""

    kind: Kind
    dataset: Dataset
    alpha: float
    correction: Correction
    max_depth: int
    knowledge: Knowledge
    colliders: Rule
    hidden: bool
    lagged: Lagged | None
    target: int = 0
    """For `neighbours`, its node."""


def make_plan(
    kind: Kind,
    data: Any,
    alpha: Any,
    *,
    test: Any,
    correction: Any,
    max_depth: Any,
    knowledge: Any,
    colliders: Any = "sepset",
    hidden: Any = False,
    lags: Any = None,
    options: dict[str, Any],
) -> Plan:
    """`options` are the test's, `cache_path` among them."""
    alpha = check_share("alpha", alpha)
    depth = None if max_depth is None else check_count("max_depth", max_depth, 0)
    if colliders not in get_args(Rule):
        raise ValueError(f"colliders must be one of {[*get_args(Rule)]}, not {colliders!r}.")
    if correction not in ("bh", None):
        raise ValueError(f"correction must be 'bh', for Benjamini-Hochberg, or None, not {correction!r}.")
    if hidden not in (False, True):
        raise ValueError(f"hidden must be True or False, not {hidden!r}.")
    if hidden and kind != "hybrid":
        raise ValueError("hidden=True is an option of hybrid. Choose that search, or fci without hidden=.")
    if lags is not None and (hidden or kind not in ("hybrid", "pc")):
        raise ValueError("lags= works with hybrid and pc, which assume that no cause is hidden. Choose one.")
    cache_path, lagged = options.pop("cache_path", None), None
    if lags is not None:
        lagged = with_lags(data, lags, knowledge, options, test)
        data, knowledge, options = lagged.table, lagged.knowledge, dict(lagged.options)
    dataset = make_dataset(data, test, cache_path, options)
    depth = len(dataset.labels) if depth is None else depth
    known = as_knowledge(knowledge, dataset.labels)
    return Plan(kind, dataset, alpha, correction, depth, known, colliders, bool(hidden), lagged)

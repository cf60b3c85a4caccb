"""From the command's flags to a learned graph: the knowledge, the test, the search and the bootstrap."""

import csv
import warnings
from argparse import Namespace
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any, NamedTuple

import networkx as nx
import pandas as pd
from causallearn.utils.cit import CIT

from wgcm_ci import WGCM
from wgcm_ci._border import engine_of, listed, make_engine, warn

from .._graph import with_support
from .._io import tidy
from .._knowledge import Knowledge
from .._search import DoubtWarning, bootstrap, fci, hybrid, neighbours, pc
from .._time import is_lagged
from .arguments import WGCM_TESTS
from .inputs import check_variables, describe, read, running, test_options, variables, with_target

SEARCHES = {"pc": pc, "hybrid": hybrid, "fci": fci}
WHOLE_GRAPH_FLAGS = ("algorithm", "hidden", "lags", "colliders", "bootstrap")
SEARCH_FLAGS = (*WHOLE_GRAPH_FLAGS, "correction", "max_depth", "tiers", "require", "forbid", "knowledge")


class Learned(NamedTuple):
    frame: pd.DataFrame
    testing: dict[str, Any]
    """The keywords that give the library its test."""
    table: dict[str, Any]
    """The table's description, for JSON."""
    knowledge: Knowledge
    graph: nx.Graph
    support: nx.DiGraph | None = None

    def regressions(self) -> dict[str, Any]:
        """The keywords for strengths and effects, which need WGCM whichever test made the graph."""
        if isinstance(self.testing["test"], WGCM):
            return self.testing
        if is_lagged(self.graph):
            return {name: value for name, value in self.testing.items() if name not in ("test", "cache_path")}
        with warnings.catch_warnings(action="ignore"):
            return {"test": WGCM(self.frame)}


def learn(
    arguments: Namespace, default: str, target: str | None = None, needed: Sequence[str] = ()
) -> Learned:
    """`default` is the search if no flag chooses one. `needed` are columns that will be asked about later."""
    algorithm = _algorithm(arguments, default)
    known = Knowledge.from_tetrad(arguments.knowledge) if arguments.knowledge else Knowledge()
    stated = _with_flags(known, arguments, [])
    named = [*chain(*stated.required, *stated.forbidden, *stated.tiers)]
    if target is None:
        frame = read(arguments, arguments.keep or None, arguments.drop, named)
    else:
        frame, target = with_target(arguments, named)
    if len(names := variables(arguments, frame)) < 2 - bool(arguments.lags):
        raise ValueError(
            f"a graph needs two columns, but there is only {listed(map(repr, names or frame))}; "
            "if the file has more, give their --separator"
        )
    check_variables(arguments, frame, needed)
    knowledge = _with_flags(known, arguments, names)
    testing, table = make_test(arguments, frame, with_lags=bool(arguments.lags))
    search = {"max_depth": arguments.max_depth, "knowledge": knowledge, **running(arguments)}
    search |= {flag: value for flag in ("colliders", "lags") if (value := getattr(arguments, flag))}
    if arguments.hidden and algorithm == "hybrid":
        search["hidden"] = True
    if arguments.correction:
        search["correction"] = None if arguments.correction == "none" else arguments.correction
    with warnings.catch_warnings():
        if arguments.command != "effect" and not getattr(arguments, "json", False):  # the text lists them
            warnings.simplefilter("ignore", DoubtWarning)
        if target is None:
            graph = SEARCHES[algorithm](frame, arguments.alpha, **testing, **search)
        else:
            graph = neighbours(frame, target, arguments.alpha, **testing, **search)
    support = None
    if arguments.bootstrap:
        kept = {name: value for name, value in testing.items() if name not in ("cache_path", "random_state")}
        support = _support(arguments, frame, algorithm=algorithm, **kept, **search)
    return Learned(
        frame, testing, table, knowledge, graph if support is None else with_support(graph, support), support
    )


def make_test(
    arguments: Namespace, frame: pd.DataFrame, *, with_lags: bool
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The keywords that give the library its test, and the table's description."""
    options = test_options(arguments)
    if arguments.test not in WGCM_TESTS:
        taken = ("random_state", "time", "groups") if with_lags else ("random_state",)
        refuse(
            arguments,
            [name for name in options if name not in taken],
            f"WGCM's options do not apply to --test {arguments.test}",
        )
        engine = None
    elif with_lags:  # the library makes the test, for the table with its past beside it
        with warnings.catch_warnings(action="ignore"):
            engine = make_engine(frame, **options)
    else:
        test = CIT(frame, arguments.test, cache_path=arguments.cache, **options)
        return {"test": test}, describe(arguments, frame, engine_of(test))
    return options | {"test": arguments.test, "cache_path": arguments.cache}, describe(
        arguments, frame, engine
    )


def refuse(arguments: Namespace, names: Iterable[str], reason: str) -> None:
    """Raise if any of these flags was given."""
    values = {f"--{name.replace('_', '-')}": getattr(arguments, name) for name in names}
    if given := [flag for flag, value in values.items() if value not in (None, []) and value is not False]:
        raise ValueError(f"{reason}; leave out {', '.join(given)}")


def _algorithm(arguments: Namespace, default: str) -> str:
    algorithm = arguments.algorithm or ("hybrid" if arguments.hidden else default)
    if algorithm == "pc":
        refuse(arguments, ["hidden"], "pc allows no hidden causes, but hybrid and fci do")
    if algorithm == "fci":
        refuse(arguments, ["lags"], "only hybrid and pc search with lags")
    return algorithm


def _support(arguments: Namespace, frame: pd.DataFrame, **search: Any) -> nx.DiGraph | None:
    """The bootstrap. If it fails, the graph that is already there is still worth having."""
    try:
        return bootstrap(
            frame, arguments.alpha, n_resamples=arguments.bootstrap, random_state=arguments.seed, **search
        )
    except (ValueError, ArithmeticError, RuntimeError, MemoryError) as error:
        # The library's remedy for too few rows is a larger fraction, for which the command has no flag.
        cause = "Half of the rows are too few to search." if "fraction=" in str(error) else str(error)
        warn(f"The bootstrap failed, so the graph is given without it. {cause or 'Memory ran out.'}")
        return None


def _with_flags(known: Knowledge, arguments: Namespace, columns: list[str]) -> Knowledge:
    if len(arguments.tiers) + bool(known.tiers) > 1:
        raise ValueError("give all the tiers in one place, such as --tiers age,sex dose outcome")
    tiers = [
        [word] if word in columns else next(csv.reader([word], skipinitialspace=True))
        for words in arguments.tiers
        for word in words
    ]

    def tidied(groups: list[list[str]]) -> list[Any]:
        return [[tidy(name) for name in group if name] for group in groups]

    return Knowledge(
        required=[*known.required, *tidied(arguments.require)],
        forbidden=[*known.forbidden, *tidied(arguments.forbid)],
        tiers=[*known.tiers, *tidied(tiers)],
    )

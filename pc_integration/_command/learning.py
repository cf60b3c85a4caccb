"""From the command's flags to a learned graph: the knowledge, the test, the search and the bootstrap."""

import csv
import warnings
from argparse import Namespace
from itertools import chain
from typing import Any, NamedTuple

import networkx as nx
import pandas as pd
from causallearn.utils.cit import CIT

from wgcm_ci import WGCM
from wgcm_ci._border import engine_of, listed, warn

from .._graph import with_support
from .._io import tidy
from .._knowledge import Knowledge
from .._search import bootstrap, fci, hybrid, neighbours, pc
from .arguments import WGCM_TESTS
from .inputs import describe, read, running, test_options, variables, with_target

SEARCHES = {"pc": pc, "hybrid": hybrid, "fci": fci}


class Learned(NamedTuple):
    frame: pd.DataFrame
    test: Any
    table: dict[str, Any]
    """The table's description, for JSON."""
    knowledge: Knowledge
    graph: nx.Graph
    support: nx.DiGraph | None = None

    def regressions(self) -> dict[str, Any]:
        """The keywords for strengths and effects, which need WGCM whichever test made the graph."""
        with warnings.catch_warnings(action="ignore"):
            return {"test": self.test if isinstance(self.test, WGCM) else WGCM(self.frame)}


def learn(arguments: Namespace, algorithm: str, target: str | None = None) -> Learned:
    known = Knowledge.from_tetrad(arguments.knowledge) if arguments.knowledge else Knowledge()
    stated = _with_flags(known, arguments, [])
    named = [*chain(*stated.required, *stated.forbidden, *stated.tiers)]
    if target is None:
        frame = read(arguments, arguments.keep or None, arguments.drop, named)
    else:
        frame, target = with_target(arguments, named)
    if len(names := variables(arguments, frame)) < 2:
        raise ValueError(
            f"a graph needs two columns, but there is only {listed(map(repr, names or frame))}; "
            "if the file has more, give their --separator"
        )
    knowledge = _with_flags(known, arguments, names)
    test, own, table = make_test(arguments, frame)
    shared = {"test": test, "max_depth": arguments.max_depth, "knowledge": knowledge, **running(arguments)}
    if arguments.colliders:
        shared["colliders"] = arguments.colliders
    if target is not None:
        graph = neighbours(frame, target, arguments.alpha, **own, **shared)
        return Learned(frame, test, table, knowledge, graph)
    graph = SEARCHES[algorithm](frame, arguments.alpha, **own, **shared)
    support = _support(arguments, frame, algorithm=algorithm, **shared) if arguments.bootstrap else None
    if support is not None:
        graph = with_support(graph, support)
        graph.graph["n_resamples"] = arguments.bootstrap
    return Learned(frame, test, table, knowledge, graph, support)


def make_test(arguments: Namespace, frame: pd.DataFrame) -> tuple[Any, dict[str, Any], dict[str, Any]]:
    """The test, or its name and its options; and the table's description."""
    options = test_options(arguments)
    if arguments.test in WGCM_TESTS:
        test = CIT(frame, arguments.test, cache_path=arguments.cache, **options)
        return test, {}, describe(arguments, frame, engine_of(test))
    if flags := [f"--{name.replace('_', '-')}" for name in options if name != "random_state"]:
        raise ValueError(f"the options of WGCM do not apply to --test {arguments.test}: {', '.join(flags)}")
    return arguments.test, options | {"cache_path": arguments.cache}, describe(arguments, frame, None)


def _support(arguments: Namespace, frame: pd.DataFrame, **search: Any) -> nx.DiGraph | None:
    """The bootstrap. If it fails, the graph that is already there is still worth having."""
    try:
        return bootstrap(
            frame, arguments.alpha, n_resamples=arguments.bootstrap, random_state=arguments.seed, **search
        )
    except (ValueError, ArithmeticError, RuntimeError, MemoryError) as error:
        warn(f"The bootstrap failed, so the graph is given without it. {error or type(error).__name__}")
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

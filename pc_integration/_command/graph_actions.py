"""`wgcm discover`, `report`, `check` and `explain`, which make a graph or ask about one."""

import csv
import dataclasses
import shlex
import warnings
from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from typing import Any

import networkx as nx
import pandas as pd
from causallearn.utils.cit import CIT

from wgcm_ci import WGCM
from wgcm_ci._border import engine_of, listed

from .._analysis import check as check_graph
from .._analysis import explain as explain_pair
from .._analysis import hidden_nodes, implications, strengths
from .._graph import with_strengths, with_support
from .._io import (
    as_json,
    check_destination,
    check_names,
    check_writable,
    named_for,
    node_link,
    read_graph,
    tidy,
    write_graph,
)
from .._knowledge import Knowledge
from .._search import bootstrap, fci, hybrid, neighbours, pc
from . import graph_text, text
from .arguments import WGCM_TESTS
from .inputs import check_distinct, describe, read, running, tell, test_options, variables, with_target

SEARCHES = {"pc": pc, "hybrid": hybrid, "fci": fci}


def discover(arguments: Namespace) -> None:
    for path in arguments.output:
        check_destination(path)
    _check_paths(arguments, arguments.knowledge, *arguments.output)
    if arguments.target is not None and (arguments.algorithm or arguments.bootstrap):
        raise ValueError("--target is a search of its own, which takes no --algorithm or --bootstrap")
    frame, test, table, graph, support = _learn(arguments, arguments.algorithm or "pc", arguments.target)
    try:
        # Another test may take a table that the regressions refuse, such as one of a few rows.
        with suppress(*() if isinstance(test, WGCM) else (ValueError, TypeError)):
            graph = with_strengths(graph, strengths(graph, frame, test=_as_wgcm(test, frame)))
        for path in arguments.output:
            write_graph(graph, path)
            tell(arguments, f"Wrote {path}")
    finally:  # a full disk should not cost the result of a long search
        document = node_link(graph) | {"table": table}
        print(
            as_json(document, ascii_only=True) if arguments.json else graph_text.graph(graph, support), end=""
        )


def report(arguments: Namespace) -> None:
    from .._report import check_page, write_report  # loads matplotlib

    check_page(arguments.output)
    _check_paths(arguments, arguments.knowledge, arguments.output)
    frame, test, _, graph, support = _learn(arguments, arguments.algorithm or "hybrid", None)
    try:
        graph, checked = write_report(
            graph,
            frame,
            arguments.output,
            support=support,
            title="Causal graph" + ("" if arguments.file == Path("-") else f" of {arguments.file.name}"),
            command=shlex.join(["wgcm", *arguments.words]),
            test=_as_wgcm(test, frame),
            running=running(arguments),
            options={},
        )
    finally:
        print(graph_text.graph(graph, support), end="")
    print(checked if isinstance(checked, str) else checked.verdict)
    tell(arguments, f"Wrote {arguments.output}")


def check(arguments: Namespace) -> None:
    _check_paths(arguments, arguments.graph)
    graph = read_graph(arguments.graph)
    implications(graph)  # a graph that cannot be checked is refused before the table is read
    frame = read(arguments, arguments.keep or None, arguments.drop)
    graph = named_for(graph, [*frame, *frame.attrs["left_out"]])
    graph = nx.relabel_nodes(graph, {node: tidy(str(node)) for node in graph})
    hidden = hidden_nodes(graph)
    observed = [node for node in graph if node not in hidden]
    for node in observed:
        if reason := frame.attrs["left_out"].get(node):
            raise ValueError(
                f"the graph's {node!r} was left out ({reason}); to use it, list the columns with --keep"
            )
    check_names(observed, list(frame))
    if unused := [name for name in variables(arguments, frame) if name not in graph]:
        tell(arguments, f"  not in the graph, so not checked: {listed(unused)}")
    frame = frame.drop(columns=unused)
    test, own, table = _make_test(arguments, frame)
    checked = check_graph(graph, frame, arguments.alpha, test=test, **own, **running(arguments))
    if arguments.json:
        names = ("alpha", "consistent", "n_tests", "n_unreliable", "n_skipped")
        fields = {name: getattr(checked, name) for name in names}
        violations = checked.violations.to_dict("records")
        print(text.document("wgcm-check", **fields, violations=violations, table=table), end="")
    else:
        print(checked.verdict, *checked.lines(), sep="\n  ")
        if checked.consistent and "evidence" in graph.graph:
            print(
                "If the graph was learned from these rows, it was chosen to pass. New rows are a fair test."
            )


def explain(arguments: Namespace) -> None:
    graph = read_graph(arguments.graph)
    if "evidence" not in graph.graph:
        raise ValueError(
            f"'{arguments.graph}' holds no evidence; use a .graphml or .json file from 'wgcm discover'"
        )
    names = list(map(str, graph))
    x, y = (name if name in names else tidy(name) for name in (arguments.x, arguments.y))
    check_names([x, y], names)
    found = explain_pair(graph, x, y)
    if arguments.json:
        print(text.document("wgcm-explain", **dataclasses.asdict(found), reliable=found.reliable), end="")
    else:
        print(graph_text.explanation(graph, found), end="")


def _learn(
    arguments: Namespace, algorithm: str, target: str | None
) -> tuple[pd.DataFrame, Any, dict[str, Any], nx.Graph, nx.DiGraph | None]:
    """The table, its test, its description, the graph, and the bootstrap if it was asked for."""
    known = Knowledge.from_tetrad(arguments.knowledge) if arguments.knowledge else Knowledge()
    if target is None:
        frame = read(arguments, arguments.keep or None, arguments.drop)
    else:
        frame, target = with_target(arguments)
    if len(names := variables(arguments, frame)) < 2:
        raise ValueError(
            f"a graph needs two columns, but there is only {listed(map(repr, names or frame))}; "
            "if the file has more, give their --separator"
        )
    knowledge = _with_flags(known, arguments, names)
    test, own, table = _make_test(arguments, frame)
    shared = {"test": test, "max_depth": arguments.max_depth, "knowledge": knowledge, **running(arguments)}
    if target is not None:
        return frame, test, table, neighbours(frame, target, arguments.alpha, **own, **shared), None
    graph = SEARCHES[algorithm](frame, arguments.alpha, **own, **shared)
    support = None
    if arguments.bootstrap:
        shared |= {"algorithm": algorithm, "n_resamples": arguments.bootstrap}
        support = bootstrap(frame, arguments.alpha, random_state=arguments.seed, **shared)
        graph = with_support(graph, support)
        graph.graph["n_resamples"] = arguments.bootstrap
    return frame, test, table, graph, support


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


def _make_test(arguments: Namespace, frame: pd.DataFrame) -> tuple[Any, dict[str, Any], dict[str, Any]]:
    """The test, or its name and its options; and the table's description."""
    options = test_options(arguments)
    if arguments.test in WGCM_TESTS:
        test = CIT(frame, arguments.test, cache_path=arguments.cache, **options)
        return test, {}, describe(arguments, frame, engine_of(test))
    if options.keys() != {"random_state"}:
        raise ValueError(
            "--variant, --regressor, --nan-policy, --groups and --time "
            f"do not apply to --test {arguments.test}"
        )
    return arguments.test, options | {"cache_path": arguments.cache}, describe(arguments, frame, None)


def _as_wgcm(test: Any, frame: pd.DataFrame) -> WGCM:
    """Strengths need its regressions, whichever test made the graph."""
    with warnings.catch_warnings(action="ignore"):
        return test if isinstance(test, WGCM) else WGCM(frame)


def _check_paths(arguments: Namespace, *others: Path | None) -> None:
    if arguments.cache:
        check_writable(arguments.cache)
    check_distinct(arguments.file, arguments.cache, *others)

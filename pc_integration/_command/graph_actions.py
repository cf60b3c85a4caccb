"""`wgcm discover`, `report`, `check` and `explain`, which make a graph or ask about one."""

import dataclasses
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

import networkx as nx

from wgcm_ci._border import listed

from .._analysis import check as check_graph
from .._analysis import explain as explain_pair
from .._analysis import hidden_nodes, implications, strengths
from .._graph import with_strengths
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
from .._knowledge import as_knowledge
from . import graph_text, text
from .arguments import WGCM_TESTS
from .inputs import check_distinct, read, running, tell, variables
from .learning import learn, make_test

_RECOMMENDATION = "This search is pc. We recommend --algorithm hybrid, which is more accurate on real tables."


def discover(arguments: Namespace) -> None:
    for path in arguments.output:
        check_destination(path)
    _check_paths(arguments, arguments.knowledge, *arguments.output)
    of_whole_graphs = ("algorithm", "bootstrap", "colliders")
    if arguments.target is not None and (
        flags := [name for name in of_whole_graphs if getattr(arguments, name)]
    ):
        raise ValueError(f"--target is a search of its own, which takes no --{flags[0]}")
    learned = learn(arguments, arguments.algorithm or "pc", arguments.target)
    if arguments.algorithm is None and arguments.target is None:
        tell(arguments, _RECOMMENDATION)
    graph = learned.graph
    try:
        # Another test may take a table that the regressions refuse, such as one of a few rows.
        with suppress(*() if arguments.test in WGCM_TESTS else (ValueError, TypeError)):
            graph = with_strengths(graph, strengths(graph, learned.frame, **learned.regressions()))
        for path in arguments.output:
            write_graph(graph, path)
            tell(arguments, f"Wrote {path}")
    finally:  # a full disk should not cost the result of a long search
        if arguments.json:
            print(as_json(node_link(graph) | {"table": learned.table}, ascii_only=True), end="")
        else:
            print(graph_text.graph(graph, learned.support), end="")


def report(arguments: Namespace) -> None:
    from .._report import Origin, check_page, write_report  # loads matplotlib

    check_page(arguments.output)
    _check_paths(arguments, arguments.knowledge, arguments.output)
    learned = learn(arguments, arguments.algorithm or "hybrid")
    graph = learned.graph
    try:
        tiers = as_knowledge(learned.knowledge, [*variables(arguments, learned.frame)]).tiers
        graph, checked = write_report(
            graph,
            learned.frame,
            arguments.output,
            support=learned.support,
            title="Causal graph" + ("" if arguments.file == Path("-") else f" of {arguments.file.name}"),
            origin=Origin(["wgcm", *arguments.words], tiers if arguments.tiers or not tiers else None),
            running=running(arguments),
            options=learned.regressions(),
        )
    finally:
        print(graph_text.graph(graph, learned.support), end="")
    print(checked if isinstance(checked, str) else checked.verdict)
    tell(arguments, f"Wrote {arguments.output}")


def check(arguments: Namespace) -> None:
    _check_paths(arguments, arguments.graph)
    graph = read_graph(arguments.graph)
    implications(graph)  # a graph that cannot be checked is refused before the table is read
    frame = read(arguments, arguments.keep or None, arguments.drop, map(str, graph))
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
    test, own, table = make_test(arguments, frame)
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


def _check_paths(arguments: Namespace, *others: Path | None) -> None:
    if arguments.cache:
        check_writable(arguments.cache)
    check_distinct(arguments.file, arguments.cache, *others)

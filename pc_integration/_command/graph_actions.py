"""`wgcm discover`, `report`, `effect`, `check` and `explain`, which make a graph or ask about one."""

import dataclasses
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

import networkx as nx
import pandas as pd

from wgcm_ci import WGCMWarning
from wgcm_ci._border import listed

from .._analysis import check as check_graph
from .._analysis import explain_pair, hidden_nodes, implications, strengths
from .._effects import find_effect
from .._graph import edges_of, with_strengths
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
from .._knowledge import Knowledge, as_knowledge
from .._time import collapse, is_lagged
from . import graph_text, text
from .arguments import WGCM_TESTS, with_flags
from .inputs import AS_GROUPS, check_distinct, check_variables, read, running, tell, variables
from .learning import SEARCH_FLAGS, WHOLE_GRAPH_FLAGS, Learned, learn, make_test, refuse

_RECOMMENDATION = "This search is pc. We recommend --algorithm hybrid, which is more accurate on real tables."


def discover(arguments: Namespace) -> None:
    for path in arguments.output:
        check_destination(path)
    _check_paths(arguments, arguments.knowledge, *arguments.output)
    if arguments.target is not None:
        arguments.bootstrap = arguments.bootstrap or None  # 0 asks for none
        refuse(arguments, WHOLE_GRAPH_FLAGS, "--target is a search of its own")
    learned = learn(arguments, "pc", arguments.target)
    if arguments.algorithm is None and arguments.target is None and not arguments.hidden:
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
    outcome = arguments.outcome and tidy(arguments.outcome)
    learned = learn(arguments, "hybrid", needed=[outcome] if outcome else [])
    graph = learned.graph
    try:
        tiers = as_knowledge(
            Knowledge(tiers=learned.knowledge.tiers), [*variables(arguments, learned.frame)]
        ).tiers
        # Not the reader's warnings, which may quote lines of the file.
        warned = [
            message for message, category in arguments.warned.items() if issubclass(category, WGCMWarning)
        ]
        graph, checked = write_report(
            graph,
            learned.frame,
            arguments.output,
            support=learned.support,
            title="Causal graph" + ("" if arguments.file == Path("-") else f" of {arguments.file.name}"),
            origin=Origin(
                ["wgcm", *arguments.words],
                tiers if arguments.tiers or not tiers else None,
                warned,
                with_flags,
            ),
            outcome=outcome,
            running=running(arguments),
            options=learned.regressions(),
        )
    finally:
        print(graph_text.graph(graph, learned.support), end="")
    print("\n" + (f"Not checked. {checked}" if isinstance(checked, str) else checked.verdict))
    tell(arguments, f"Wrote {arguments.output}")


def effect(arguments: Namespace) -> None:
    _check_paths(arguments, arguments.knowledge, arguments.graph)
    cause, outcome = tidy(arguments.cause), tidy(arguments.outcome)
    if arguments.graph:
        refuse(arguments, SEARCH_FLAGS, "with --graph there is no search")
        graph, frame = _with_table(arguments, read_graph(arguments.graph), "used")
        learned = Learned(frame, *make_test(arguments, frame, with_lags=is_lagged(graph)), Knowledge(), graph)
    else:
        learned = learn(arguments, "hybrid", needed=[outcome] if arguments.lags else [cause, outcome])
        tell(
            arguments,
            f"Learned {text.counted(len(edges_of(learned.graph)), 'edge')}. 'wgcm report' shows them.",
        )
    check_names([cause, outcome], list(map(str, learned.graph)))
    question = {"cause": cause, "outcome": outcome, "alpha": arguments.alpha}
    found = find_effect(
        learned.graph, learned.frame, **question, interface="command", **learned.regressions()
    )
    if arguments.json:
        answer = {name: getattr(found, name) for name in ("identified", "reason", "summary", "cautions")}
        estimates = found.estimates.to_dict("records")
        print(
            text.document("wgcm-effect", **question, **answer, estimates=estimates, table=learned.table),
            end="",
        )
    else:
        print(found)


def check(arguments: Namespace) -> None:
    _check_paths(arguments, arguments.graph)
    graph = read_graph(arguments.graph)
    implications(graph)  # a graph that cannot be checked is refused before the table is read
    graph, frame = _with_table(arguments, graph, "checked")
    testing, table = make_test(arguments, frame, with_lags=is_lagged(graph))
    checked = check_graph(graph, frame, arguments.alpha, **testing, **running(arguments))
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
    found = explain_pair(graph, x, y, "command")
    if arguments.json:
        print(text.document("wgcm-explain", **dataclasses.asdict(found), reliable=found.reliable), end="")
    else:
        print(graph_text.explanation(graph, found), end="")


def _with_table(arguments: Namespace, graph: nx.Graph, purpose: str) -> tuple[nx.Graph, pd.DataFrame]:
    """A graph from a file, with the table's spelling of its names, and the columns that it speaks of."""
    if is_lagged(graph):
        for role in ("time", "groups"):  # its lags mean nothing without those of its search
            remembered = graph.graph.get(role, "").removesuffix(AS_GROUPS)
            setattr(arguments, role, getattr(arguments, role) or remembered or None)
    frame = read(arguments, arguments.keep or None, arguments.drop, graph)
    graph = named_for(graph, [*frame, *frame.attrs["left_out"]])
    graph = nx.relabel_nodes(graph, {node: tidy(str(node)) for node in graph})
    columns, hidden = collapse(graph) if is_lagged(graph) else graph, hidden_nodes(graph)
    check_variables(arguments, frame, [node for node in columns if node not in hidden])
    if unused := [name for name in variables(arguments, frame) if name not in columns]:
        tell(arguments, f"  not in the graph, so not {purpose}: {listed(unused)}")
    return graph, frame.drop(columns=unused)


def _check_paths(arguments: Namespace, *others: Path | None) -> None:
    if arguments.cache:
        check_writable(arguments.cache)
    check_distinct(arguments.file, arguments.cache, *others)

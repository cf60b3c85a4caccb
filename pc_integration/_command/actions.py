"""What `wgcm discover`, `wgcm test` and `wgcm select` do. Each loads the slow libraries only if it must."""

import dataclasses
import sys
import warnings
from argparse import Namespace
from collections.abc import Callable
from itertools import combinations
from pathlib import Path
from typing import Any

import pandas as pd

from wgcm_ci import feature_significance
from wgcm_ci._border import Engine, engine_of, make_engine, write_atomically

from .._graph import with_support
from .._io import (
    TableWarning,
    as_json,
    check_destination,
    check_names,
    check_writable,
    node_link,
    read_table,
    tidy,
    write_graph,
)
from . import text
from .arguments import WGCM_TESTS

_JSON_VERSION = 1


def discover(arguments: Namespace) -> None:
    from causallearn.utils.cit import CIT

    from .._knowledge import Knowledge
    from .._search import bootstrap, fci, pc

    for path in arguments.output:
        check_destination(path)
    if arguments.cache:
        check_writable(arguments.cache)
    _check_distinct(arguments.file, arguments.knowledge, arguments.cache, *arguments.output)
    knowledge = Knowledge.from_tetrad(arguments.knowledge) if arguments.knowledge else None
    frame = _read(arguments, arguments.keep or None, arguments.drop)
    if frame.shape[1] < 2:
        raise ValueError(
            f"a graph needs two columns, but there is only {frame.columns[0]!r}; "
            "if the file has more, give their --separator"
        )
    if arguments.test in WGCM_TESTS:
        test = CIT(frame, arguments.test, cache_path=arguments.cache, **_test_options(arguments))
        table, own = _describe(arguments, frame, engine_of(test)), {}
    elif arguments.variant or arguments.regressor or arguments.nan_policy:
        raise ValueError(f"--variant, --regressor and --nan-policy do not apply to --test {arguments.test}")
    else:
        test, table = arguments.test, _describe(arguments, frame, None)
        own = {"cache_path": arguments.cache, "random_state": arguments.seed}

    shared = {"test": test, "max_depth": arguments.max_depth, "knowledge": knowledge, **_running(arguments)}
    graph = {"pc": pc, "fci": fci}[arguments.algorithm](frame, arguments.alpha, **own, **shared)
    support = None
    if arguments.bootstrap:
        shared |= {"algorithm": arguments.algorithm, "n_resamples": arguments.bootstrap}
        support = bootstrap(frame, arguments.alpha, random_state=arguments.seed, **shared)
        graph = with_support(graph, support)
        graph.graph["n_resamples"] = arguments.bootstrap
    try:
        for path in arguments.output:
            write_graph(graph, path)
            _tell(arguments, f"Wrote {path}")
    finally:  # a full disk should not cost the result of a long search
        document = node_link(graph) | {"table": table}
        print(as_json(document, ascii_only=True) if arguments.json else text.graph(graph, support), end="")


def test(arguments: Namespace) -> None:
    _check_plot(arguments)
    x, y, *given = names = [tidy(name) for name in (arguments.x, arguments.y, *arguments.given)]
    frame = _read(arguments, names, [])
    made = make_engine(frame, **_test_options(arguments))
    table = _describe(arguments, frame, made)
    result = made.result(x, y, given)
    if arguments.plot:
        from wgcm_ci import WGCM

        from .._drawing import draw_test, test_axes

        with warnings.catch_warnings(action="ignore"):  # they were given above
            drawn = WGCM(frame, **_test_options(arguments))
            _plot(arguments, lambda figure: draw_test(drawn, x, y, given, ax=test_axes(figure)))
    question = {"x": x, "y": y, "given": given, "alpha": arguments.alpha}
    if arguments.json:
        answer = {"dependent": result.pvalue <= arguments.alpha, **dataclasses.asdict(result)}
        _print_json("wgcm-test", **question, **answer, table=table)
    else:
        print(text.test(result, **question), end="")


def select(arguments: Namespace) -> None:
    _check_plot(arguments)
    target = tidy(arguments.target)
    if target in map(tidy, arguments.drop):
        raise ValueError(f"{target!r} is the target, so it cannot be dropped")
    frame = _read(arguments, [*arguments.keep, target] if arguments.keep else None, arguments.drop)
    if reason := frame.attrs["left_out"].get(target):
        raise ValueError(
            f"the target {target!r} was left out ({reason}); to use it, list the columns with --keep"
        )
    check_names([target], list(frame))
    if frame.shape[1] < 2:
        raise ValueError(f"there is no column beside the target {target!r} to select from")
    options = _test_options(arguments)
    with warnings.catch_warnings(action="ignore"):  # feature_significance gives the same warnings
        table = _describe(arguments, frame, make_engine(frame, **options))
    question = {"alpha": arguments.alpha, "correction": arguments.correction}
    found = feature_significance(
        frame.drop(columns=target), frame[target], **question, **_running(arguments), **options
    )
    if arguments.plot:
        from .._drawing import draw_significance, significance_axes

        _plot(
            arguments,
            lambda figure: draw_significance(found, top=None, ax=significance_axes(figure, found.index)),
        )
    if arguments.json:
        predictors = [{"name": name, **row} for name, row in found.to_dict("index").items()]
        _print_json("wgcm-select", target=target, **question, predictors=predictors, table=table)
    else:
        print(text.selection(found, target), end="")


ACTIONS = {"discover": discover, "test": test, "select": select}


def _read(arguments: Namespace, keep: list[str] | None, drop: list[str]) -> pd.DataFrame:
    flags = (
        "categorical",
        "missing",
        "header_line",
        "skip_lines",
        "separator",
        "decimal",
        "encoding",
        "sheet",
    )
    with warnings.catch_warnings():
        if not arguments.quiet:  # the report says the same, a line for each point
            warnings.simplefilter("ignore", TableWarning)
        options = {flag: getattr(arguments, flag) for flag in flags}
        frame = read_table(arguments.file, columns=keep, drop=drop, **options)
    _tell(arguments, text.reading(arguments.file, frame))
    return frame


def _describe(arguments: Namespace, frame: pd.DataFrame, made: Engine | None) -> dict[str, Any]:
    """Say how the test sees each column, and return all that is known of the table, for JSON."""
    stored = {
        name: "number" if dtype.kind in "iuf" else "categorical" for name, dtype in frame.dtypes.items()
    }
    types = stored if made is None else made.column_types
    _tell(arguments, text.column_types(types))
    return {"rows": len(frame), "columns": types, **frame.attrs}


def _test_options(arguments: Namespace) -> dict[str, Any]:
    chosen = {name: getattr(arguments, name) for name in ("variant", "regressor", "nan_policy")}
    return {name: value for name, value in chosen.items() if value} | {"random_state": arguments.seed}


def _running(arguments: Namespace) -> dict[str, Any]:
    return {"n_jobs": arguments.jobs, "progress": False if arguments.quiet else None}


def _check_distinct(*paths: Path | None) -> None:
    for first, second in combinations(filter(None, paths), 2):
        both_exist = first.exists() and second.exists()
        if first.samefile(second) if both_exist else first.resolve() == second.resolve():
            raise ValueError(f"'{second}' is named twice, and would be overwritten; choose another file")


def _check_plot(arguments: Namespace) -> None:
    if arguments.plot:
        if arguments.plot.suffix.lower() not in (".png", ".svg"):
            raise ValueError(f"Cannot write '{arguments.plot}': a plot's extension must be .png or .svg.")
        check_writable(arguments.plot)
        _check_distinct(arguments.file, arguments.plot)


def _plot(arguments: Namespace, paint: Callable[[Any], object]) -> None:
    from .._drawing import render

    write_atomically(arguments.plot, render(paint, arguments.plot.suffix[1:].lower()))
    _tell(arguments, f"Wrote {arguments.plot}")


def _tell(arguments: Namespace, message: str) -> None:
    if not arguments.quiet:
        print(message, file=sys.stderr)


def _print_json(name: str, **content: Any) -> None:
    print(as_json({"format": name, "version": _JSON_VERSION, **content}, ascii_only=True), end="")

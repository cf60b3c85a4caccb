"""`wgcm test` and `wgcm select`, which ask about columns. They load a slow library only if they must."""

import dataclasses
import warnings
from argparse import Namespace
from collections.abc import Callable
from typing import Any

from wgcm_ci import feature_significance
from wgcm_ci._border import make_engine, write_atomically

from .._io import check_writable, tidy
from . import text
from .inputs import check_distinct, describe, read, running, tell, test_options, variables, with_target


def test(arguments: Namespace) -> None:
    _check_plot(arguments)
    x, y, *given = names = [tidy(name) for name in (arguments.x, arguments.y, *arguments.given)]
    frame = read(arguments, names, [], given)
    made = make_engine(frame, **test_options(arguments))
    table = describe(arguments, frame, made)
    result = made.result(x, y, given)
    if arguments.plot:
        from wgcm_ci import WGCM

        from .._drawing import draw_test, test_axes

        with warnings.catch_warnings(action="ignore"):  # they were given above
            drawn = WGCM(frame, **test_options(arguments))
            _plot(arguments, lambda figure: draw_test(drawn, x, y, given, ax=test_axes(figure)))
    question = {"x": x, "y": y, "given": given, "alpha": arguments.alpha}
    if arguments.json:
        answer = {"dependent": result.pvalue <= arguments.alpha, **dataclasses.asdict(result)}
        print(text.document("wgcm-test", **question, **answer, table=table), end="")
    else:
        print(text.test(result, **question), end="")


def select(arguments: Namespace) -> None:
    _check_plot(arguments)
    frame, target = with_target(arguments)
    if len(variables(arguments, frame)) < 2:
        raise ValueError(f"there is no column beside the target {target!r} to select from")
    options = test_options(arguments)
    with warnings.catch_warnings(action="ignore"):  # feature_significance gives the same warnings
        table = describe(arguments, frame, make_engine(frame, **options))
    question = {"alpha": arguments.alpha, "correction": arguments.correction}
    found = feature_significance(
        frame.drop(columns=target), frame[target], **question, **running(arguments), **options
    )
    if arguments.plot:
        from .._drawing import draw_significance, significance_axes

        _plot(
            arguments,
            lambda figure: draw_significance(found, top=None, ax=significance_axes(figure, found.index)),
        )
    if arguments.json:
        predictors = [{"name": name, **row} for name, row in found.to_dict("index").items()]
        print(
            text.document("wgcm-select", target=target, **question, predictors=predictors, table=table),
            end="",
        )
    else:
        print(text.selection(found, target), end="")


def _check_plot(arguments: Namespace) -> None:
    if arguments.plot:
        if arguments.plot.suffix.lower() not in (".png", ".svg", ".pdf"):
            raise ValueError(
                f"Cannot write '{arguments.plot}': a plot's extension must be .pdf, .png or .svg."
            )
        check_writable(arguments.plot)
        check_distinct(arguments.file, arguments.plot)


def _plot(arguments: Namespace, paint: Callable[[Any], object]) -> None:
    from .._drawing import render

    write_atomically(arguments.plot, render(paint, arguments.plot.suffix[1:].lower()))
    tell(arguments, f"Wrote {arguments.plot}")

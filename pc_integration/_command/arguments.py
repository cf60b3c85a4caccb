"""The command's options and their help. This module imports no numerical library."""

import argparse
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any, NoReturn

WGCM_TESTS = ("wgcm", "wgcm_fix", "wgcm_est", "gcm")

_EXAMPLES = {
    "discover": """\
  wgcm discover data.csv --output graph.png
  wgcm discover data.xlsx --algorithm fci --drop batch --bootstrap 50 --jobs -1""",
    "test": "  wgcm test data.csv sleep grade --given stress age",
    "select": "  wgcm select data.csv --target grade",
}
_EDGES = """\
edges:
  A --> B   A causes B
  A --- B   one causes the other; the data cannot tell which
  A o-> B   A causes B, or they share a hidden cause, or both (FCI)
  A <-> B   they share a hidden cause, and neither causes the other (FCI)
  A o-o B   any of the above (FCI)

"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"wgcm: error: {message} (see '{self.prog} --help')\n")


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="wgcm",
        description="Causal graphs and tests of conditional independence from a table,\n"
        "with the weighted generalised covariance measure.",
        epilog="examples:\n" + "\n".join(_EXAMPLES.values()) + "\n\n'wgcm COMMAND --help' lists the options.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"wgcm {version('wgcm-ci')}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, needed, summary, add_own in [
        ("discover", "", "learn a causal graph from a table", _add_discover),
        ("test", "X Y ", "test whether two columns are independent given others", _add_test),
        (
            "select",
            "--target COLUMN ",
            "find the columns that tell about a target, given all the others",
            _add_select,
        ),
    ]:
        command = commands.add_parser(
            name,
            help=summary,
            description=f"{summary.capitalize()}.",
            usage=f"wgcm {name} FILE {needed}[options]",
            prog=f"wgcm {name}",
            epilog=f"{_EDGES if name == 'discover' else ''}examples:\n{_EXAMPLES[name]}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # an abbreviation would break as soon as a like option is added
        )
        command.add_argument("file", type=_path, metavar="FILE", help="CSV, TSV, plain text, xlsx or Parquet")
        add_own(command.add_argument)
        _add_shared(command)
    return parser


def _add_discover(add: Callable[..., Any]) -> None:
    add(
        "-o",
        "--output",
        type=_path,
        action="append",
        default=[],
        metavar="FILE",
        help="write the graph as .graphml, .json, .csv, .dot, .svg or .png; may be repeated",
    )
    add("--algorithm", choices=["pc", "fci"], default="pc", help="fci allows hidden causes (default: pc)")
    add(
        "--test",
        default="wgcm",
        metavar="NAME",
        help=f"{', '.join(WGCM_TESTS)}, or causal-learn's fisherz, chisq, kci, rcit, ... (default: wgcm)",
    )
    _add_alpha(add, "a smaller value gives fewer edges")
    add("--max-depth", "--depth", type=_whole(0), metavar="N", help="condition on at most N columns")
    add(
        "--knowledge",
        type=_path,
        metavar="FILE",
        help="tiers, required and forbidden edges (Tetrad's format)",
    )
    add("--bootstrap", type=_whole(0), metavar="N", help="say how often N random halves give each edge")
    add("--cache", type=_path, metavar="FILE", help="keep results of tests here, to resume or rerun quickly")
    _add_jobs(add)
    _add_choice_of_columns(add)


def _add_test(add: Callable[..., Any]) -> None:
    add("x", metavar="X", help="a column's name")
    add("y", metavar="Y", help="another column's name")
    _add_list(add, "--given", "COLUMN", "the columns to condition on")
    _add_alpha(add, "the level of the test")
    add("--plot", type=_path, metavar="FILE", help="plot the residual products as .png or .svg")


def _add_select(add: Callable[..., Any]) -> None:
    add("--target", required=True, metavar="COLUMN", help="the response")
    _add_alpha(add, "the level after the correction")
    add(
        "--correction",
        choices=["holm", "bh"],
        default="holm",
        help="holm bounds the chance of any false find, bh their share (default: holm)",
    )
    add("--plot", type=_path, metavar="FILE", help="plot the p-values as .png or .svg")
    _add_jobs(add)
    _add_choice_of_columns(add)


def _add_shared(command: argparse.ArgumentParser) -> None:
    add: Callable[..., Any] = command.add_argument
    _add_list(add, "--categorical", "COLUMN", "columns whose numbers are labels, with no order")
    add("--json", action="store_true", help="print the result as JSON")
    add("-q", "--quiet", action="store_true", help="print only warnings and errors on stderr")

    add = command.add_argument_group("the WGCM test").add_argument
    add("--variant", choices=["extended", "fix", "est", "fix+est", "gcm"], help="(default: extended)")
    add("--regressor", choices=["auto", "spline", "lightgbm", "linear"], help="(default: auto)")
    add(
        "--nan-policy", choices=["omit", "raise"], help="omit incomplete rows test by test (default), or stop"
    )
    add("--seed", type=_whole(0), default=0, metavar="N", help="seeds splits and resamples (default: 0)")

    add = command.add_argument_group("reading the file (worked out from its content by default)").add_argument
    add("--separator", metavar="CHAR", help="one character, 'tab' or 'blank'")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, '.' or ','")
    add("--encoding", metavar="NAME", help="such as utf-8 or cp1252")
    add("--header-line", type=_whole(0), metavar="N", help="the line with the names, from 1; 0 for none")
    _add_list(add, "--skip-lines", "N", "lines to ignore, from 1", type=_whole(1))
    _add_list(add, "--missing", "MARK", "further marks for a missing value, such as -999")
    add("--sheet", metavar="NAME", help="a workbook's sheet (default: the largest)")


def _add_alpha(add: Callable[..., Any], meaning: str) -> None:
    add("--alpha", type=_level, default=0.05, metavar="P", help=f"{meaning} (default: 0.05)")


def _add_jobs(add: Callable[..., Any]) -> None:
    help = "worker processes, or -1 for one a core (default: 1)"
    add("-j", "--jobs", "--workers", type=_jobs, default=1, metavar="N", help=help)


def _add_choice_of_columns(add: Callable[..., Any]) -> None:
    _add_list(add, "--keep", "COLUMN", "use only these columns, even if they look like identifiers")
    _add_list(add, "--drop", "COLUMN", "leave these columns out")


def _add_list(add: Callable[..., Any], flag: str, item: str, help: str, **more: Any) -> None:
    add(flag, nargs="+", action="extend", default=[], metavar=item, help=help, **more)


def _path(text: str) -> Path:
    return Path(text).expanduser()


def _whole(least: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(f"must be a whole number from {least}, not {text!r}")
        return int(text)

    return parse


def _jobs(text: str) -> int:
    return -1 if text == "-1" else _whole(1)(text)


def _level(text: str) -> float:
    try:
        if 0 < float(text) < 1:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"must be a number between 0 and 1, such as 0.05, not {text!r}")

"""The command's options and their help. This module imports no numerical library."""

import argparse
import re
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any, NoReturn

WGCM_TESTS = ("wgcm", "wgcm_fix", "wgcm_est", "gcm")
ROW_ORDER = "(row order)"  # the column that a bare --time adds

# The library's remedies name Python's keywords; these have a flag of the same name. The reader's
# remedies, such as time='day', already stand beside their flag.
_KEYWORD = re.compile(
    r"(?<= )(?:(test|variant|regressor|nan_policy|correction|colliders)=('[\w+]+')"
    r"|(trend|hidden)=True|(seasons|lags|max_depth|n_jobs)=(-?\d+(?:\.\d+)?)"
    r"""|(groups|time|seasons|lags|max_depth|categorical|knowledge|n_jobs)=(?![\w'"\[]))(?: \(--[\w -]+\))?"""
)

_TABLES = "a table: text, Excel, ODS, Parquet, Feather, Stata, SPSS, SAS or ARFF, packed or not; - for stdin"
_EXAMPLES = {
    "report": "  wgcm report data.csv -o report.html --tiers age,sex sleep,stress grade",
    "discover": """\
  wgcm discover data.csv --algorithm hybrid --output graph.png
  wgcm discover data.xlsx --hidden --drop batch --bootstrap 50 --jobs -1
  wgcm discover weather.csv --algorithm hybrid --time day --lags 3
  wgcm discover data.csv --target grade""",
    "effect": """\
  wgcm effect data.csv sleep grade --tiers age,sex sleep,stress grade
  wgcm effect data.csv sleep grade --graph my_graph.dot""",
    "check": "  wgcm check data.csv my_graph.dot",
    "explain": "  wgcm explain graph.json sleep grade",
    "test": "  wgcm test data.csv sleep grade --given stress age",
    "select": "  wgcm select data.csv --target grade",
}
_EDGES = """\
edges:
  A --> B   A causes B
  A --- B   one causes the other; the data cannot tell which
  A o-> B   A causes B, or they share a hidden cause, or both (--hidden, fci)
  A <-> B   they share a hidden cause, and neither causes the other (--hidden, fci)
  A o-o B   any of the above (--hidden, fci)

"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"wgcm: error: {message} (see '{self.prog} --help')\n")


def with_flags(message: str) -> str:
    """A message of the library, with its remedies as a user of the command would type them."""

    def as_flag(keyword: re.Match[str]) -> str:
        return "--" + " ".join(filter(None, keyword.groups())).replace("n_jobs", "jobs").replace(
            "_p", "-p"
        ).replace("_d", "-d")

    return _KEYWORD.sub(as_flag, message).replace("explain(graph, a, b)", "'wgcm explain' or the report")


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
        ("report", "FILE -o PAGE", "learn a graph, and write one HTML page about it to share", _add_report),
        ("discover", "FILE", "learn a causal graph from a table", _add_discover),
        ("effect", "FILE CAUSE OUTCOME", "estimate how much one column changes another", _add_effect),
        ("check", "FILE GRAPH", "test whether a table contradicts a graph", _add_check),
        ("explain", "GRAPH X Y", "say why a saved graph joins two columns, or why not", _add_explain),
        ("test", "FILE X Y", "test whether two columns are independent given others", _add_test),
        (
            "select",
            "FILE --target COLUMN",
            "find the columns that tell about a target, given all the others",
            _add_select,
        ),
    ]:
        command = commands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            usage=f"wgcm {name} {needed} [options]",
            prog=f"wgcm {name}",
            epilog=f"{_EDGES if name == 'discover' else ''}examples:\n{_EXAMPLES[name]}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # an abbreviation would break as soon as a like option is added
        )
        if reads_a_table := needed.startswith("FILE"):
            command.add_argument("file", type=_path, metavar="FILE", help=_TABLES)
        add_own(command.add_argument)
        if name != "report":
            command.add_argument("--json", action="store_true", help="print the result as JSON")
        command.add_argument(
            "-q", "--quiet", action="store_true", help="print only warnings and errors on stderr"
        )
        if reads_a_table:
            _add_shared(command)
    return parser


def _add_report(add: Callable[..., Any]) -> None:
    add("-o", "--output", type=_path, required=True, metavar="PAGE", help="the .html file to write")
    add("--outcome", metavar="COLUMN", help="also estimate how much each of its causes changes this column")
    _add_search(add, "hybrid")


def _add_effect(add: Callable[..., Any]) -> None:
    add("cause", metavar="CAUSE", help="a column's name; with lags, also such as 'rain (t-2)'")
    add("outcome", metavar="OUTCOME", help="the column that it may change")
    add("--graph", type=_path, metavar="GRAPH", help="use this graph, in place of learning one")
    _add_search(add, "hybrid", "the search's level, and the chance that the interval misses")


def _add_discover(add: Callable[..., Any]) -> None:
    add(
        "-o",
        "--output",
        type=_path,
        action="append",
        default=[],
        metavar="FILE",
        help="write the graph as .graphml, .json, .csv, .dot, .svg, .png or .pdf; may be repeated",
    )
    add("--target", metavar="COLUMN", help="find only this column's direct causes and effects")
    _add_search(add, "pc")


def _add_search(
    add: Callable[..., Any], algorithm: str, alpha: str = "a smaller value gives fewer edges"
) -> None:
    add(
        "--algorithm",
        choices=["pc", "hybrid", "fci"],
        help=f"the search; we recommend hybrid (default: {algorithm})",
    )
    add(
        "--hidden",
        action="store_true",
        help="allow common causes that the table lacks; uses hybrid unless you choose fci",
    )
    add("--lags", type=_whole(1), metavar="N", help="with --time, find causes up to N steps earlier")
    _add_alpha(add, alpha)
    add(
        "--correction",
        choices=["bh", "none"],
        help="with bh, alpha bounds the expected share of false edges (default: bh for hybrid, else none)",
    )
    add(
        "--colliders",
        choices=["contrast", "max_p", "conservative", "sepset"],
        help="how tests find colliders; conservative directs fewer edges (default: contrast)",
    )
    add("--max-depth", "--depth", type=_whole(0), metavar="N", help="condition on at most N columns")
    add(
        "--tiers",
        nargs="+",
        action="append",
        default=[],
        metavar="A,B",
        help="columns in order of time, such as age,sex dose outcome: none causes one in an earlier tier",
    )
    pairs = {"nargs": 2, "action": "append", "default": [], "metavar": ("CAUSE", "EFFECT")}
    add("--require", **pairs, help="an arrow that the graph must have; may be repeated")
    add("--forbid", **pairs, help="an arrow that the graph must not have; may be repeated")
    add("--knowledge", type=_path, metavar="FILE", help="the same three from a file in Tetrad's format")
    add("--bootstrap", type=_whole(0), metavar="N", help="say how often N random halves give each edge")
    _add_many_tests(add)
    _add_choice_of_columns(add)


def _add_check(add: Callable[..., Any]) -> None:
    add("graph", type=_path, metavar="GRAPH", help="GraphML, JSON, DOT, or a list of causes and effects")
    _add_alpha(add, "the chance that a true graph fails")
    _add_many_tests(add)
    _add_choice_of_columns(add)


def _add_explain(add: Callable[..., Any]) -> None:
    add("graph", type=_path, metavar="GRAPH", help="a .graphml or .json file from 'wgcm discover'")
    _add_pair(add)


def _add_pair(add: Callable[..., Any]) -> None:
    add("x", metavar="X", help="a column's name")
    add("y", metavar="Y", help="another column's name")


def _add_many_tests(add: Callable[..., Any]) -> None:
    add(
        "--test",
        default="wgcm",
        metavar="NAME",
        help=f"{', '.join(WGCM_TESTS)}, or causal-learn's fisherz, chisq, kci, rcit, ... (default: wgcm)",
    )
    add("--cache", type=_path, metavar="FILE", help="keep results of tests here, to resume or rerun quickly")
    _add_jobs(add)


def _add_test(add: Callable[..., Any]) -> None:
    _add_pair(add)
    _add_list(add, "--given", "COLUMN", "the columns to condition on")
    _add_alpha(add, "the level of the test")
    add("--plot", type=_path, metavar="FILE", help="plot the residual products as .png, .svg or .pdf")


def _add_select(add: Callable[..., Any]) -> None:
    add("--target", required=True, metavar="COLUMN", help="the response")
    _add_alpha(add, "the level after the correction")
    add(
        "--correction",
        choices=["holm", "bh"],
        default="holm",
        help="holm bounds the chance of any false find, bh their share (default: holm)",
    )
    add("--plot", type=_path, metavar="FILE", help="plot the p-values as .png, .svg or .pdf")
    _add_jobs(add)
    _add_choice_of_columns(add)


def _add_shared(command: argparse.ArgumentParser) -> None:
    add: Callable[..., Any] = command.add_argument
    _add_list(add, "--categorical", "COLUMN", "columns whose numbers are labels, with no order")
    add(
        "--ordinal",
        nargs="+",
        action="append",
        default=[],
        metavar=("COLUMN", "LABEL"),
        help="a column of labels, then the labels from lowest to highest; may be repeated",
    )

    add = command.add_argument_group("the WGCM test").add_argument
    add(
        "--groups",
        metavar="COLUMN",
        help="rows with the same value here, such as a site, are not independent; "
        "to hold it fixed as well, also name it in --tiers or --given",
    )
    add(
        "--time",
        nargs="?",
        const=ROW_ORDER,
        metavar="COLUMN",
        help="rows that are near in this column are not independent; "
        "with no column, the rows are in order of time",
    )
    add("--trend", action="store_true", help="with --time, hold a smooth curve of time fixed in every test")
    _add_list(
        add, "--seasons", "STEPS", "with --time, hold cycles of these periods fixed, such as 12", type=_period
    )
    add("--variant", choices=["extended", "fix", "est", "fix+est", "gcm"], help="(default: extended)")
    add("--regressor", choices=["auto", "spline", "lightgbm", "linear"], help="(default: auto)")
    add(
        "--nan-policy", choices=["omit", "raise"], help="omit incomplete rows test by test (default), or stop"
    )
    add("--seed", type=_whole(0), default=0, metavar="N", help="seeds splits and resamples (default: 0)")

    add = command.add_argument_group("reading the file (worked out from its content by default)").add_argument
    add("--counts", metavar="COLUMN", help="a column that says how many cases each row stands for")
    add("--separator", metavar="CHAR", help="one character, 'tab' or 'blank'")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, '.' or ','")
    add("--encoding", metavar="NAME", help="such as utf-8 or cp1252")
    add("--header-line", type=_whole(0), metavar="N", help="the line with the names, from 1; 0 for none")
    _add_list(add, "--skip-lines", "N", "lines to ignore, from 1", type=_whole(1))
    _add_list(add, "--missing", "MARK", "further marks for a missing value, such as -999")
    add("--sheet", metavar="NAME", help="a workbook's sheet, or a zip archive's file (default: the largest)")
    add("--max-columns", type=_whole(1), metavar="N", help="refuse a wider table (default: 2000)")
    add("--max-line-mb", type=_whole(1), metavar="N", help="refuse a longer line (default: 10)")
    add(
        "--max-unpacked-mb",
        type=_whole(1),
        metavar="N",
        help="refuse a file that unpacks to more (default: 1000)",
    )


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


def _period(text: str) -> float:
    if not re.fullmatch(r"\d+(\.\d+)?", text) or float(text) < 2:
        raise argparse.ArgumentTypeError(
            f"must be a number of steps from 2, such as 12 or 365.25, not {text!r}"
        )
    return float(text)


def _level(text: str) -> float:
    try:
        if 0 < float(text) < 1:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"must be a number between 0 and 1, such as 0.05, not {text!r}")

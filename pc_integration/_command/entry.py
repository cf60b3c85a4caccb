"""The `wgcm` command's entry point: streams, warnings, errors and the exit status."""

import io
import os
import re
import sys
import warnings
from collections.abc import Sequence

from .arguments import make_parser

# The library's remedies name Python's keywords; these have a flag of the same name.
_KEYWORD = re.compile(r"(?<= )(test|variant|regressor|nan_policy)=('[\w+]+')")


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a terminal may lack the letters of a name
    arguments = make_parser().parse_args(argv)
    try:
        # Only now, so that --help and --version need no numerical library.
        from .actions import ACTIONS

        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _say("warning", message)
            ACTIONS[arguments.command](arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        _say("error", "interrupted")
        return 130
    except BrokenPipeError:
        # The reader has left, as `head` does. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except MemoryError:
        _say("error", "out of memory; use fewer rows, columns or workers")
    except OSError as error:
        _say("error", f"{error.filename}: {error.strerror}" if error.filename else error)
    except (ValueError, TypeError, ImportError, RuntimeError) as error:
        _say("error", error)
    else:
        return 0
    return 1


def _say(level: str, message: object) -> None:
    line = _KEYWORD.sub(lambda m: f"--{m[1].replace('_', '-')} {m[2]}", " ".join(str(message).splitlines()))
    print(f"wgcm: {level}: {line}", file=sys.stderr)

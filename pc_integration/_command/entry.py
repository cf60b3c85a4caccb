"""The `wgcm` command's entry point: streams, warnings, errors and the exit status."""

import gc
import io
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from importlib import import_module

from .arguments import make_parser, with_flags


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a terminal may lack the letters of a name
    words = list(sys.argv[1:] if argv is None else argv)
    arguments = make_parser().parse_args(words, Namespace(words=words, warned={}))
    try:
        # Only now, so that --help and --version need no numerical library.
        module = ".column_actions" if arguments.command in ("test", "select") else ".graph_actions"
        with _uncollected() if argv is None else nullcontext():  # given argv, the process is a caller's
            action = getattr(import_module(module, __package__), arguments.command)
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, category, *_, **__: _warn(
                arguments.warned, message, category
            )
            action(arguments)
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


@contextmanager
def _uncollected() -> Iterator[None]:
    """Modules are never garbage. Searching them for it, on import and at exit, is a sixth of a short run.

    Nor are a wide table's many findings, so later searches for garbage are made rarer too.
    """
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.set_threshold(20_000)
        gc.enable()


def _warn(warned: dict[str, type], message: object, category: type) -> None:
    """Once, although several steps of a command may meet the same fault."""
    if str(message) not in warned:
        warned[str(message)] = category
        _say("warning", message)


def _say(level: str, message: object) -> None:
    print(f"wgcm: {level}: {with_flags(' '.join(str(message).splitlines()))}", file=sys.stderr)

"""Other people's readers: loading the optional ones, and wording their failures."""

import importlib
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType

from ..request import LimitError

_EXTRAS = {"openpyxl": "excel", "python_calamine": "excel", "pyarrow": "parquet", "pyreadstat": "stats"}


def import_extra(module: str, kind: str) -> ModuleType:
    package = module.partition(".")[0]
    try:
        importlib.import_module(package)
        return importlib.import_module(module)
    except ImportError:
        raise ImportError(
            f"this {kind} file needs the {_EXTRAS[package]!r} extra: "
            f"run pip install {package.replace('_', '-')}"
        ) from None


@contextmanager
def reading(kind: str) -> Iterator[None]:
    """On a damaged file the libraries raise errors of every class, and Rust's panics are not even that."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and the like, which we do not read
            yield
    except (LimitError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        cause = " ".join(str(error).split())[:120] or type(error).__name__
        raise ValueError(
            f"this is not a readable {kind} file: it is damaged, incomplete or encrypted ({cause}); "
            "save it again, or as CSV"
        ) from None

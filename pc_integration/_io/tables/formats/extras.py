"""Other people's readers: loading the optional ones, and wording their failures."""

import errno
import importlib
import re
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType

from ..request import LimitError

_EXTRAS = {"openpyxl": "excel", "python_calamine": "excel", "pyarrow": "parquet", "pyreadstat": "stats"}
# As C libraries say it. A thread that cannot start has found no memory for its stack.
_NO_MEMORY = re.compile(
    r"(?i)(unable to|cannot) allocate|(out of|not enough) memory|bad_alloc|MemoryError|launch .*thread"
)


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
    except (LimitError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        cause = " ".join(str(error).split())[:120] or type(error).__name__
        if _NO_MEMORY.search(cause):
            raise MemoryError from None
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise LimitError(
                f"there is no room to unpack it in {tempfile.gettempdir()}; free some, or set TMPDIR"
            ) from None
        if isinstance(error, NotImplementedError) and kind in ("Parquet", "Feather"):
            raise ValueError(
                f"the installed pyarrow cannot read this {kind} file ({cause}); "
                "run pip install --upgrade pyarrow, or save the table as CSV"
            ) from None
        raise ValueError(
            f"this is not a readable {kind} file: it is damaged, incomplete or encrypted ({cause}); "
            "save it again, or as CSV"
        ) from None

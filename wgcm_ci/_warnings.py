"""The package's warning, and lists of names for messages."""

import inspect
import warnings
from collections.abc import Iterable

_PASSED_THROUGH = ("wgcm_ci", "pc_integration", "causallearn")
_LONGEST_LIST = 20


class WGCMWarning(UserWarning):
    """Something about the data or a result that the user should know.

    Examples
    --------
    >>> import warnings
    >>> from wgcm_ci import WGCMWarning
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", WGCMWarning)  # or "error", to stop at the first one
    """


def warn(message: str, category: type[WGCMWarning] = WGCMWarning) -> None:
    """Warn at the user's own line, however deep the call."""
    level = 1
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith(_PASSED_THROUGH):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)


def listed(items: Iterable[str], separator: str = ", ") -> str:
    texts = list(items)
    more = f" and {len(texts) - _LONGEST_LIST} more" if len(texts) > _LONGEST_LIST else ""
    return separator.join(texts[:_LONGEST_LIST]) + more

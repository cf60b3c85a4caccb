"""The weighted generalised covariance measure (WGCM) as a test of conditional independence.

Importing the package registers "wgcm", "wgcm_fix", "wgcm_est" and "gcm" with causal-learn.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from wrapt import register_post_import_hook

from . import _runtime
from ._adapters import for_pgmpy, for_tigramite
from ._functional import wgcm_test
from ._result import WGCMResult
from ._selection import feature_significance
from ._warnings import WGCMWarning

if TYPE_CHECKING:
    from ._cit import WGCM

__all__ = [
    "WGCM",
    "WGCMResult",
    "WGCMWarning",
    "feature_significance",
    "for_pgmpy",
    "for_tigramite",
    "wgcm_test",
]


def __getattr__(name: str) -> Any:
    if name == "WGCM":
        return import_module("._cit", __name__).WGCM
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


sys.modules[f"{__name__}._cache"] = _runtime  # where older pickles look for CacheInfo
# causal-learn takes seconds to load, so the tests are registered when it is loaded, be that now or later.
register_post_import_hook(lambda _: import_module("._cit", __name__), "causallearn.utils.cit")

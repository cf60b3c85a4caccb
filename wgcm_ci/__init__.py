"""The weighted generalised covariance measure (WGCM) as a test of conditional independence.

Importing the package registers "wgcm", "wgcm_fix", "wgcm_est" and "gcm" with causal-learn.
"""

import sys

from . import _cit, _runtime
from ._cit import WGCM
from ._functional import wgcm_test
from ._result import WGCMResult
from ._selection import feature_significance
from ._warnings import WGCMWarning

__all__ = ["WGCM", "WGCMResult", "WGCMWarning", "feature_significance", "wgcm_test"]

_cit.register()
sys.modules[f"{__name__}._cache"] = _runtime  # where older pickles look for CacheInfo

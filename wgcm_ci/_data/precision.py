"""The precision of the long products in a test, whose time is that of reading their factors."""

import numpy as np

from .sample import Sample

_FEWEST_ROWS = 1500  # with fewer, the factors stay in the processor's cache
CLOSE_FIT = 1e-3  # share of the variance left, from which single precision could show: refit in double


def precision_of(sample: Sample) -> type:
    """Single moves T in its sixth digit.

    The paper's variants give their formulas in full, and grouped rows the same result in any order.
    """
    is_plain = sample.options.variant == "extended" and sample.grouping is None
    return np.float32 if is_plain and sample.size >= _FEWEST_ROWS else np.float64

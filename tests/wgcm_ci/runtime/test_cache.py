"""No regression is fitted twice."""

from collections import Counter
from itertools import combinations
from typing import ClassVar

import numpy as np
import pytest
from sklearn.linear_model import LinearRegression

from wgcm_ci import WGCM, WGCMWarning
from wgcm_ci._regression import bases


class Counting(LinearRegression):
    fits: ClassVar[Counter] = Counter()

    def fit(self, features, target):
        self.fits[features.tobytes(), target.tobytes()] += 1
        return super().fit(features, target)


@pytest.mark.parametrize("variant", ["extended", "fix", "est", "gcm"])
def test_the_regressor_never_sees_a_problem_twice(rng, variant):
    Counting.fits.clear()
    test = WGCM(rng.normal(size=(100, 6)), variant=variant, regressor=Counting())
    for x, y in combinations(range(4), 2):
        test(x, y, [4, 5])
        test(y, x, [5, 4])
    assert set(Counting.fits.values()) == {1}
    fits, hits, size = test.cache_info()
    assert fits == (8 if variant == "est" else 4)  # "est" fits each part of its split
    assert hits >= 14
    assert size >= 4 * 100 * 8


def test_overlapping_sets_share_their_bases(rng, monkeypatch):
    made = []
    make = bases.make_main_basis
    monkeypatch.setattr(bases, "make_main_basis", lambda *given: made.append(given) or make(*given))
    test = WGCM(rng.normal(size=(200, 5)), regressor="spline")
    for z in [(2, 3), (2, 4), (3, 4), (2, 3, 4)]:
        test(0, 1, z)
    assert len(made) == 3


def test_the_cache_serves_with_missing_values(rng):
    data = rng.normal(size=(200, 4))
    data[:20, 3] = np.nan
    with pytest.warns(WGCMWarning):
        test = WGCM(data, regressor="spline")
    for x, y in combinations(range(3), 2):
        test(x, y, [3])
    assert test.cache_info().fits == 3

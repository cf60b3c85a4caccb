import numpy as np
import pandas as pd
import pytest

from wgcm_ci._score import QuickFits, Score

ROWS = 1000
EDGE = 1.5 * np.log(ROWS) / 2


def score_of(*columns):
    return Score(
        QuickFits.of_frame(pd.DataFrame(dict(enumerate(columns)))), [range(1, len(columns))] * len(columns)
    )


def test_a_line_gains_the_gaussian_likelihood_less_its_price(rng):
    x = rng.normal(size=ROWS)
    y = x + rng.normal(size=ROWS)
    expected = -ROWS / 2 * np.log(1 - np.corrcoef(x, y)[0, 1] ** 2) - np.log(ROWS) / 2 - EDGE
    assert score_of(y, x).gain(0, (1,)) == pytest.approx(expected, rel=0.02)
    assert score_of(np.exp(3 * y), x).gain(0, (1,)) == pytest.approx(score_of(y, x).gain(0, (1,)))


def test_categories_gain_their_predictive_likelihood(rng):
    x = rng.integers(3, size=ROWS)
    y = (rng.random(ROWS) < 0.2 + 0.3 * x) * 1

    def row_by_row(cells, count):
        seen, total = np.full((count, 2), 5 / (2 * count)), 0.0
        for cell, level in zip(cells, y, strict=True):
            total += np.log(seen[cell, level] / seen[cell].sum())
            seen[cell, level] += 1
        return total

    assert score_of(y, x).gain(0, (1,)) == pytest.approx(row_by_row(x, 3) - row_by_row(0 * x, 1) - EDGE)


@pytest.mark.parametrize(
    "law", [lambda x, e: x * x + e, lambda x, e: np.exp(x / 2) * e, lambda x, e: x + e > 0]
)
@pytest.mark.parametrize("missing", [0, 300])
def test_a_cause_is_proposed_and_noise_is_not_worth_its_price(rng, law, missing):
    x, noise, e = rng.normal(size=(3, ROWS))
    score = score_of(np.where(np.arange(ROWS) < missing, np.nan, law(x, e)), noise, x)
    assert score.promising(0, ())[0] == 2
    assert score.gain(0, (2,)) > score.gain(0, ()) > score.gain(0, (1,))


def test_the_share_left_and_the_complete_rows(rng):
    x, e = rng.normal(size=(2, ROWS))
    quick_fits = QuickFits.of_frame(
        pd.DataFrame({"x": np.where(np.arange(ROWS) < 400, np.nan, x), "y": x + e / 3})
    )
    assert quick_fits.share_left(1, (0,)) == pytest.approx(0.1, abs=0.02)
    assert (quick_fits.complete_rows([1]), quick_fits.complete_rows([0, 1])) == (1000, 600)

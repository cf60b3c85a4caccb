import numpy as np
import pandas as pd
import pytest

from wgcm_ci._data import read_columns
from wgcm_ci._score import QuickFits, Score

ROWS = 1000
EDGE = 1.5 * np.log(ROWS) / 2


def quick_fits_of(*columns):
    return QuickFits.of_columns(read_columns(pd.DataFrame(dict(enumerate(columns))), ()))


def score_of(*columns):
    return Score(quick_fits_of(*columns), ~np.eye(len(columns), dtype=bool), subsamples=2)


def gains(score, *parents):
    """Of column 0: on all the rows, and on two halves."""
    score.gains(np.array([[0, len(parents), *parents]], np.int16), out := np.empty((1, 3)))
    return out[0]


def test_a_line_gains_the_gaussian_likelihood_less_its_price(rng):
    x = rng.normal(size=ROWS)
    y = x + rng.normal(size=ROWS)
    expected = -ROWS / 2 * np.log(1 - np.corrcoef(x, y)[0, 1] ** 2) - np.log(ROWS) / 2 - EDGE
    assert gains(score_of(y, x), 1)[0] == pytest.approx(expected, rel=0.02)
    assert gains(score_of(np.exp(3 * y), x), 1)[0] == pytest.approx(gains(score_of(y, x), 1)[0])


def test_categories_gain_their_predictive_likelihood(rng):
    x = rng.integers(3, size=ROWS)
    y = (rng.random(ROWS) < 0.2 + 0.3 * x) * 1

    def row_by_row(cells, count):
        seen, total = np.full((count, 2), 5 / (2 * count)), 0.0
        for cell, level in zip(cells, y, strict=True):
            total += np.log(seen[cell, level] / seen[cell].sum())
            seen[cell, level] += 1
        return total

    assert gains(score_of(y, x), 1)[0] == pytest.approx(row_by_row(x, 3) - row_by_row(0 * x, 1) - EDGE)


@pytest.mark.parametrize(
    "law", [lambda x, e: x * x + e, lambda x, e: np.exp(x / 2) * e, lambda x, e: x + e > 0]
)
@pytest.mark.parametrize("missing", [0, 300])
def test_a_cause_is_proposed_and_noise_is_not_worth_its_price(rng, law, missing):
    x, noise, e = rng.normal(size=(3, ROWS))
    score = score_of(np.where(np.arange(ROWS) < missing, np.nan, law(x, e)), noise, x)
    assert score.promising(np.zeros(2, np.int16))[0] == 2
    assert gains(score, 2)[0] > gains(score)[0] > gains(score, 1)[0]


def test_a_score_does_not_depend_on_the_families_before_it(rng):
    """Products of two columns are kept for later families, until there is no more room."""
    columns = rng.normal(size=(50, 300))
    columns[0] += columns[1] * columns[2]
    columns[3, :40] = np.nan
    families = [sorted(rng.permutation(np.arange(1, 50))[:4]) for _ in range(300)]
    families[::30] = [[1, 2, 4], [1, 2, 3]] * 5
    used = score_of(*columns)
    scores = [gains(used, *parents) for parents in families]
    for k in range(0, 300, 15):
        assert scores[k].tolist() == gains(score_of(*columns), *families[k]).tolist()
    assert scores[0][0] > 30


def test_the_share_left_and_the_complete_rows(rng):
    x, e = rng.normal(size=(2, ROWS))
    quick_fits = quick_fits_of(np.where(np.arange(ROWS) < 400, np.nan, x), x + e / 3)
    assert quick_fits.share_left(1, (0,)) == pytest.approx(0.1, abs=0.02)
    assert (quick_fits.complete_rows([1]), quick_fits.complete_rows([0, 1])) == (1000, 600)


def test_two_halves_share_the_likelihood_and_each_pay_the_price(rng):
    x, e = rng.normal(size=(2, ROWS))
    whole, *halves = gains(score_of(x + e, x), 1) + EDGE + np.log(ROWS) / 2
    assert sum(halves) == pytest.approx(whole, rel=0.01)
    assert halves[0] != halves[1]


def test_the_columns_of_people_count_each_person_once(rng):
    person = rng.permutation(ROWS) % 40
    traits, measured = rng.normal(size=(4, 40))[:, person], rng.normal(size=ROWS)
    assert quick_fits_of(*traits, measured).copies().tolist() == [25, 25, 25, 25, 1]
    assert set(quick_fits_of(*rng.normal(size=(5, ROWS)).round(1)).copies()) == {1}

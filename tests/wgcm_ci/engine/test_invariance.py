"""A p-value depends on the data, the options and the seed, and on nothing else."""

import dataclasses
import itertools
import random

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.ensemble import ExtraTreesRegressor
from threadpoolctl import threadpool_info, threadpool_limits

from wgcm_ci import WGCM, wgcm_test

quick = settings(max_examples=25, deadline=None, derandomize=True, database=None)
seeds = st.integers(0, 10_000)
variants = st.sampled_from(["extended", "fix", "est", "fix+est", "gcm"])


def mixed(seed, rows=120):
    rng = np.random.default_rng(seed)
    shared = rng.normal(size=rows)
    noisy = shared + rng.normal(size=(6, rows))
    columns = [
        noisy[0],
        np.exp(noisy[1]),
        np.maximum(noisy[2], 0),
        noisy[3] > 0,
        np.digitize(noisy[4], [-1, 0, 1]),
    ]
    return rng.permutation(np.array([*columns, np.round(noisy[5], 1)], dtype=float)).T


@quick
@given(seeds, variants, st.permutations(range(6)), st.integers(0, 4))
def test_the_order_of_columns_and_of_x_and_y(seed, variant, order, depth):
    data = mixed(seed)
    expected = WGCM(data, variant=variant)(0, 1, range(2, 2 + depth))
    x, y, *z = (order.index(j) for j in range(2 + depth))
    assert 0 <= expected <= 1
    assert WGCM(data[:, order], variant=variant)(y, x, z[::-1]) == expected


@quick
@given(seeds, variants, st.lists(st.integers(-12, 12), min_size=6, max_size=6), st.floats(-1e3, 1e3))
def test_shifts_and_scales(seed, variant, powers, shift):
    data = mixed(seed)
    moved = (data + shift) * 10.0 ** np.array(powers)
    expected = WGCM(data, variant=variant)(0, 1, [2, 3])
    assert WGCM(moved, variant=variant)(0, 1, [2, 3]) == pytest.approx(expected, rel=1e-3)


@quick
@given(seeds, variants, st.sampled_from([0, 20_000, 200_000]))
def test_the_cache_and_the_order_of_calls(seed, variant, budget):
    data = mixed(seed)
    questions = [(0, 1, []), (0, 1, [2]), (0, 3, [2]), (1, 3, [2, 4]), (0, 5, [2, 4])]
    roomy, tight = WGCM(data, variant=variant), WGCM(data, variant=variant, memory_budget=budget)
    assert [roomy(*q) for q in questions] == [tight(*q) for q in questions[::-1]][::-1]
    assert tight.cache_info().bytes <= budget


@quick
@given(seeds, variants, st.permutations([-7, 0, 3, 1000]), st.sampled_from(["auto", "linear"]))
def test_recoding_a_declared_category(seed, variant, codes, regressor):
    rng = np.random.default_rng(seed)
    data = np.column_stack([rng.integers(0, 4, (150, 2)), rng.normal(size=(150, 2))])
    recoded = data.copy()
    recoded[:, :2] = np.take(codes, data[:, :2].astype(int))
    first, second = (
        WGCM(d, variant=variant, regressor=regressor, categorical=[0, 1]) for d in (data, recoded)
    )
    for question in [(0, 2, [1, 3]), (2, 3, [0]), (0, 1, [])]:
        assert first(*question) == second(*question)


@pytest.mark.parametrize(
    "convert",
    [
        lambda data: data.astype(np.int32),
        lambda data: data.astype(np.float32),
        lambda data: data.astype(object),
        lambda data: data.tolist(),
        lambda data: pd.DataFrame(data).astype("Int64"),
        lambda data: pd.DataFrame(data).astype("Float32"),
        lambda data: np.broadcast_to(data, data.shape),
        lambda data: np.repeat(data, 2, axis=1)[:, ::2],
        np.asfortranarray,
    ],
    ids=["int32", "float32", "object", "lists", "Int64", "Float32", "read-only", "strided", "by column"],
)
def test_the_form_of_the_input(convert, rng):
    data = np.round(100 * rng.normal(size=(100, 3)))
    assert WGCM(convert(data))(0, 1, [2]) == WGCM(data)(0, 1, [2])


@pytest.mark.parametrize(
    "regressor", ["auto", "lightgbm", ExtraTreesRegressor(5, min_samples_leaf=9)], ids=str
)
def test_the_callers_state_is_left_alone(regressor, table, capfd):
    def state():
        legacy = np.random.get_state()  # noqa: NPY002
        threads = {pool["filepath"]: pool["num_threads"] for pool in threadpool_info()}
        return legacy[1].tolist(), legacy[2], random.getstate(), threads

    def run():
        return wgcm_test(
            table["a"], table["c"], table[["b", "group"]], variant="fix+est", regressor=regressor
        )

    original, first = table.copy(), run()
    with threadpool_limits(2):
        before = state()
        assert run() == first
        assert state() == before
    pd.testing.assert_frame_equal(table, original)
    assert capfd.readouterr() == ("", "")


def test_later_changes_to_the_table_do_not_reach_the_test(table):
    test, expected = WGCM(table), WGCM(table.copy())("a", "b")
    table.loc[:, "a"] = 0.0
    assert test("a", "b") == expected


def test_the_result_is_frozen_and_names_what_drove_it(rng):
    z = pd.DataFrame({"noise": rng.normal(size=800), "dose": rng.uniform(0, 80, 800)})
    x = pd.Series(rng.normal(size=800), name="drug")
    y = (x * np.sign(z["dose"] - 20) + rng.normal(size=800)).rename("pulse")
    result = wgcm_test(x, y, z, variant="fix")
    assert (result.x_feature, result.y_feature, result.weight_column) == ("drug", "pulse", "dose")
    assert result.weight_cut == pytest.approx(20, abs=4)
    assert "drug against pulse" in str(result)
    assert "dose >= " in str(result)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.pvalue = 1.0


def test_ests_split_for_one_test_is_not_taken_for_anothers():
    """Z = {a} with X and Y = {b, c} has the same columns as Z = {a, b, c}."""
    data = np.random.default_rng(0).normal(size=(300, 7))
    data[:, :3], data[:, 3] = data[:, :3].round(1), np.exp(2 * data[:, 3])
    shared = WGCM(data, variant="est")
    for z, x, y in itertools.permutations(range(4), 3):
        shared(x, y, [z])
    for zs in itertools.combinations(range(4), 3):
        assert shared(5, 6, zs) == WGCM(data, variant="est")(5, 6, zs)

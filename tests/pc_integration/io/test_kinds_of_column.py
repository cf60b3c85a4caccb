"""Each guess about a column or a header, beside the ordinary files that it must leave alone."""

import numpy as np
import pandas as pd
import pytest

from pc_integration import read_table
from tests.pc_integration.io.hard_files import CASES, base


def csv(cells, name="v", rows=80, **style):
    return (
        base(rows)
        .assign(**{name: np.resize(np.array(cells, dtype=object), rows)})
        .to_csv(index=False, **style)
    )


def notes(table):
    return " ".join(table.attrs["notes"])


@pytest.mark.filterwarnings("ignore::pc_integration._io.TableWarning")
@pytest.mark.parametrize("case", CASES)
def test_a_hard_file_gives_its_table_and_a_note(tmp_path, case):
    path, options, expected = case(tmp_path)
    table = read_table(path, **options)
    texts = [name for name in expected if expected[name].dtype.kind == "O"]
    pd.testing.assert_frame_equal(table, expected.astype(dict.fromkeys(texts, "category")))
    assert table.attrs["notes"]


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["0", "1", "2", "5+"], [0, 1, 2, 5]),
        (["< 0.5", "0.75", "≥10", "3.5"], [0.5, 0.75, 10, 3.5]),
        (["<0,5", "0,75", ">=9"], [0.5, 0.75, 9]),
        (["<5%", "7%", "12%"], [5, 7, 12]),
        (["1,5", "2", "2,5", "3", "4,5", "5"], [1.5, 2, 2.5, 3, 4.5, 5]),
        (["1", "1,3", "1,7", "2", "2,3", "3,3"], [1, 1.3, 1.7, 2, 2.3, 3.3]),
        (["1,2", "1,4", "1,7", "1,9", "2"], [1.2, 1.4, 1.7, 1.9, 2]),
    ],
)
def test_what_is_read_as_numbers(quietly, cells, numbers):
    assert quietly(csv(cells))["v"].head(len(cells)).tolist() == numbers


@pytest.mark.parametrize(
    "cells",
    [
        ["<=50K", ">50K"],
        ["3", "3+", "4", "4+"],
        ["A+", "B+", "0+"],
        ["1", "1,2,4", "2", "3,4"],
        ["1;2", "1", "2", "3", "2;3", "1", "1", "1"],
        ["3,1", "1,3", "2", "1", "2,1"],
        ["AA", "Aa", "aa"],
        ["AaBb", "aabb", "AABB"],
        ["AB", "Ab", "aB", "ab"],
        ["A", "a", "B", "b"],
        ["*", "**", "***"],
        ["red", "low", "high"],
        ["1-2", "2-1", "0-3"],
    ],
)
def test_what_stays_as_it_is_written(quietly, cells):
    values = quietly(csv(cells))["v"]
    assert (values.head(len(cells)).tolist(), values.cat.ordered) == (cells, False)


def test_case_gives_way_to_the_commonest_spelling_unless_declared(quietly):
    assert set(quietly(csv(["M", "M", "m", "F", "F", "f"]))["v"]) == {"M", "F"}
    content = csv(["NO", "No", "No", "Yes"])
    assert set(quietly(content)["v"]) == {"No", "Yes"}
    assert set(quietly(content, categorical=["v"])["v"]) == {"NO", "No", "Yes"}


@pytest.mark.parametrize(
    "scale",
    [
        ["Never", "Rarely", "Sometimes", "Often", "Always"],
        [
            "very dissatisfied",
            "somewhat dissatisfied",
            "neither satisfied nor dissatisfied",
            "very satisfied",
        ],
        ["1 - Strongly Disagree", "2 - Disagree", "4 - Agree"],
        ["Not at all useful", "Slightly useful", "Very useful", "Extremely useful"],
        ["None", "Mild", "Moderate", "Severe"],
        ["Poor", "Fair", "Good", "Very good", "Excellent"],
        ["LOW", "MEDIUM", "HIGH"],
        ["Under 18", "18-24", "25 to 64", "65+"],
        ["$0-$9,999", "$10,000-$49,999", "$50,000 or more"],
    ],
)
def test_scales_have_their_order(quietly, scale):
    values = quietly(csv(sorted(scale)))["v"]
    assert (values.cat.categories.tolist(), values.cat.ordered) == (scale, True)
    assert not quietly(csv(scale), categorical=["v"])["v"].cat.ordered


def test_an_answer_outside_the_scale_is_pointed_out(quietly):
    content = csv(["Agree", "Disagree", "Neutral", "Don't know"])
    assert '--missing "Don\'t know"' in notes(quietly(content))
    assert quietly(content, missing=["Don't know"])["v"].cat.ordered


def test_any_order_can_be_given(quietly):
    order = ["seed", "sprout", "tree", "log"]
    values = quietly(csv(["tree", "Seed", "", "sprout"]), ordinal={"v": order})["v"]
    assert (values.cat.codes.head(4).tolist(), values.cat.ordered) == ([2, 0, -1, 1], True)
    assert quietly(csv(["1.0", "3.0"]), ordinal={"v": [3, 1]})["v"].cat.codes.head(2).tolist() == [1, 0]
    with pytest.raises(ValueError, match="'bush', which its order lacks"):
        quietly(csv(["tree", "bush"]), ordinal={"v": order})
    with pytest.raises(TypeError, match="ordinal must"):
        quietly(csv(["tree"]), ordinal=["v"])


@pytest.mark.parametrize("code", ["-999", "-999.00", "-9.99e2", "-999,0"])
@pytest.mark.parametrize("options", [{}, {"categorical": ["v"]}])
def test_a_missing_code_is_a_number(quietly, code, options):
    values = quietly(csv([code, "3", "4", "5"]), missing=[-999], **options)["v"]
    assert values.isna().head(4).tolist() == [True, False, False, False]


def test_a_code_that_is_left_is_pointed_out(quietly):
    assert "--missing -9 " in notes(quietly(csv([1, 2, 3, -9])))
    assert "--missing 999 " in notes(quietly(csv([21, 52, 33, 999])))
    assert not notes(quietly(csv([-9, -5, 0, 4, 60, 99])))


SHUFFLED = np.random.default_rng(0).permutation(80)


@pytest.mark.parametrize(
    ("name", "cells", "hint"),
    [
        ("site_id", SHUFFLED % 16, "--groups 'site_id'"),
        ("PatientID", [f"p{i // 2}" for i in range(80)], "--groups 'PatientID'"),
        ("seen", pd.date_range("2024-01-01", periods=80).astype(str), "--time 'seen'"),
        ("day", range(80), "--time 'day'"),
        ("id", SHUFFLED, "an identifier$"),
        ("No", SHUFFLED, "row numbers$"),
        ("index", np.arange(80) * 3, "row numbers$"),
        ("comment", ["ok"] + [""] * 19, "free text"),
        ("v", ["came in late", "", "", "tube broke, redone", *[""] * 76], "free text"),
    ],
)
def test_what_is_left_out_and_which_flag_keeps_it(quietly, name, cells, hint):
    assert pd.Series(quietly(csv(cells, name)).attrs["left_out"][name]).str.contains(hint).all()


@pytest.mark.parametrize(
    ("name", "cells"),
    [("index", SHUFFLED**2 + 7), ("id_score", SHUFFLED % 30), ("v", ["", "", "", "cat", "", "", "dog"])],
)
def test_what_only_looks_like_bookkeeping(quietly, name, cells):
    assert name in quietly(csv(cells, name))


@pytest.mark.parametrize(
    "form", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y %H:%M", "%Y%m%d", "%d %b %Y", "%Y-%m-%dT%H:%M:%SZ"]
)
def test_the_time_comes_as_datetimes(quietly, form):
    days = pd.date_range("2024-01-01", periods=80)[SHUFFLED]
    table = quietly(csv(days.strftime(form)), time="v", columns=["age"])
    assert (list(table), table["v"].tolist()) == (["age", "v"], days.tolist())


def test_dates_that_can_be_read_two_ways(quietly):
    months = pd.date_range("2015-01-01", periods=80, freq="MS")
    for form in ("%d/%m/%Y", "%m/%d/%Y"):
        assert quietly(csv(months.strftime(form)), time="v")["v"].tolist() == months.tolist()
    with pytest.raises(ValueError, match="day or the month first"):
        quietly(csv(["01/02/2024", "02/01/2024"]), time="v")
    with pytest.raises(ValueError, match="'north' is no date"):
        quietly(csv(["north", "south"]), time="v")


def test_groups_are_kept_apart(quietly):
    assert quietly(csv(["1.1", "1.10", "2.1"]), groups="v")["v"].nunique() == 3
    assert quietly(csv(SHUFFLED % 16, "id"), groups="id")["id"].tolist() == (SHUFFLED % 16).tolist()


@pytest.mark.parametrize(
    ("head", "names"),
    [
        ("Q1,Q2,Q3\nWhat is your age?,What is your dose?,Do you smoke?", ["Q1", "Q2", "Q3"]),
        ("What is your age?,What is your dose?,Do you smoke?\nQ1,Q2,Q3", ["Q1", "Q2", "Q3"]),
        ("You,,Smoker\nage,dose,Open-Ended Response", ["You: age", "You: dose", "Smoker"]),
        ("Trial,,\nage,dose,Response", ["age", "dose", "Response"]),
    ],
)
def test_headers_of_several_rows(quietly, head, names):
    table = quietly(f"{head}\n{base().to_csv(index=False, header=False)}")
    assert (list(table), len(table)) == (names, 80)


def test_questions_above_words_are_skipped_but_a_rare_answer_is_not(quietly):
    body = "yes,cat\nno,dog\nno,cat\n" * 10
    assert len(quietly(f"Q1,Q2\nDo you smoke?,Which pet do you have?\n{body}")) == 30
    assert len(quietly(f"Q1,Q2\nmaybe,fish\n{body}")) == 31


def test_bounds_may_be_names_or_the_first_values(quietly):
    assert list(quietly("town,<18,18-64,65+\n" + "a,1,5,3\nb,2,7,4\n" * 5)) == ["town", "<18", "18-64", "65+"]
    assert quietly("lead,town\n<0.5,a\n" + "1.5,a\n2.5,b\n" * 5)["lead"][0] == 0.5


def test_a_stray_word_in_the_first_row_makes_no_second_header(quietly):
    with pytest.raises(ValueError, match="line 2, column 'dose': '#DIV/0!' is not a number"):
        quietly("age,dose\n31,#DIV/0!\n" + "40,1.5\n52,2.5\n" * 9)

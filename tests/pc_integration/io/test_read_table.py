import gzip
import io
import re
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pc_integration import read_table

pytestmark = pytest.mark.filterwarnings("ignore::pc_integration._io.TableWarning")

_RNG = np.random.default_rng(0)
TABLE = pd.DataFrame(
    {
        "Größe": _RNG.normal(170, 9, 30).round(1),
        "change": _RNG.normal(size=30).round(3),
        "visits": _RNG.integers(900, 5000, 30),
        "home town": pd.Categorical(_RNG.choice(["Zürich", "New York", "Bern"], 30)),
        "smoker": _RNG.random(30) < 0.5,
    }
)
CSV = TABLE.to_csv(index=False, lineterminator="\n")
HEADER, *ROWS = CSV.splitlines()


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "table"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, **options)

    return read


def lines(*rows):
    return "\n".join(rows) + "\n"


def with_cell(line, text):
    """The table with `text` as the first cell of that line."""
    rows = [HEADER, *ROWS]
    rows[line - 1] = f"{text},{rows[line - 1].partition(',')[2]}"
    return lines(*rows)


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


CELLS = [list(TABLE), *TABLE.astype(object).to_numpy().tolist()]
FORMS = {
    "plain": CSV,
    "tabs": TABLE.to_csv(index=False, sep="\t"),
    "blanks": TABLE.to_csv(index=False, sep=" ").replace(" -", "   -"),
    "blanks under a title": "A survey that we made in the spring\n" + TABLE.to_csv(index=False, sep=" "),
    "header as a comment": "# " + TABLE.to_csv(index=False, sep=" "),
    "decimal commas": TABLE.to_csv(index=False, sep=";", decimal=","),
    "quoted decimal commas": TABLE.to_csv(index=False, decimal=","),
    "thousands": TABLE.assign(visits=TABLE["visits"].map("{:,}".format)).to_csv(index=False),
    "padded": CSV.replace(",", " ,  "),
    "trailing separator": CSV.replace("\n", ",\n"),
    "old Mac lines": CSV.replace("\n", "\r"),
    "byte-order mark": CSV.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": CSV.encode("utf-16"),
    "UTF-16 without a mark": CSV.encode("utf-16-be"),
    "Windows code page": CSV.encode("cp1252"),
    "true minus signs": CSV.replace("-", "\N{MINUS SIGN}"),
    "empty rows": lines("", HEADER, *ROWS[:5], ",,,,", "  ", *ROWS[5:], ""),
    "title and footnote": lines("Survey of 2024,,,,", "", HEADER, *ROWS, "Source: our own"),
    "comments": lines("# made by a logger, version 2", HEADER, *ROWS),
    "units": lines(HEADER, "cm,%,-,,", *ROWS),
    "dashes for units": lines(HEADER, "-,-,-,,", *ROWS),
    "total": lines(HEADER, *ROWS, "Total,1,2,,"),
    "stacked": lines("North", HEADER, *ROWS[:15], "South", HEADER, *ROWS[15:]),
    "saved index": TABLE.to_csv(),
    "row names of R": TABLE.to_csv(index_label=False),
    "gzip": gzip.compress(CSV.encode()),
    "xlsx": workbook(data=CELLS),
    "xlsx after a cover": workbook(cover=[["Survey"], ["2024"]], data=[["A title"], [], *CELLS]),
    "Parquet": TABLE.to_parquet(),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_ordinary_form_gives_the_same_table(read, form):
    pd.testing.assert_frame_equal(read(FORMS[form]), TABLE)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(*[st.floats(-1e15, 1e15)] * 3), min_size=3, max_size=12),
    st.sampled_from([(",", "."), ("\t", "."), (";", ","), (" ", ".")]),
)
def test_numbers_come_back_exactly(tmp_path_factory, rows, style):
    path = tmp_path_factory.getbasetemp() / "numbers.csv"
    table = pd.DataFrame([(0.5, 0.25, 7.5), *rows], columns=["a", "b", "c"])
    table.to_csv(path, index=False, sep=style[0], decimal=style[1])
    np.testing.assert_array_equal(read_table(path), table)


@pytest.mark.filterwarnings("error")
def test_a_clean_file_gives_no_warning(read):
    assert read(CSV).attrs == {"left_out": {}, "notes": []}


@pytest.mark.parametrize("mark", ["", "NA", "?", "n/a", "#N/A", ".", "-"])
def test_marks_of_missing_values(read, mark):
    expected = TABLE["Größe"].mask(TABLE.index == 0)
    pd.testing.assert_series_equal(read(with_cell(2, mark))["Größe"], expected)


def test_none_is_a_category_among_words(read):
    assert read(CSV.replace("Bern", "None"))["home town"].notna().all()


def test_a_missing_header_costs_no_row(read):
    with pytest.warns(UserWarning, match="no header.*--header-line 1"):
        table = read(lines(*ROWS))
    pd.testing.assert_frame_equal(table, TABLE.set_axis(["X1", "X2", "X3", "X4", "X5"], axis=1))


@pytest.mark.parametrize("names", [["0", "1"], ["10m", "20m"]])
def test_names_may_look_like_numbers(read, names):
    table = read(TABLE.iloc[:, :2].set_axis(names, axis=1).to_csv(index=False))
    assert (list(table), len(table)) == (names, 30)


def test_bookkeeping_is_left_out_with_reasons(read):
    content = TABLE.assign(
        name=[f"p{i}" for i in range(30)],
        patient_id=np.arange(30) * 7 % 31,
        seen=pd.date_range("2024-01-01", periods=30),
        row=range(1, 31),
        blank=None,
    ).to_csv(index=False)
    with pytest.warns(UserWarning, match="left out 'name'"):
        table = read(content)
    assert list(table) == list(TABLE)
    reasons = {
        "name": "identifier",
        "patient_id": "identifier",
        "seen": "dates",
        "row": "row",
        "blank": "no v",
    }
    assert all(word in table.attrs["left_out"][name] for name, word in reasons.items())
    assert list(read(content, columns=["row", "visits"])) == ["row", "visits"]


def test_columns_can_be_dropped_or_declared_categorical(read):
    table = read(with_cell(9, "tall"), drop=["Größe"], categorical=["visits"])
    assert list(table) == list(TABLE)[1:]
    assert table["visits"].dtype == "category"


@pytest.mark.parametrize(
    ("content", "message", "remedy"),
    [
        (with_cell(9, "tall"), "line 9, column 'Größe': 'tall'.*--missing", {"missing": ["tall"]}),
        (with_cell(2, "#DIV/0!"), "line 2, column 'Größe'.*--skip-lines 2", {"skip_lines": [2]}),
        (with_cell(9, "inf"), "line 9.*infinite", {"missing": ["inf"]}),
        (with_cell(9, "1,2"), "line 9 has 6 cells", {"skip_lines": [9]}),
        (lines("a;b", "1,234;5", "2,345;7", "9,100;2"), "'1,234'.*--decimal", {"decimal": ","}),
        (lines("1,2", "5,9", "7,4", "8,8"), "line 1 could be a header.*--header-line", {"header_line": 0}),
        (CSV.encode().replace(b"Bern", b"B\xe9rn", 1), "not valid utf-8.*--encoding", {"encoding": "cp1252"}),
    ],
    ids=["stray word", "error cell", "infinity", "ragged", "thousands", "header", "encoding"],
)
def test_an_unclear_file_is_refused_with_a_remedy_that_works(read, content, message, remedy):
    with pytest.raises(ValueError, match=message):
        read(content)
    assert read(content, **remedy).iloc[:, 0].dtype.kind in "if"


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "empty"),
        (HEADER, {}, "no rows"),
        (lines("tall,1.5", "1.2,2.5", "3.4,0.5"), {}, "line 1 could be a header"),
        (with_cell(9, '"170'), {}, "line 9"),
        (CSV.replace("change", "visits"), {}, "more than one column is named 'visits'"),
        (CSV, {"drop": ["Visit"]}, "did you mean 'visits'?"),
        (CSV, {"encoding": "klingon"}, "unknown encoding"),
        (FORMS["xlsx"], {"sheet": "other"}, "no sheet 'other'"),
        (FORMS["xlsx"][:200], {}, "not a readable xlsx"),
        (FORMS["Parquet"][:200], {}, "not a readable Parquet"),
        (FORMS["gzip"][:50], {}, "damaged"),
        (bytes(range(1, 128)) * 9, {}, "not a text file"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_bad_input_names_its_cause(read, content, options, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        read(content, **options)


def test_a_missing_extra_is_named(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match="'excel' extra"):
        read(FORMS["xlsx"])

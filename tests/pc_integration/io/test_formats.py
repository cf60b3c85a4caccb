"""Typed formats, workbooks and packings, and naming what is not read."""

import datetime
import gzip
import io
import pickle
import sqlite3
import sys
import tarfile
import zipfile
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest

from pc_integration import read_table
from tests.pc_integration.io.hard_files import base

TABLE = base().astype({"smoker": "category"})
CSV = TABLE.to_csv(index=False).encode()


def archive(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as packed:
        for name, member in members.items():
            packed.writestr(name, member)
    return content.getvalue()


def saved(write, **options):
    content = io.BytesIO()
    write(content, **options)
    return content.getvalue()


@pytest.mark.parametrize("method", ["to_parquet", "to_feather"])
def test_a_typed_format_is_taken_at_its_word(quietly, method):
    def cycle(*values):
        return list(values) * 20

    stored = pd.DataFrame(
        {
            "price": cycle(Decimal("1.234"), Decimal("2.500"), None, Decimal("9.001")),
            "wait": cycle(*(datetime.timedelta(minutes=m) for m in (1, 2, 90, 0.5))),
            "zip": cycle("01234", "1234", "NA", None),
            "case": cycle("low", "Low", "high", "medium"),
            "size": pd.Categorical(cycle("S", "L", "M", "S"), ["S", "M", "L"], ordered=True),
            "code": np.float32(cycle(-99.9, 1.5, 2.5, 3.5)),
            "day": cycle(*(datetime.date(2024, 1, d) for d in (1, 2, 3, 4))),
            "tags": cycle([1], [2], [], [3]),
        }
    )
    content = saved(getattr(stored, method))
    table = quietly(content, missing=[-99.9])
    np.testing.assert_array_equal(table["price"][:4], [1.234, 2.5, np.nan, 9.001])
    assert table["wait"][:4].tolist() == [60, 120, 5400, 30]
    assert (set(table["zip"].dropna()), table["case"].nunique()) == ({"01234", "1234", "NA"}, 4)
    assert table["size"].equals(stored["size"])
    assert table["code"].isna().sum() == 20
    assert list(table.attrs["left_out"]) == ["day", "tags"]
    assert quietly(content, time="day")["day"][1] == pd.Timestamp("2024-01-02")


def test_numbers_stored_as_text_are_named_with_a_remedy_that_works(quietly):
    content = TABLE.astype({"dose": str}).to_parquet()
    assert "--decimal" in quietly(content).attrs["left_out"]["dose"]
    pd.testing.assert_frame_equal(quietly(content, decimal="."), TABLE)


@pytest.mark.parametrize("write", [pyreadstat.write_sav, pyreadstat.write_dta])
@pytest.mark.parametrize("twice", [False, True])
def test_value_labels(quietly, tmp_path, write, twice):
    codes = pd.DataFrame({name: np.resize([1.0, 2, 3, 9], 80) for name in ("town", "mood", "pain")})
    labels = {
        "town": {1: "Oslo", 2: "Bern", 3: "Rome", 9: "Rome" if twice else "Lima"},
        "mood": {1: "Disagree", 2: "Neutral", 3: "Agree", 9: "Refused"},
        "pain": {1: "none", 9: "worst"},
    }
    write(codes, tmp_path / "saved", variable_value_labels=labels)
    content = (tmp_path / "saved").read_bytes()
    table = quietly(content)
    assert table["town"][:4].tolist() == [
        "Oslo",
        "Bern",
        *(["Rome (3)", "Rome (9)"] if twice else ["Rome", "Lima"]),
    ]
    assert not table["town"].cat.ordered
    assert table["pain"][:4].tolist() == [1, 2, 3, 9]
    for mark in (9, "Refused"):
        mood = quietly(content, missing=[mark])["mood"]
        assert (mood.cat.codes[:4].tolist(), mood.cat.ordered) == ([0, 1, 2, -1], True)


def test_spss_declares_orders_and_missing_codes(quietly, tmp_path):
    pyreadstat.write_sav(
        pd.DataFrame({"rank": np.resize([2.0, 1, 3, 9], 80)}),
        tmp_path / "saved",
        variable_value_labels={"rank": {1: "page", 2: "knight", 3: "king", 9: "unknown"}},
        variable_measure={"rank": "ordinal"},
        missing_ranges={"rank": [9]},
    )
    rank = quietly((tmp_path / "saved").read_bytes())["rank"]
    assert (rank.cat.codes[:4].tolist(), rank.cat.ordered) == ([1, 0, 2, -1], True)


@pytest.mark.parametrize("version", [5, 8])
def test_sas_transport(quietly, tmp_path, version):
    pyreadstat.write_xport(base(), tmp_path / "saved", file_format_version=version)
    pd.testing.assert_frame_equal(quietly((tmp_path / "saved").read_bytes()), TABLE)


def test_arff_in_full(quietly):
    table = quietly(
        "% a remark\n@RELATION 'a trial'\n@ATTRIBUTE 'the dose' REAL\n@attribute grade {3, 1, 'it\\'s, ok'}\n"
        "@attribute town string\n@data\n1.5, 1, Zürich\n?,'it\\'s, ok',\"Bern\"\n% more\n{2 'Bern'}\n"
    )
    np.testing.assert_array_equal(table["the dose"], [1.5, np.nan, 0])
    assert table[["grade", "town"]].to_numpy().tolist() == [
        ["1", "Zürich"],
        ["it's, ok", "Bern"],
        ["3", "Bern"],
    ]


def test_ods_with_a_hidden_sheet_and_merged_cells(quietly):
    def sheet(name, style, *rows):
        body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
        return f'<table:table table:name="{name}" table:style-name="{style}">{body}</table:table>'

    def cell(value, rows=1):
        kind = "string" if isinstance(value, str) else f'float" office:value="{value}'
        span = f'table:number-rows-spanned="{rows}"'
        return (
            f'<table:table-cell office:value-type="{kind}" {span}><text:p>{value}</text:p></table:table-cell>'
        )

    covered = "<table:covered-table-cell/>"
    rows = [cell("n") + cell("town"), cell(4) + cell("Bern", 2), cell(7) + covered, cell(5) + cell("Oslo")]
    spaces = (
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"'
        for n in ("office", "table", "text", "style")
    )
    content = (
        f"<office:document-content {' '.join(spaces)}><office:automatic-styles>"
        '<style:style style:name="off" style:family="table"><style:table-properties table:display="false"/>'
        "</style:style></office:automatic-styles><office:body><office:spreadsheet>"
        f"{sheet('old', 'off', *rows * 2)}{sheet('new', 'on', *rows)}"
        "</office:spreadsheet></office:body></office:document-content>"
    )
    members = {"content.xml": content, "META-INF/manifest.xml": "<manifest/>"}
    table = quietly(archive(mimetype="application/vnd.oasis.opendocument.spreadsheet", **members))
    assert table.to_numpy().tolist() == [[4, "Bern"], [7, "Bern"], [5, "Oslo"]]
    assert table["n"].dtype == np.int64


def test_formulas_with_no_saved_value_are_never_missing_values(quietly):
    book = openpyxl.Workbook()
    for row in [[*TABLE, "twice"], *([*row, "=A2*2"] for row in TABLE.to_numpy().tolist())]:
        book.active.append(row)
    book.active.append(["Total", "=SUM(B2:B81)"])
    table = quietly(saved(book.save))
    pd.testing.assert_frame_equal(table, TABLE)
    assert "no saved value" in table.attrs["left_out"]["twice"]
    book.active["B9"] = "=1+1"
    with pytest.raises(ValueError, match=r"line 9, column 'dose'.*no saved value"):
        quietly(saved(book.save))


def test_a_cell_in_the_far_corner_costs_little(quietly):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD100000"] = 1
    with pytest.raises(ValueError, match="16,384 columns"):
        quietly(saved(book.save))


def test_archives(quietly):
    members = {"README.txt": "words " * 999, "__MACOSX/._a.csv": CSV * 2, "in/a.csv": CSV, "b.csv": "x\n1\n5"}
    pd.testing.assert_frame_equal(quietly(archive(**members)), TABLE)
    assert list(quietly(archive(**members), sheet="b.csv")) == ["x"]
    content, member = io.BytesIO(), tarfile.TarInfo("./a.parquet")
    member.size = len(parquet := TABLE.to_parquet())
    with tarfile.open(fileobj=content, mode="w:xz") as packed:
        packed.addfile(member, io.BytesIO(parquet))
    pd.testing.assert_frame_equal(quietly(content.getvalue()), TABLE)


@pytest.mark.parametrize(
    "content", [CSV, gzip.compress(CSV), TABLE.to_parquet()], ids=["text", "gzip", "Parquet"]
)
def test_standard_input(monkeypatch, content):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
    pd.testing.assert_frame_equal(read_table("-"), TABLE)


def database():
    connection = sqlite3.connect(":memory:")
    TABLE.to_sql("trial", connection)
    content = connection.serialize()
    connection.close()
    return content


@pytest.mark.parametrize(
    ("make", "name"),
    [
        (database, "SQLite"),
        (lambda: pickle.dumps(TABLE), "pickle"),
        (lambda: saved(np.save, arr=np.eye(3)), "NumPy"),
        (lambda: saved(np.savez, a=np.eye(3)), "NumPy"),
        (lambda: gzip.compress(b"RDX3\nX\n\0\0\0\x03"), "R data"),
        (lambda: b"%PDF-1.7\n", "PDF"),
        (lambda: archive(**{"word/document.xml": ""}), "Word"),
        (lambda: archive(), "archive is empty"),
        (lambda: TABLE.to_json(orient="records").encode("utf-16"), "JSON"),
        (TABLE.to_html, "HTML"),
    ],
)
def test_what_is_not_read_is_named(quietly, make, name):
    with pytest.raises(ValueError, match=name):
        quietly(make())


def test_a_file_that_crashes_its_library_gives_an_error(quietly, tmp_path):
    pyreadstat.write_sav(base(), tmp_path / "saved", variable_value_labels={"age": {1: "a"}})
    content = bytearray((tmp_path / "saved").read_bytes())
    content[180] = 200  # the first column's type
    with pytest.raises(ValueError, match="not a readable SPSS file"):
        quietly(bytes(content))


def test_a_statistics_file_has_the_same_limit(quietly, tmp_path):
    pyreadstat.write_sav(base(), tmp_path / "saved")
    with pytest.raises(ValueError, match="--max-unpacked-mb"):
        quietly((tmp_path / "saved").read_bytes(), max_unpacked_mb=0.001)

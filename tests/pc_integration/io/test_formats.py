"""Typed formats, workbooks and packings, and naming what is not read."""

import datetime
import errno
import gzip
import io
import pickle
import sqlite3
import sys
import tarfile
import zipfile
from decimal import Decimal
from unittest.mock import Mock

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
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


@pytest.mark.parametrize("method", ["to_parquet", "to_feather"])
@pytest.mark.parametrize("ordered", [False, True])
@pytest.mark.parametrize("values", [[3, 1, 20], [3, 1, None], [0.5, 1.5, 2.5]])
def test_categories_of_numbers_stay_categories(quietly, method, ordered, values):
    stored = pd.DataFrame({"site": pd.Categorical(values * 20, ordered=ordered), "n": [3, 1, 20] * 20})
    pd.testing.assert_frame_equal(quietly(saved(getattr(stored, method))), stored)


@pytest.mark.parametrize("method", ["write_ipc", "write_ipc_stream", "write_parquet"])
def test_the_files_of_polars(quietly, method):
    sizes = ["large", "a size with a long name", None] * 20
    stored = pl.DataFrame({"text": sizes}).with_columns(
        label=pl.col("text").cast(pl.Categorical), step=pl.col("text").cast(pl.Enum(sizes[:2]))
    )
    table = quietly(saved(getattr(stored, method), compression="zstd"))
    assert table.iloc[:2].to_numpy().tolist() == [[size] * 3 for size in sizes[:2]]
    assert (table["step"].cat.codes[:3].tolist(), table["step"].cat.ordered) == ([0, 1, -1], True)


@pytest.mark.parametrize("writer", [pa.ipc.new_file, pa.ipc.new_stream])
@pytest.mark.parametrize("codec", ["zstd", "lz4"])
@pytest.mark.parametrize("in_dictionary", [False, True])
def test_feather_past_the_limit_is_never_unpacked(quietly, writer, codec, in_dictionary):
    column = pa.array(["x" * 8_000_000]).dictionary_encode() if in_dictionary else np.zeros(1_000_000)
    table, content = pa.table({"a": column}), io.BytesIO()
    with writer(content, table.schema, options=pa.ipc.IpcWriteOptions(compression=codec)) as stream:
        stream.write(table)
    before = pa.default_memory_pool().total_bytes_allocated()
    with pytest.raises(ValueError, match="limit of 7 MB"):
        quietly(content.getvalue(), max_unpacked_mb=7)
    assert pa.default_memory_pool().total_bytes_allocated() - before < 1_000_000
    assert len(quietly(content.getvalue(), max_unpacked_mb=9, columns=["a"])) == len(table)


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (MemoryError(), "not enough memory"),
        (pa.ArrowMemoryError("malloc of size 64 failed"), "not enough memory"),
        (OSError("ZSTD decompression failed: Allocation error : not enough memory"), "not enough memory"),
        (OSError(errno.ENOSPC, "No space left on device"), "no room"),
        (pa.ArrowNotImplementedError("string_view"), "upgrade pyarrow"),
    ],
)
def test_what_this_computer_lacks_is_not_called_damage(quietly, monkeypatch, error, message):
    content = saved(TABLE.to_feather)
    monkeypatch.setattr(pa.ipc, "open_file", Mock(side_effect=error))
    with pytest.raises(ValueError, match=message) as caught:
        quietly(content)
    assert "damaged" not in str(caught.value).rpartition("table: ")[2]


def test_comments_in_arff(quietly):
    table = quietly(
        "@relation r % why\n@attribute n real % in {mg}\n@attribute who string\n"
        "@attribute g {a, '5%'} % or {b}\n@data % here\n"
        "1,x,a % it's the first\n2,O'Neil,a%it's tight\n3,'1% fat','5%' %\n{0 4, 1 x} % sparse\n"
    )
    assert table.to_numpy().tolist() == [
        [1, "x", "a"],
        [2, "O'Neil", "a"],
        [3, "1% fat", "5%"],
        [4, "x", "a"],
    ]
    assert quietly("@relation r\n@attribute g {5%,9%}\n@data\n9%\n5%\n")["g"].tolist() == ["9%", "5%"]


@pytest.mark.parametrize("row", ["1, {5}", "{0 1}, {0.5}"])
def test_a_weighted_row_of_arff_is_refused(quietly, row):
    with pytest.raises(ValueError, match="line 4 ends with a row weight"):
        quietly(f"@relation r\n@attribute n real\n@data\n{row}\n")


@pytest.mark.parametrize(
    ("pattern", "cell", "moment"),
    [
        ('"MM.dd.yyyy"', "02.03.2024", "2024-02-03"),
        ("dd/MM/yy % a comment", "02/03/24", "2024-03-02"),
        ("yyyyddMM", "20240203", "2024-03-02"),
        ("\"d MMM yyyy 'at' h:mm a\"", "'2 Mar 2024 at 1:05 PM'", "2024-03-02 13:05"),
        ("\"yyyy-MM-dd'T'HH:mm:ss.SSSZ\"", "2024-03-02T10:00:00.250+0100", "2024-03-02 09:00:00.25"),
        ("", "2024-03-02T10:00:00", "2024-03-02 10:00"),
    ],
)
def test_arff_dates_follow_their_declared_format(quietly, pattern, cell, moment):
    content = f"@relation r\n@attribute n real\n@attribute seen date {pattern}\n@data\n1,{cell}\n2,?\n"
    assert quietly(content, time="seen")["seen"].tolist() == [pd.Timestamp(moment), pd.NaT]
    assert list(quietly(content).attrs["left_out"]) == ["seen"]


@pytest.mark.parametrize("pattern", ["yyyy-MM-dd", "yyyy-ww"])
def test_an_arff_date_in_another_format_matters_only_if_it_is_used(quietly, pattern):
    content = f"@relation r\n@attribute n real\n@attribute seen date {pattern}\n@data\n1,2024-51\n"
    assert list(quietly(content)) == ["n"]
    with pytest.raises(ValueError, match="line 5, column 'seen'"):
        quietly(content, time="seen")

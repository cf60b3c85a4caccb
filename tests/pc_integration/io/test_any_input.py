"""Long, random and oversized files: the bulk changes nothing, and each gives a table or a clear error."""

import bz2
import gzip
import io
import lzma
import random
import traceback
import zipfile

import numpy as np
import pandas as pd
import pytest

from pc_integration._io.tables.grid import bits, lines
from tests.pc_integration.io.test_read_table import FORMS

ODD_CELLS = [
    *[
        "",
        " ",
        "NA",
        "?",
        "-",
        "*",
        ".",
        "nan",
        "inf",
        "-999",
        "-999.0",
        "<0.5",
        "5+",
        "1,234",
        "1.234",
        "1e3",
    ],
    *["-0", "+7", "007", "1_0", "9" * 20, "True", "x", "Yes", " yes ", "Zürich", "体重", "2024-01-31", "1 2"],
    *[
        '"a,b"',
        '"a""b"',
        'a"b',
        '"1.5"',
        '""',
        '"two\nlines"',
        '"',
        '"x" y',
        ' "q"',
        "#",
        "\xa0",
        "long" * 40,
    ],
]


def random_text(draw, rows):
    separator, decimal = draw.choice([",.", ",.", ";,", ";.", "\t.", " .", "|."])
    kinds = [
        lambda _: repr(draw.gauss(0, 9)).replace(".", decimal),
        lambda _: f"{draw.uniform(1, 900):.3f}".replace(".", decimal),
        lambda _: f"{draw.randrange(9)}{decimal}0",
        lambda _: str(draw.randrange(-5, 90)),
        lambda _: draw.choice(["yes", "no", '"far east"']),
        lambda _: draw.choice(["True", "False"]),
        lambda _: draw.choice(["", "", "NA", "3", "4"]),
        lambda i: f"p{i}",
        lambda i: f"s{i % 130}",
        lambda i: f"2024-01-{i % 28 + 1:02}",
        lambda i: str(i),
    ]
    makers = [draw.choice(kinds[:4]), *draw.choices(kinds, k=draw.randrange(4))]
    header = [f"{draw.choice(['v', 'site_id', 'n'])}{j}" for j in range(len(makers))]
    table = [header, *([make(i) for make in makers] for i in range(rows))]
    for _ in range(draw.choice([0, 1, 1, 3])):
        draw.choice(table[1:])[draw.randrange(len(makers))] = draw.choice(ODD_CELLS)
    blank = [""] * len(makers)
    for _ in range(draw.choice([0, 0, 1, 2])):
        odd = draw.choice(
            [[[]], [blank], [["# note"]], [header], [["South", *blank[1:]], header], [["1", *header]]]
        )
        position = draw.randrange(1, rows)
        table[position:position] = odd
    table += draw.choice([[], [], [["Total", *blank[1:]]]])
    end = draw.choice(["\n", "\n", "\r\n", f"{separator}\n"])
    return end.join(
        map(draw.choice([separator, separator, f"{separator} "]).join, table[draw.random() < 0.1 :])
    ) + end, header


def outcome(quietly, content, **options):
    try:
        return quietly(content, **options)
    except ValueError as error:
        return str(error)


@pytest.mark.parametrize("seed", range(60))
def test_the_bulk_gives_what_splitting_each_line_gives(quietly, monkeypatch, seed):
    draw = random.Random(seed)
    text, header = random_text(draw, 700)
    options = draw.choice(
        [
            {},
            {},
            {},
            {"missing": [-999, "x"]},
            {"skip_lines": [400]},
            {"categorical": header[-1:]},
            {"groups": header[-1]},
        ]
    )
    monkeypatch.setattr(lines, "HEAD_ROWS", 10**9)
    expected = outcome(quietly, text, **options)
    monkeypatch.setattr(lines, "HEAD_ROWS", 210)
    monkeypatch.setattr(lines, "BLOCK_BYTES", 1000)
    found = outcome(quietly, text, **options)
    if isinstance(expected, str):
        assert found == expected
    else:
        pd.testing.assert_frame_equal(found, expected, check_exact=True)
        assert found.attrs == expected.attrs


def test_a_long_clean_file_comes_back_exactly_and_mostly_unsplit(quietly, monkeypatch):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(20_000, 3)) * [1e-9, 1, 1e12], columns=[*"abc"]).assign(
        count=rng.integers(0, 50, 20_000),
        town=pd.Categorical(rng.choice(["01", "1.0", "Bern, BE", "Zürich"], 20_000)),
    )
    table.loc[::7, "b"] = np.nan
    split, row = [], lines.Row
    monkeypatch.setattr(lines, "Row", lambda line, cells: split.append(line) or row(line, cells))
    found = quietly(
        table.assign(key=[f"k{i}" for i in table.index]).to_csv(index=False), categorical=["town"]
    )
    pd.testing.assert_frame_equal(found, table, check_exact=True)
    assert list(found.attrs["left_out"]) == ["key"]
    assert len(split) < 1500


@pytest.mark.parametrize("size", [1, 63, 64, 65, 1000])
def test_bits_agree_with_plain_arrays(size):
    marked = np.random.default_rng(size).random(size) < 0.4
    words, bounds = bits.pack(marked), np.arange(size + 1)
    assert bits.count_between(words, bounds).tolist() == marked.tolist()
    assert bits.count_between(bits.after(words), bounds).tolist() == [0, *marked[:-1]]
    assert bits.count_between(bits.odd_so_far(words), bounds).tolist() == (marked.cumsum() % 2).tolist()


def damaged(draw):
    if draw.random() < 0.3:
        return "".join(
            draw.choices([*ODD_CELLS, *",;\t\n\n\n\r ", "1", "2.5", "a"], k=draw.randrange(40))
        ).encode()
    content = draw.choice(
        [*FORMS.values(), "@relation r\n@attribute a real\n@attribute b {x,y}\n@data\n1,x\n{0 2}\n"]
    )
    content = bytearray(content.encode() if isinstance(content, str) else content)
    for _ in range(draw.randint(1, 4)):
        start = draw.randrange(min(len(content), draw.choice([60, 10**6])) + 1)
        new = draw.choice([draw.randbytes(2), b"", b"\n", draw.choice(ODD_CELLS).encode()])
        content[start : start + draw.choice([0, 1, 1, 9, 10**6])] = new
    return bytes(content)


@pytest.mark.parametrize("batch", range(4))
def test_any_bytes_give_a_table_or_an_error_of_our_own(quietly, batch):
    for seed in range(100 * batch, 100 * batch + 100):
        try:
            table = quietly(damaged(random.Random(seed)))
        except ValueError as error:
            origin = traceback.extract_tb(error.__context__.__traceback__)[-1]
            assert "pc_integration" in origin.filename, (seed, error)  # noqa: PT017
            assert origin.line.startswith("raise"), (seed, error)  # noqa: PT017
            assert "\n" not in str(error), seed  # noqa: PT017
        else:
            assert table.size, seed


def zipped(content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("table.csv", content)
    return packed.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_the_unpacked_size_has_a_limit(quietly, pack):
    content = pack(b"a,b\n" + b"1.5,2\n3.5,1\n" * 2000)
    with pytest.raises(ValueError, match=r"limit of 0\.02 MB.*--max-unpacked-mb"):
        quietly(content, max_unpacked_mb=0.02)
    assert quietly(content, max_unpacked_mb=0.03).shape == (4000, 2)


def test_the_columns_have_a_limit(quietly):
    content = pd.DataFrame(np.full((3, 2001), 0.5)).add_prefix("g").to_csv(index=False)
    with pytest.raises(ValueError, match=r"2,001 columns, and the limit is 2,000.*--max-columns 2001"):
        quietly(content)
    assert list(quietly(content, columns=["g7", "g2000"])) == ["g7", "g2000"]
    assert quietly(content, max_columns=2001).shape == (3, 2001)


@pytest.mark.parametrize("end", ["\n", "\r", "\r\n"])
def test_a_line_has_a_limit(quietly, end):
    content = end.join(["a,b", *["1.5,x"] * 500, "2.5," + "y" * 1100, "3.5,x"])
    with pytest.raises(ValueError, match=r"limit of 0\.001 MB.*--max-line-mb"):
        quietly(content, max_line_mb=0.001)
    assert len(quietly(content, max_line_mb=0.0012)) == 502

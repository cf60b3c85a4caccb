"""Workbooks and Parquet files, whose readers are optional extras."""

import importlib
import io
import re
import warnings
import zipfile
from types import ModuleType
from xml.etree.ElementTree import ParseError

import pandas as pd

from .wording import Row, listing, option


def read_workbook(content: bytes, sheet: str | None, notes: list[str]) -> list[Row]:
    openpyxl = _import_extra("openpyxl", "excel")
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which we do not read
            book = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
    except (zipfile.BadZipFile, KeyError, OSError, ParseError):
        raise ValueError("this is not a readable xlsx workbook; save the table as xlsx or CSV") from None
    names = [page.title for page in book.worksheets]
    if sheet is None:
        # A cover or a code book often comes first, and is smaller than the data.
        sizes = {name: sum(cell is not None for row in book[name].values for cell in row) for name in names}
        sheet = max(names, key=sizes.__getitem__)
        if others := [name for name in names if sizes[name] and name != sheet]:
            notes.append(f"read the largest sheet, {sheet!r}; for another, use {option(sheet=others[0])}")
    elif sheet not in names:
        raise ValueError(f"there is no sheet {sheet!r}; the sheets are {listing(names)}")
    return [Row(line, [_as_text(value) for value in row]) for line, row in enumerate(book[sheet].values, 1)]


def read_parquet(content: bytes) -> pd.DataFrame:
    pyarrow = _import_extra("pyarrow", "parquet")
    try:
        frame = pd.read_parquet(io.BytesIO(content), engine="pyarrow")
    except (pyarrow.ArrowException, OSError) as error:
        raise ValueError(f"this is not a readable Parquet file: {error}") from None
    return frame.reset_index(drop=not any(frame.index.names), allow_duplicates=True)


def _as_text(value: object) -> str:
    text = "" if value is None else str(value).strip()
    # A fourth decimal keeps a cell that is known to be a number from looking like grouped thousands.
    return f"{text}0" if isinstance(value, float) and re.search(r"\.\d{3}$", text) else text


def _import_extra(module: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise ImportError(f"this file needs the {extra!r} extra: run pip install {module}") from None

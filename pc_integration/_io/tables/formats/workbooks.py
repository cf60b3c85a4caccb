"""Workbooks: xlsx with openpyxl, and xls, xlsb and ods with calamine."""

import datetime
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from typing import IO, Any
from xml.etree import ElementTree

from ..request import Request
from ..wording import Row, listing, option
from ..written import UNSAVED
from .extras import import_extra, reading

Sheet = dict[int, list[str]]
"""The cells of each line that has any."""
Merge = tuple[int, int, int]
"""The first and last line of a merged cell, and its first column, from 0."""

_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def read_xlsx(file: IO[bytes], request: Request) -> list[Row]:
    openpyxl = import_extra("openpyxl", "xlsx")
    with reading("xlsx"):
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        visible = {page.title: page.sheet_state == "visible" for page in book.worksheets}

    def values(name: str) -> Iterable[Iterable[Any]]:
        book[name].reset_dimensions()  # the size that a file states is often wrong
        return book[name].values

    name, sheet = _choose_sheet("xlsx", visible, values, request)
    with reading("xlsx"):
        merges, unsaved = _xlsx_layout(zipfile.ZipFile(file), name, openpyxl.utils.range_boundaries)
    for line, column in unsaved:
        cells = sheet.setdefault(line, [])
        cells += [""] * (column + 1 - len(cells))
        cells[column] = UNSAVED
    return _rows(sheet, merges, request)


def read_other_workbook(file: IO[bytes], kind: str, request: Request) -> list[Row]:
    calamine = import_extra("python_calamine", kind)
    file.seek(0)
    with reading(kind):
        book = calamine.CalamineWorkbook.from_filelike(file)
        pages = [page for page in book.sheets_metadata if page.typ == calamine.SheetTypeEnum.WorkSheet]
    visible = {page.name: page.visible == calamine.SheetVisibleEnum.Visible for page in pages}

    def values(name: str) -> Iterable[Iterable[Any]]:
        page = book.get_sheet_by_name(name)
        request.check_unpacked(8 * page.total_height * page.total_width)
        # These formats have no integers.
        rows = page.to_python(skip_empty_area=False)
        return ([int(x) if isinstance(x, float) and x.is_integer() else x for x in row] for row in rows)

    name, sheet = _choose_sheet(kind, visible, values, request)
    with reading(kind):
        ranges = book.get_sheet_by_name(name).merged_cell_ranges or []
        merges = [(top + 1, bottom + 1, left) for (top, left), (bottom, _) in ranges]
        merges += _ods_merges(zipfile.ZipFile(file), name) if kind == "ods" else []
    return _rows(sheet, merges, request)


def _choose_sheet(
    kind: str, visible: dict[str, bool], values: Callable[[str], Iterable[Iterable[Any]]], request: Request
) -> tuple[str, Sheet]:
    if request.sheet is not None and request.sheet not in visible:
        raise ValueError(f"there is no sheet {request.sheet!r}; the sheets are {listing(list(visible))}")
    if not visible:
        raise ValueError("the workbook has no sheet of cells")
    names = [request.sheet] if request.sheet else [name for name in visible if visible[name]] or list(visible)
    with reading(kind):
        sheets = {name: dict(_filled_lines(values(name), request)) for name in names}
    # A cover or a code book often comes first, and is smaller than the data.
    sizes = {name: sum(len(cells) - cells.count("") for cells in sheets[name].values()) for name in names}
    name = max(names, key=sizes.__getitem__)
    if others := [other for other in names if sizes[other] and other != name]:
        request.notes.append(f"read the largest sheet, {name!r}; for another, use {option(sheet=others[0])}")
    if not request.sheet and (hidden := [other for other in visible if other not in names]):
        request.notes.append(f"read the sheet {name!r}, and not the hidden {listing(hidden)}")
    return name, sheets[name]


def _filled_lines(rows: Iterable[Iterable[Any]], request: Request) -> Iterator[tuple[int, list[str]]]:
    size = 0
    for line, row in enumerate(rows, 1):
        cells = ["" if value is None else _as_text(value) for value in row]
        size += 8 * len(cells) + 8
        request.check_unpacked(size)
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield line, cells


def _as_text(value: object) -> str:
    if isinstance(value, datetime.timedelta):
        value = value.total_seconds()
    text = str(value).strip()
    # A fourth decimal keeps a cell that is known to be a number from looking like grouped thousands.
    return f"{text}0" if isinstance(value, float) and re.search(r"\.\d{3}$", text) else text


def _rows(sheet: Sheet, merges: list[Merge], request: Request) -> list[Row]:
    """A cell that is merged downwards counts for each of its rows. One merged sideways is a heading."""
    width = max(map(len, sheet.values()), default=0)
    request.check_columns(width)
    request.check_unpacked(8 * width * len(sheet))
    rows = {line: cells + [""] * (width - len(cells)) for line, cells in sorted(sheet.items())}
    last, filled = max(rows, default=0), 0
    for top, bottom, column in merges:
        if top in rows and column < width and rows[top][column]:
            for line in filter(rows.__contains__, range(top + 1, min(bottom, last) + 1)):
                rows[line][column] = rows[top][column]
                filled += 1
    if filled:
        request.notes.append(
            f"gave the value of a merged cell to each of its rows, which filled {filled:,} more"
        )
    return [Row(line, cells) for line, cells in rows.items()]


def _xlsx_layout(
    archive: zipfile.ZipFile, name: str, boundaries: Callable[[str], tuple[int, int, int, int]]
) -> tuple[list[Merge], list[tuple[int, int]]]:
    """The merged cells, and the formulas with no saved value. openpyxl tells neither while it streams."""
    part = next(path for path in archive.namelist() if re.fullmatch(r"[^/]+/workbook\d*\.xml", path))
    folder, file = posixpath.split(part)
    book = ElementTree.fromstring(archive.read(part))
    page = next(page for page in book.iterfind(".//{*}sheet") if page.get("name") == name)
    key = next(value for attribute, value in page.items() if attribute.endswith("}id"))
    links = ElementTree.fromstring(archive.read(f"{folder}/_rels/{file}.rels"))
    target = next(link.attrib["Target"] for link in links if link.get("Id") == key)

    merges, formulas = [], {}
    with archive.open(posixpath.normpath(posixpath.join(folder, target)).lstrip("/")) as content:
        for _, element in ElementTree.iterparse(content):
            if element.tag.endswith("}mergeCell"):
                left, top, _, bottom = boundaries(element.attrib["ref"])
                merges.append((top, bottom, left - 1))
            elif element.tag.endswith("}row"):
                for cell in element.iterfind("{*}c[@r]/{*}f/.."):
                    column, line, *_ = boundaries(cell.attrib["r"])
                    is_text = cell.get("t") in ("str", "inlineStr")  # which may well be empty
                    formulas[line, column - 1] = cell.findtext("{*}v") or ("text" if is_text else "")
                element.clear()
    # XlsxWriter, and so pandas, saves 0 for each formula and asks the spreadsheet to work them out.
    all_zero = set(formulas.values()) == {"0"} and book.find("{*}calcPr[@fullCalcOnLoad='1']") is not None
    return merges, [place for place, value in formulas.items() if all_zero or not value]


def _ods_merges(archive: zipfile.ZipFile, name: str) -> list[Merge]:
    """calamine does not tell them for this format."""
    content = archive.read("content.xml")
    if b"number-rows-spanned" not in content:
        return []
    tables = ElementTree.fromstring(content).iter(f"{_ODS}table")
    merges, line = [], 1
    for row in next(table for table in tables if table.get(f"{_ODS}name") == name).iter(f"{_ODS}table-row"):
        column = 0
        for cell in row:
            if (rows := int(cell.get(f"{_ODS}number-rows-spanned", 1))) > 1:
                merges.append((line, line + rows - 1, column))
            column += int(cell.get(f"{_ODS}number-columns-repeated", 1))
        line += int(row.get(f"{_ODS}number-rows-repeated", 1))
    return merges

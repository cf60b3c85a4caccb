"""What a file is, by its first bytes, and who reads it."""

import re
import zipfile
from contextlib import ExitStack
from pathlib import Path
from typing import IO

from ..grid import Body, table_of_rows, table_of_text
from ..request import Request
from . import typed
from .arff import read_arff
from .arrow import read_feather, read_parquet
from .extras import reading
from .packing import STREAMS, from_tar, from_zip, inflate
from .workbooks import read_other_workbook, read_xlsx

_DEEPEST = 3  # a packed archive of packed files
_EXPORT = "export the table from it as CSV"
_REPACK = "unpack it, or pack it as zip, gzip, bz2 or xz"
_NOT_READ = [
    (rb"\x28\xb5\x2f\xfd", "packed with Zstandard", _REPACK),
    (rb"\x04\x22\x4d\x18", "packed with LZ4", _REPACK),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _REPACK),
    (rb"Rar!\x1a", "a RAR archive", _REPACK),
    (rb"%PDF-", "a PDF document", "get the table as CSV or xlsx"),
    (rb"\{\\rtf", "an RTF document", "save the table as plain text"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*", "a picture", "get the table as CSV or xlsx"),
    (rb"SQLite format 3\0", "an SQLite database", _EXPORT),
    (rb".{8}DUCK.\0", "a DuckDB database", _EXPORT),
    (rb"\0\x01\0\0Standard (Jet|ACE)", "an Access database", _EXPORT),
    (rb"MATLAB \d\.\d MAT", "a MATLAB file", "save the table with writetable"),
    (rb"\x89HDF|CDF[\x01\x02\x05]", "an HDF5 or NetCDF file", _EXPORT),
    (rb"RD[XAB][23]\n|X\n\0\0\0[\x02\x03]", "an R data file", "save the table with write.csv"),
    (rb"\x93NUMPY", "a NumPy array", "load it with numpy.load, and pass the array to a search"),
    (rb"\x80[\x02-\x05]", "a Python pickle, which could run code", "save the table as Parquet or CSV"),
    (rb"ORC[\0-\x1f]", "an ORC file", "save the table as Parquet"),
    (rb"Obj\x01", "an Avro file", "save the table as Parquet"),
    (rb"\0{12}\xc2\xea\x81\x63", "a SAS catalogue of formats", "give the .sas7bdat file beside it"),
    (rb"\*\*COMPRESSED\*\*", "a SAS CPORT file", "save the table as sas7bdat or XPORT"),
    (rb"\x1c\0{7}ENCRYPTED", "an encrypted SPSS file", "save it without a password"),
    (rb"version https://git-lfs", "a Git LFS pointer", "fetch the table with git lfs pull"),
]
_MARKUP = [
    (r'(\[\s*)?\{\s*"|\[\s*\[', "JSON"),
    (r"<(!doctype html|html|table)\b", "HTML"),
    (r"<(!doctype|\?xml)\b", "XML"),
]
_TYPED = [
    (rb"PAR1(\x15|.*\0)", read_parquet),
    (rb"ARROW1\0\0|FEA1\0|\xff\xff\xff\xff.{2}\0\0", read_feather),
    (rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\0", typed.read_stata),
    (rb"\$FL[23]@\(#\)", typed.read_spss),
    (rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB", typed.read_sas),
    (rb"(?i)(\xef\xbb\xbf)?(\s|%[^\r\n]*+)*+@relation\s", read_arff),
]
_DOCUMENTS = {
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint file",
    "Index/Document.iwa": "a Numbers file",
}


def open_table(
    file: IO[bytes], path: Path, request: Request, files: ExitStack, depth: int = 0
) -> Body | typed.Table:
    """`files` closes what is unpacked on the way. A long text is read from it until the table is made."""
    start = file.read(200_000)
    file.seek(0)
    if depth > _DEEPEST:
        raise ValueError(f"it is packed more than {_DEEPEST} times over; unpack it")
    for signature, kind, opener in STREAMS:
        if re.match(signature, start):
            return open_table(inflate(kind, opener, file, request, files), path, request, files, depth + 1)
    if start[257:263] in (b"ustar\0", b"ustar ") and b"\0" in start[:257]:
        return open_table(from_tar(file, request, files), path, request, files, depth + 1)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        return table_of_rows(read_other_workbook(file, "xls", request), request)
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with reading("xlsx, ods or zip"):
            archive = zipfile.ZipFile(file)
        if book := _kind_of_workbook(archive):
            request.check_unpacked(sum(member.file_size for member in archive.infolist()))
            rows = read_xlsx(file, request) if book == "xlsx" else read_other_workbook(file, book, request)
            return table_of_rows(rows, request)
        return open_table(from_zip(archive, request, files), path, request, files, depth + 1)

    for signature, what, remedy in _NOT_READ:
        if re.match(signature, start, re.DOTALL):
            raise ValueError(f"this is {what}; {remedy}")
    if request.sheet is not None:
        raise ValueError(f"the sheet {request.sheet!r} was asked for, but this is not a workbook")
    for signature, read in _TYPED:
        if re.match(signature, start, re.DOTALL):
            return read(file, path, request)
    if b"SPSS PORT FILE" in start[:200]:
        raise ValueError("this is a portable SPSS file; save it as .sav")
    text = start[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").decode("latin-1")
    for pattern, what in _MARKUP:
        if re.match(pattern, text, re.IGNORECASE):
            raise ValueError(f"this is {what}; save the table as CSV, xlsx or Parquet")
    return table_of_text(file, request)


def _kind_of_workbook(archive: zipfile.ZipFile) -> str | None:
    names = archive.namelist()
    for name, what in _DOCUMENTS.items():
        if name in names:
            raise ValueError(f"this is {what}; save the table as xlsx or CSV")
    if "content.xml" in names and "mimetype" in names:
        with reading("ods"), archive.open("mimetype") as kind:
            if b"spreadsheet" in kind.read(100):
                return "ods"
        raise ValueError("this is an OpenDocument file, but no spreadsheet; save the table as ods or CSV")
    return "xlsb" if "xl/workbook.bin" in names else "xlsx" if "[Content_Types].xml" in names else None

"""Compressed files and archives, unpacked within the limit."""

import bz2
import gzip
import lzma
import re
import tarfile
import tempfile
import zipfile
from collections.abc import Callable
from contextlib import ExitStack
from typing import IO, Any

from ..request import MB, Request
from ..wording import listing, option
from .extras import reading

STREAMS: list[tuple[bytes, str, Callable[..., Any]]] = [
    (rb"\x1f\x8b", "gzip", gzip.open),
    (rb"BZh[1-9](1AY&SY|\x17rE8P)", "bz2", bz2.open),
    (rb"\xfd7zXZ\0", "xz", lzma.open),
]
_LITTER = re.compile(r"(^|/)(__MACOSX/|\.[^/.]|~\$|Thumbs\.db$)")
_NO_TABLE = re.compile(
    r"(?i)\.(pdf|docx?|md|html?|json|xml|png|jpe?g|names|py|r|do)$|readme|licen[cs]e|codebook"
)


def copy_of(stream: IO[bytes], request: Request, files: ExitStack) -> IO[bytes]:
    """A copy that can be read again. A large one lies in a temporary file, to spare memory."""
    copy = files.enter_context(tempfile.SpooledTemporaryFile(50 * MB))  # noqa: SIM115
    while block := stream.read(MB):
        request.check_unpacked(copy.tell() + len(block))
        copy.write(block)
    copy.seek(0)
    return copy


def inflate(
    kind: str, opener: Callable[..., Any], packed: object, request: Request, files: ExitStack
) -> IO[bytes]:
    with reading(kind), opener(packed) as stream:
        return copy_of(stream, request, files)


def from_zip(archive: zipfile.ZipFile, request: Request, files: ExitStack) -> IO[bytes]:
    name = _choose(
        {member.filename: member.file_size for member in archive.infolist() if not member.is_dir()}, request
    )
    if archive.getinfo(name).flag_bits & 1:
        raise ValueError("this zip archive has a password; unpack it first")
    return inflate("zip", archive.open, name, request, files)


def from_tar(file: IO[bytes], request: Request, files: ExitStack) -> IO[bytes]:
    with reading("tar"):
        archive = files.enter_context(tarfile.open(fileobj=file, mode="r:"))  # noqa: SIM115
        sizes = {member.name: member.size for member in archive if member.isfile()}
    return inflate("tar", archive.extractfile, _choose(sizes, request), request, files)


def _choose(sizes: dict[str, int], request: Request) -> str:
    """The file that `sheet` names, or the largest that may be a table."""
    names = [name for name in sizes if not _LITTER.search(name)]
    if not names:
        raise ValueError("the archive is empty")
    tables = [name for name in names if not _NO_TABLE.search(name)] or names
    if named := [name for name in names if request.sheet in (name, name.rpartition("/")[2])]:
        tables, request.sheet = named[:1], None
    elif request.sheet is not None and len(tables) > 1:
        raise ValueError(f"the archive has no file {request.sheet!r}; it has {listing(names)}")
    name = max(tables, key=sizes.__getitem__)
    request.check_unpacked(sizes[name])
    if others := [other for other in tables if other != name]:
        request.notes.append(
            f"read the archive's largest file, {name!r}; for another, use {option(sheet=others[0])}"
        )
    else:
        request.facts.append(f"read {name!r} from the archive")
    return name

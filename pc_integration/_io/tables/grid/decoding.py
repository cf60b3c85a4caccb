"""From bytes to text."""

import codecs
import io
import re
from collections import Counter
from typing import IO

import numpy as np

from ..request import MB, Request
from ..wording import excerpt, option

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# What spreadsheets write. Rarer code pages would only add wrong guesses.
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gb18030", "cp949", "cp950"]
_CONTROL_CHARACTERS = re.compile(r"[\x01-\x08\x0e-\x19]")


def as_utf8(file: IO[bytes], request: Request) -> IO[bytes]:
    """The text as UTF-8 whose lines end in LF or CRLF. Most files are so already, and are not copied."""
    start = file.read(4096)
    ready = request.encoding is None and _marked_encoding(start) in (None, "utf-8")
    ready = ready and not _CONTROL_CHARACTERS.search(start.decode("latin-1"))
    first = file.seek(len(codecs.BOM_UTF8) if start.startswith(codecs.BOM_UTF8) else 0)
    # No block is longer than the limit, so only a line that crosses from one to the next can be.
    size, unfinished = max(1, int(min(0.25, request.max_line_mb) * MB)), 0
    while block := file.read(size):
        ends = [position for end in b"\n\r" if (position := block.find(end)) >= 0]
        request.check_line(unfinished + min(ends, default=len(block)))
        while (
            (block[-1] > 127 or block[-1] == ord("\r")) and len(block) < size + 200 and (more := file.read(1))
        ):
            block += more  # a letter, and CRLF, stay whole
        last = block.rfind(b"\n")
        unfinished = len(block) - 1 - max(last, block.rfind(b"\r", last + 1)) + (0 if ends else unfinished)
        ready = ready and _is_ready(block)
    file.seek(first if ready else 0)
    if ready:
        return file
    text = decode(file.read(), request.encoding, request.notes)
    return io.BytesIO(text.replace("\r\n", "\n").replace("\r", "\n").encode(errors="replace"))


def _is_ready(block: bytes) -> bool:
    if b"\0" in block or block.endswith((b"\r", b"\x1a")):
        return False
    if b"\r" in block:
        codes = np.frombuffer(block, np.uint8)
        if np.any((codes[:-1] == ord("\r")) & (codes[1:] != ord("\n"))):
            return False
    return block.isascii() or (_is_utf8(block) and codecs.BOM_UTF8 not in block)


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    encoding = encoding or _marked_encoding(content) or _guess_encoding(content, notes)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise ValueError(f"unknown encoding {encoding!r}; common ones are utf-8 and cp1252") from None
    except UnicodeDecodeError as error:
        line = len((content[: error.start].decode(encoding, "replace") + ".").splitlines())
        raise ValueError(
            f"line {line} is not valid {encoding}; save the file as UTF-8, or give its encoding, "
            f"such as {option(encoding='cp1252')}"
        ) from None
    if len(_CONTROL_CHARACTERS.findall(text[:4096])) > 8:
        raise ValueError("this is not a text file; save the table as CSV, xlsx or Parquet")
    # Files joined end to end have marks in the middle; NUL and Ctrl-Z are padding of old exports.
    return text.replace("\ufeff", "").replace("\0", "").rstrip("\x1a")


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    # In UTF-16, every digit and separator has a zero byte on the same side.
    even, odd = content[:4096:2], content[1:4096:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 10:
            return encoding
    return None


def _guess_encoding(content: bytes, notes: list[str]) -> str:
    if _is_utf8(content):
        return "utf-8"
    import charset_normalizer  # slow to load, and seldom needed

    # The numbers would drown the few words that tell the code pages apart.
    words = Counter(
        cell for cell in re.split(rb"[,;\t\r\n]", _lines_beyond_ascii(content)) if not cell.isascii()
    )
    # Damaged UTF-8 stays UTF-8, and is refused: a code page would split its categories in two.
    if sum(count for word, count in words.items() if _is_utf8(word)) >= words.total() / 2:
        return "utf-8"
    sample = b" ".join(words)
    pages = [page for page in _CODE_PAGES if page != "cp949" or _could_be_korean(sample)]
    matches = charset_normalizer.from_bytes(sample, cp_isolation=pages, threshold=1.0)
    best = matches.best()
    # A few accented letters fit every Latin code page, and the western one is by far the commonest.
    western = any("cp1252" in match.could_be_from_charset and match.chaos < 0.1 for match in matches)
    encoding = "cp1252" if western or best is None else best.encoding
    example = excerpt(next(iter(words)).decode(encoding, "replace"))
    notes.append(
        f"not UTF-8, so read as {encoding}, which gives {example}; if that is misspelt, save the file as "
        f"UTF-8 or name its encoding, as with {option(encoding=encoding)}"
    )
    return encoding


def _lines_beyond_ascii(content: bytes) -> bytes:
    return b"\n".join(line for line in content.splitlines() if not line.isascii())


def _is_utf8(content: bytes) -> bool:
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True


def _could_be_korean(sample: bytes) -> bool:
    """Korean seldom has Chinese characters, but Chinese and Cyrillic text read as Korean is full of them."""
    text = sample.decode("cp949", "replace")
    return (
        len(re.findall("[\u4e00-\u9fff\uf900-\ufaff]", text)) <= len(re.findall("[\uac00-\ud7a3]", text)) / 10
    )

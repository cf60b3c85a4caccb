"""The answers of one test on one table, kept in memory and, on request, in a file.

The file is plain JSON, described in docs/scaling.md. causal-learn's searches never tell a test that they
have ended, so the file is saved by a timer shortly after each new answer, and once more when the store is
collected or the interpreter exits.
"""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
import threading
import time
import weakref
from pathlib import Path
from typing import Any

import numpy as np

from .._doubts import CAUSES, Doubt, doubts_of_text
from .._warnings import warn
from .answer import Answer, Key
from .files import write_atomically

FORMAT = "wgcm-ci test results"
VERSION = 3
"""Version 3 holds an answer's doubts as a list, where the others hold text. Version 1 does not list the
revisions of the p-values, and stands for revision 1 alone."""

_SHORTEST_DELAY = 0.1  # seconds from a new answer to the next save
_WORK_PER_SAVE = 50  # a large file is saved less often, so that saving takes about 2% of a run


def fingerprint(*parts: np.ndarray | str) -> str:
    """A hash of every element of the arrays and strings, whatever their layout in memory."""
    digest = hashlib.sha256()
    for part in parts:
        if isinstance(part, str):
            header, content = "text", part.encode(errors="backslashreplace")
        elif part.dtype == object:  # its bytes would be addresses
            header, content = f"objects{part.shape}", ascii(part.tolist()).encode()
        else:
            header, content = f"{part.dtype.str}{part.shape}", part.tobytes()
        digest.update(f"{header}:{len(content)}:".encode())
        digest.update(content)
    return digest.hexdigest()


class Store:
    """Answers by question. `fingerprint` stands for the data, the method and its options.

    With a `path`, the answers in that file are loaded and new ones are saved to it. A file that is damaged
    or has another fingerprint raises ValueError and is left as it is. One with answers of another `revision`
    of the test's p-values is used, with a warning.
    """

    def __init__(self, path: str | os.PathLike[str] | None, fingerprint: str, revision: int = 1) -> None:
        self._answers: dict[Key, Answer] = {}
        self._file = None
        self.hits = 0
        if path is not None:
            self._file = _File(path, fingerprint, revision, self._answers)
            weakref.finalize(self, self._file.save_if_possible)
            if others := self._file.revisions - {revision}:
                which = "an earlier" if min(others) < revision else "a later"
                warn(
                    f"cache_path '{path}' holds answers of {which} release of wgcm-ci, which computed other "
                    "p-values. They are used as they are. For this release's answers, delete the file or "
                    "name another."
                )

    def get(self, key: Key, floor: float = 0.0) -> Answer | None:
        """The exact answer, or else an upper bound of at most `floor`, if either is known."""
        answer = self._answers.get(key)
        if answer is None or not (answer.exact or answer.pvalue <= floor):
            return None
        self.hits += 1
        return answer

    def exact_pvalues(self) -> dict[Key, float]:
        return {key: answer.pvalue for key, answer in self._answers.copy().items() if answer.exact}

    def put(self, key: Key, answer: Answer) -> None:
        """Keep an answer. Bounds are worth keeping too: a resumed search asks with the same floors."""
        if _keep_better(self._answers, key, answer) and self._file is not None:
            self._file.save_soon()

    def save(self) -> None:
        """Bring the file up to date now."""
        if self._file is not None:
            self._file.save()


def _keep_better(answers: dict[Key, Answer], key: Key, new: Answer) -> bool:
    old = answers.get(key)
    better = old is None or (not old.exact and (new.exact or new.pvalue < old.pvalue))
    if better:
        answers[key] = new
    return better


_open_files: weakref.WeakSet[_File] = weakref.WeakSet()


class _File:
    """Mirrors a dict of answers on disk. It holds no reference to its store, so that can be collected."""

    def __init__(
        self, path: str | os.PathLike[str], fingerprint: str, revision: int, answers: dict[Key, Answer]
    ) -> None:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"cache_path must be the name of a file, not {path!r}.")
        self._path = Path(path).expanduser().resolve()
        self._fingerprint = fingerprint
        self._revision = revision
        self.revisions: set[int] = set()
        """Of the answers that were read from the file."""
        self._answers = answers
        self._lock = threading.RLock()
        self._stamp: tuple[int, int, int] | None = None  # of the file as last read or written
        self._unsaved = False
        self._timer_running = False
        self._delay: float | None = None  # None until a save has succeeded
        for other in list(_open_files):
            if other._path == self._path:
                other.save_if_possible()
        self._load()
        _open_files.add(self)

    def save_soon(self) -> None:
        self._unsaved = True
        if self._delay is None:
            self.save()  # in the caller's thread, where a failure is seen
        elif not self._timer_running:
            self._timer_running = True
            timer = threading.Timer(self._delay, self._on_timer)
            timer.daemon = True
            timer.start()

    def _on_timer(self) -> None:
        self._timer_running = False
        self.save_if_possible()

    def save_if_possible(self) -> None:
        """Save where nobody could catch an error; the next new answer tries again and raises it."""
        with contextlib.suppress(OSError, ValueError):
            if self._path.parent.is_dir():  # do not bring back a folder that its owner has removed
                self.save()

    def save(self) -> None:
        with self._lock:
            if not self._unsaved:
                return
            started = time.perf_counter()
            try:
                self._unsaved = False
                self._load()  # another run may have written since
                self._write()
            except BaseException:
                self._unsaved, self._delay = True, None
                raise
            self._delay = max(_SHORTEST_DELAY, _WORK_PER_SAVE * (time.perf_counter() - started))

    def _current_stamp(self) -> tuple[int, int, int]:
        status = self._path.stat()
        return status.st_ino, status.st_size, status.st_mtime_ns

    def _write(self) -> None:
        rows = [
            (*key, float(answer.pvalue), answer.doubts or "", bool(answer.exact))
            for key, answer in self._answers.copy().items()
        ]
        revisions = sorted(self.revisions | {self._revision})
        # The oldest version that can say it, so that a test which has not changed keeps its file as it was.
        number = VERSION if any(row[4] for row in rows) else 1 if revisions == [1] else 2
        version = {"version": 1} if number == 1 else {"version": number, "revisions": revisions}
        document = {"format": FORMAT, **version, "fingerprint": self._fingerprint, "answers": rows}
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(self._path, json.dumps(document, separators=(",", ":"), default=int).encode())
        except OSError as error:
            raise OSError(f"cache_path '{self._path}' cannot be written: {error.strerror}.") from error
        self._stamp = self._current_stamp()

    def _load(self) -> None:
        if not self._path.exists() or (stamp := self._current_stamp()) == self._stamp:
            return
        if not self._path.is_file():
            raise ValueError(f"cache_path '{self._path}' is not a file. Name one, such as 'tests.json'.")
        try:
            loaded, revisions = _parse(self._path.read_bytes(), self._fingerprint)
        except ValueError as error:
            raise ValueError(
                f"cache_path '{self._path}' {error}. It was left as it is: name another file, or delete it."
            ) from None
        for key, answer in loaded:
            _keep_better(self._answers, key, answer)
        self.revisions.update(revisions if loaded else ())
        self._stamp = stamp


def _parse(content: bytes, fingerprint: str) -> tuple[list[tuple[Key, Answer]], list[int]]:
    """The answers in a file, and their revisions. A ValueError's message says what the file is instead."""
    try:
        document = json.loads(content)
    except (ValueError, RecursionError):
        raise ValueError("is damaged, or is not a cache of wgcm-ci") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError("is not a cache of wgcm-ci")
    if document.get("version") not in range(1, VERSION + 1):
        raise ValueError(
            f"has format version {document.get('version')!r}, and this release reads up to {VERSION}"
        )
    if document.get("fingerprint") != fingerprint:
        raise ValueError("holds the results of another table, another test or other options")
    rows = document.get("answers")
    revisions = [1] if document["version"] == 1 else document.get("revisions")
    if not isinstance(revisions, list) or {*map(type, revisions)} != {int}:
        raise ValueError("is damaged")
    if not isinstance(rows, list) or not all(map(_is_answer, rows)):
        raise ValueError("is damaged")
    return [((tuple(xs), tuple(ys), tuple(zs)), _answer(*rest)) for xs, ys, zs, *rest in rows], revisions


def _answer(pvalue: float, doubts: str | list[list[str]], exact: bool) -> Answer:
    typed = doubts_of_text(doubts) if isinstance(doubts, str) else tuple(Doubt(*each) for each in doubts)
    return Answer(pvalue, typed, exact)


def _is_doubt(entry: Any) -> bool:
    match entry:
        case [str(cause), str(), str()]:
            return cause in CAUSES
    return False


def _is_answer(row: Any) -> bool:
    match row:
        case [list(xs), list(ys), list(zs), float(pvalue), (str() | list()) as doubts, bool()]:
            is_worded = isinstance(doubts, str) or all(map(_is_doubt, doubts))
            return is_worded and 0 <= pvalue <= 1 and all(type(column) is int for column in xs + ys + zs)
    return False

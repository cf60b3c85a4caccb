"""Files that are written, and progress bars."""

import errno
import io
import os
import sys

import pytest

from wgcm_ci._runtime import Progress, write_atomically


def test_a_failed_write_names_its_file_and_not_the_draft(tmp_path, monkeypatch):
    with pytest.raises(FileNotFoundError, match=r"nowhere.graph\.json"):
        write_atomically(tmp_path / "nowhere" / "graph.json", b"")

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space left.*graph\.json") as caught:
        write_atomically(tmp_path / "graph.json", b"")
    assert (caught.value.errno, list(tmp_path.iterdir())) == (errno.ENOSPC, [])


@pytest.mark.parametrize(
    ("show", "is_terminal", "shown"),
    [(None, True, True), (None, False, False), (True, False, True), (False, True, False)],
)
def test_a_long_run_shows_a_bar_only_where_it_is_watched(monkeypatch, show, is_terminal, shown):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr("wgcm_ci._runtime.progress._PATIENCE", 0.0)
    with Progress(show, "test") as progress:
        list(progress.over("stage", range(3), 3))
    assert ("stage" in stream.getvalue()) == shown

import warnings

import pytest

from pc_integration import read_table
from pc_integration._io import TableWarning


@pytest.fixture
def quietly(tmp_path):
    """`read_table` of some text or bytes. The notes are in the table's attrs."""

    def quietly(content, **options):
        path = tmp_path / "table"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", TableWarning)
            return read_table(path, **options)

    return quietly

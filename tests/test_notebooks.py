import re

import nbformat
import pytest
from nbclient import NotebookClient

from tests import ROOT

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
SMALL = {
    "1_swapping_tests": "ROWS = 100; REPEATS = 2",
    "2_comparing_graphs": "ROWS = 150; TESTS = ['fisherz', 'wgcm']",
    "3_a_real_table": "RESAMPLES = 2",
    "4_checking_a_graph": "ROWS = 200",
    "5_a_time_series": "LAGS = 1",
}


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs_at_a_small_size(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    (parameters,) = (cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", []))
    parameters.source = SMALL[path.stem]
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    assert any(
        "image/png" in out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", [])
    )


@pytest.mark.parametrize("name", SMALL)
def test_a_notebook_is_saved_with_its_outputs_and_no_paths(name):
    notebook = nbformat.read(NOTEBOOKS[0].with_stem(name), as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    printed = "".join(out.get("text", "") for cell in cells for out in cell.outputs)
    assert not re.search(r"[/\\]\w+\.py\b", printed)

"""Slow libraries load when first used, and the tests are registered whichever package comes first."""

import subprocess
import sys

import pytest

from tests import ROOT

SLOW = {"causallearn.utils.cit", "lightgbm", "matplotlib", "sklearn", "statsmodels"}


def run(code):
    return subprocess.check_output([sys.executable, "-c", code], text=True, cwd=ROOT)


def test_one_test_loads_no_slow_library():
    command = ["test", "examples/greenhouse.csv", "sunlight", "growth", "--given", "temperature"]
    printed = run(f"import sys, pc_integration._command as c; c.main({command}); print(*sys.modules)").split()
    assert "p-value" in printed
    assert not SLOW & set(printed)


@pytest.mark.parametrize(
    "first", ["import wgcm_ci", "from wgcm_ci import WGCM", "import causallearn.utils.cit, wgcm_ci"]
)
def test_the_names_are_registered_in_any_order_of_imports(first):
    code = "from causallearn.utils.cit import CIT; print(CIT([[i, i % 7] for i in range(30)], 'gcm').method)"
    assert run(f"{first}; {code}") == "gcm\n"

"""The borders between folders, and our two uses of what a library keeps private.

The direction of imports is import-linter's to check: see pyproject.toml.
"""

import ast
import importlib
import inspect
from importlib.util import resolve_name

import pytest
from causallearn.utils import cit
from joblib.externals.loky import process_executor

from tests import ROOT
from wgcm_ci import WGCM

SOURCE = sorted(
    path.relative_to(ROOT) for name in ("wgcm_ci", "pc_integration") for path in (ROOT / name).rglob("*.py")
)


def imports(path):
    """The module and the name of each import from the project."""
    for node in ast.walk(ast.parse((ROOT / path).read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), ".".join(path.parent.parts))
            yield from ((module, alias.name) for alias in node.names if module.startswith(("wgcm_ci", "pc_")))
        elif isinstance(node, ast.Import):
            yield from (
                (alias.name, "*") for alias in node.names if alias.name.startswith(("wgcm_ci", "pc_"))
            )


def test_a_folder_is_entered_only_by_the_names_that_it_lists():
    for path in SOURCE:
        for module, name in imports(path):
            *folder, _ = parts = module.split(".")
            if parts[0] != path.parts[0]:
                assert module in ("wgcm_ci", "wgcm_ci._border"), path
                assert not name.startswith(("_", "*")), path
            elif list(path.parts[: len(parts)]) != parts:
                assert list(path.parts[: len(folder)]) == folder, f"{path} reaches into {module}"
                assert not inspect.ismodule(getattr(importlib.import_module(module), name)), (path, name)


@pytest.mark.parametrize("path", [path for path in SOURCE if path.name == "__init__.py"], ids=str)
def test_a_folder_says_what_it_is_for(path):
    assert ast.get_docstring(ast.parse((ROOT / path).read_text(encoding="utf-8")))


def test_causal_learn_keeps_its_registry_where_we_read_it():
    assert cit._custom_ci_tests["wgcm"] is WGCM


def test_loky_still_reads_the_delay_that_we_set():
    assert "_MEMORY_LEAK_CHECK_DELAY" in process_executor._process_worker.__code__.co_names

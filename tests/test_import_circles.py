import ast
from graphlib import CycleError, TopologicalSorter

import pytest

from support import ROOT

LAYERS = ("flows", "tasks", "warehouse", "models", "schemas")


def modules():
    for folder in ("windledger", *LAYERS):
        for path in (ROOT / folder).rglob("*.py"):
            name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
            yield (name if folder == "windledger" else f"windledger.{name}"), path


def imported(path, known):
    """Also inside functions and for annotations, where a circle would raise no error."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in known else node.module for name in names)


def test_no_modules_import_each_other_in_a_circle():
    paths = dict(modules())
    needs = {name: set(imported(path, paths)) for name, path in paths.items()}
    assert "windledger.warehouse.snapshot" in needs["windledger.warehouse.query"]
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        pytest.fail(" imports ".join(reversed(error.args[1])))

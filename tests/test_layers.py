import ast

import pytest

from support import ROOT

# What each layer may import of the others.
BELOW = {
    "windledger": {"flows", "tasks", "warehouse", "models", "schemas"},
    "flows": {"tasks", "warehouse", "models", "schemas"},
    "tasks": {"warehouse", "models", "schemas"},
    "warehouse": {"schemas"},
    "models": {"schemas"},
    "schemas": set(),
}


def imports(layer):
    """Each (file, dotted name) that the layer imports, also inside functions."""
    for path in (ROOT / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from ((path, f"{node.module}.{alias.name}") for alias in node.names)


@pytest.mark.parametrize("layer", [name for name in BELOW if name != "windledger"])
def test_imports_run_one_way(layer):
    allowed = tuple(f"windledger.{name}." for name in (layer, *BELOW[layer]))
    ours = [(path, name) for path, name in imports(layer) if name.startswith("windledger")]
    assert [(path, name) for path, name in ours if not f"{name}.".startswith(allowed)] == []


@pytest.mark.parametrize("layer", [name for name in BELOW if name != "flows"])
def test_only_flows_know_prefect(layer):
    assert [path for path, name in imports(layer) if name.startswith("prefect")] == []


def test_models_touch_no_files_or_tables():
    barred = {"pathlib", "os", "io", "polars", "duckdb", "pandera"}
    assert [path for path, name in imports("models") if name.partition(".")[0] in barred] == []

"""Telling one state of the installed code from another."""

import hashlib
from functools import cache
from importlib import import_module
from pathlib import Path

_LAYERS = ("schemas", "models", "warehouse", "tasks")


@cache
def code_version() -> str:
    """A hash of the installed code, so that no stored result outlives a correction to it."""
    checksum = hashlib.sha256()
    for layer in _LAYERS:
        folder = Path(import_module(f"windledger.{layer}").__path__[0])
        for path in sorted(folder.rglob("*")):
            if path.suffix in (".py", ".sql"):
                checksum.update(path.read_bytes())
    return checksum.hexdigest()

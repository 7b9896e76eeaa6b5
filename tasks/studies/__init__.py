"""The studies: a folder for each kind, beside `answering` and `observed`, which all share."""

from importlib import import_module
from types import ModuleType

from windledger.schemas.studies import ECONOMICS_KIND, STUDY_KINDS


def package_of(kind: str) -> str:
    """Where the kind's `study.py`, `charts.py`, `sql/` and `example.toml` are."""
    return f"{__name__}.{STUDY_KINDS[kind].folder}"


def automatic(module: str) -> ModuleType:
    """A module of the study that needs no file, loaded only when a run comes to it."""
    return import_module(f"{package_of(ECONOMICS_KIND)}.{module}")

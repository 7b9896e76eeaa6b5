"""Every table of the warehouse.

Each module here, and each study's `tables.py`, lists its own in `TABLES`, and any in `VIEWS`.
"""

import importlib
import pkgutil
from functools import cache
from typing import Any

from windledger.schemas.studies import STUDY_KINDS
from windledger.schemas.table import Table, View


def _declared(attribute: str) -> dict[str, Any]:
    modules = [
        *(importlib.import_module(f"{__name__}.{m.name}") for m in pkgutil.iter_modules(__path__)),
        *(kind.tables for kind in STUDY_KINDS.values()),
    ]
    return {item.name: item for module in modules for item in getattr(module, attribute, ())}


@cache
def all_tables() -> dict[str, Table]:
    return _declared("TABLES")


@cache
def all_views() -> dict[str, View]:
    return _declared("VIEWS")

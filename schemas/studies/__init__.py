"""The kinds of study. Each has a folder here, with its `settings.py` and its `tables.py`."""

from importlib import import_module
from types import ModuleType
from typing import NamedTuple


class Kind(NamedTuple):
    """`folder` is the study's name in every layer, and `title` heads its tables' reference."""

    folder: str
    title: str

    @property
    def tables(self) -> ModuleType:
        return import_module(f"{__name__}.{self.folder}.tables")


# By the `kind` of a study file. Nothing else lists the kinds.
STUDY_KINDS = {
    "life_cycle": Kind("life_cycle", "Life cycle of an operating farm"),
    "cms": Kind("cms", "Condition monitoring"),
    "offshore_lcc": Kind("offshore", "Offshore life-cycle cost"),
    "sizing": Kind("sizing", "Farm sizing"),
    "topology": Kind("topology", "Topology"),
    "repowering": Kind("repowering", "Repowering"),
}

# Every run answers this kind for each farm, with the keys under `[economics]`.
ECONOMICS_KIND = "life_cycle"

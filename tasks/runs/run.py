"""What the flows start a run with."""

from dataclasses import replace
from typing import Any

from windledger.tasks.project.configuration import read_configuration
from windledger.tasks.runs import request
from windledger.tasks.runs.clock import utc_now
from windledger.tasks.runs.code_version import code_version
from windledger.warehouse.paths import ProjectPaths
from windledger.warehouse.storage.store import Store

__all__ = ["Request", "Run", "code_version"]


def Request(*, studies: bool = True, **named: Any) -> request.Request:
    return replace(request.Request(**named), studies="all" if studies else "new")


class Run:
    def __init__(self, paths: ProjectPaths, asked: request.Request) -> None:
        self.project, self.paths, self.request = read_configuration(paths), paths, asked
        self.settings = self.project.settings
        self.previous, self.started_at = Store(paths).load(), utc_now()

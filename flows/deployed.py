"""The flows that `serve` deploys. Prefect runs each in a process of its own."""

from pathlib import Path
from typing import Any

import prefect
from prefect.states import State

from windledger.flows.engine import Progress
from windledger.flows.prefect_engine import recalculate_in_flow
from windledger.tasks.run import Request, Run
from windledger.warehouse.paths import ProjectPaths


def _run(project: str, request: Request) -> State[Any]:
    return recalculate_in_flow(Run(ProjectPaths(Path(project)), request), Progress())[1]


@prefect.flow(name="windledger-recalculate", persist_result=False)
def recalculation(project: str, full: bool = False) -> State[Any]:
    """Ingest what is new, derive, answer every study, and publish."""
    return _run(project, Request(full=full, settled_only=True))


@prefect.flow(name="windledger-ingest-new-files", persist_result=False)
def ingestion(project: str) -> State[Any]:
    """Ingest what is new, derive and publish. Studies keep their answers until the recalculation."""
    return _run(project, Request(settled_only=True, studies=False))

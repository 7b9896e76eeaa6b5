"""The flows that `serve` deploys. Each run has a process of its own."""

from pathlib import Path
from typing import Any

import prefect
from prefect.client.schemas import State
from prefect.states import Failed

from windledger.flows.engine import Progress
from windledger.flows.recorded import Recording
from windledger.schemas.errors import WindledgerError
from windledger.tasks.runs.run import Request, Run
from windledger.warehouse.paths import ProjectPaths

# Such a run has no settings to find the webhook in, so `serve` reports it.
NOT_STARTED = "NotStarted"


def _run(project: str, request: Request) -> State[Any]:
    try:
        run = Run(ProjectPaths(Path(project)), request)
    except (WindledgerError, OSError) as error:
        return Failed(name=NOT_STARTED, message=str(error))
    return Recording(run, Progress()).perform()


@prefect.flow(name="windledger-recalculate", persist_result=False)
def recalculation(project: str, full: bool = False) -> State[Any]:
    """Ingest what is new, derive, answer every study, and publish."""
    return _run(project, Request(full=full, settled_only=True))


@prefect.flow(name="windledger-ingest-new-files", persist_result=False)
def ingestion(project: str) -> State[Any]:
    """Ingest what is new, derive and publish. Studies wait for the recalculation."""
    return _run(project, Request(settled_only=True, studies=False))

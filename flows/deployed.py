"""The flows that `serve` deploys. Each run has a process of its own."""

from dataclasses import replace
from typing import Any

import prefect
from prefect.client.schemas import State
from prefect.states import Failed

from windledger.flows.recorded import configuration_at, current_flow_run, run_in_flow
from windledger.schemas.errors import WindledgerError
from windledger.tasks.runs.request import Request

# Such a run has no settings to find the webhook in, so `serve` reports it.
NOT_STARTED = "NotStarted"


def _run(project: str, request: Request) -> State[Any]:
    try:
        configuration = configuration_at(project)
    except (WindledgerError, OSError) as error:
        return Failed(name=NOT_STARTED, message=str(error))
    # A schedule may come round in the middle of a copy. A caller knows that its files are whole.
    run = current_flow_run()
    unattended = bool(run.deployment_id) and not run.parent_task_run_id
    return run_in_flow(configuration, replace(request, settled_only=unattended))


@prefect.flow(name="windledger-recalculate", persist_result=False)
def recalculation(project: str, full: bool = False) -> State[Any]:
    """Ingest what is new, derive, answer every study, and publish."""
    return _run(project, Request(full=full))


@prefect.flow(name="windledger-ingest-new-files", persist_result=False)
def ingestion(project: str) -> State[Any]:
    """Ingest what is new, derive and publish. Studies wait for the recalculation."""
    return _run(project, Request(studies="new"))

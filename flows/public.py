"""The flows for a team's own Prefect. Each returns its run's row of the table `runs`."""

from pathlib import Path
from typing import Any

import prefect

from windledger.flows.recorded import configuration_at, run_in_flow
from windledger.tasks.runs.request import Request


@prefect.flow(name="windledger-recalculate", persist_result=False)
def recalculate(project: str | Path, full: bool = False) -> Any:
    """Ingest what is new, derive, answer every study, and publish."""
    return run_in_flow(configuration_at(project), Request(full=full))


@prefect.flow(name="windledger-ingest-new-files", persist_result=False)
def ingest(project: str | Path) -> Any:
    """Ingest what is new, derive and publish. Studies keep their last answers."""
    return run_in_flow(configuration_at(project), Request(studies=()))


@prefect.flow(name="windledger-run-studies", persist_result=False)
def run_studies(project: str | Path, names: list[str] | None = None) -> Any:
    """Answer the named studies, or all, from the stored data, and publish."""
    request = Request(ingest=False, studies="all" if names is None else tuple(names))
    return run_in_flow(configuration_at(project), request)

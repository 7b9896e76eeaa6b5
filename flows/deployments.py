"""A project's two deployments on a Prefect server, and the states of their runs."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Any, cast
from uuid import UUID

import httpx
from prefect.client.orchestration import get_client
from prefect.client.schemas import FlowRun, State, StateType
from prefect.client.schemas.filters import FlowRunFilter, TaskRunFilter
from prefect.deployments.runner import DeploymentApplyError, RunnerDeployment
from prefect.exceptions import ObjectNotFound
from prefect.schedules import Cron
from prefect.states import Crashed, Pending
from prefect.types.entrypoint import EntrypointType

from windledger.flows import deployed
from windledger.schemas.errors import ServerError, SettingsError
from windledger.schemas.settings.project import ProjectSettings
from windledger.warehouse.workspace import fingerprint

SERVER_FAULTS = (httpx.HTTPError, ObjectNotFound)
_UNDER_WAY = {"type": {"any_": [StateType.PENDING, StateType.RUNNING, StateType.CANCELLING]}}


class Deployments:
    def __init__(self, root: Path, settings: ProjectSettings) -> None:
        """Register both, and close the runs that a killed `serve` left open."""
        self._client = get_client(sync_client=True)
        try:
            cron = Cron(settings.schedule, timezone=settings.timezone, slug="schedule")
        except ValueError as error:
            raise SettingsError(
                f"windledger.toml: schedule: Prefect does not take it ({error}). Write it with "
                "numbers, ranges and steps."
            ) from None
        try:
            self.recalculation = _register(deployed.recalculation, root, schedule=cron)
            self.ingestion = _register(deployed.ingestion, root)
            for left in self._runs(state=_UNDER_WAY):
                self.end(left, Crashed(message="`windledger serve` ended during this run."))
        except (*SERVER_FAULTS, DeploymentApplyError) as error:
            raise ServerError(
                f"The Prefect server at {self._client.api_url} did not take the deployments: "
                f"{error!r}. Mend the server or its credentials."
            ) from error

    def trigger(self, deployment: UUID) -> None:
        self._client.create_flow_run_from_deployment(deployment)

    def pause(self) -> None:
        self._client.pause_deployment(self.recalculation)

    def due(self) -> list[FlowRun]:
        return self._runs(
            state={"type": {"any_": [StateType.SCHEDULED]}},
            next_scheduled_start_time={"before_": datetime.now(UTC)},
        )

    def state(self, flow_run: FlowRun) -> State[Any]:
        return self._client.read_flow_run(flow_run.id).state or Pending()

    def set_state(self, flow_run: FlowRun, state: State[Any]) -> None:
        self._client.set_flow_run_state(flow_run.id, state.fresh_copy(), force=True)

    def end(self, flow_run: FlowRun, otherwise: State[Any]) -> State[Any]:
        """The final state of a run whose process is gone. What it left open gets `otherwise`."""
        state = self.state(flow_run)
        if state.is_completed() or state.is_failed():
            return state
        subflows = self._read(parent_flow_run_id={"any_": [flow_run.id]}, state=_UNDER_WAY)
        for part in (*subflows, flow_run):
            self.set_state(part, otherwise)
            tasks = {"flow_run_id": {"any_": [part.id]}, "state": _UNDER_WAY}
            open_tasks = TaskRunFilter.model_validate(tasks)
            for task in self._client.read_task_runs(task_run_filter=open_tasks):
                self._client.set_task_run_state(task.id, otherwise.fresh_copy(), force=True)
        return otherwise

    def _runs(self, **wanted: object) -> list[FlowRun]:
        return self._read(deployment_id={"any_": [self.recalculation, self.ingestion]}, **wanted)

    def _read(self, **wanted: object) -> list[FlowRun]:
        return self._client.read_flow_runs(flow_run_filter=FlowRunFilter.model_validate(wanted))


def _register(flow: Any, root: Path, **options: Any) -> UUID:
    deployment = RunnerDeployment.from_flow(
        flow,
        # Several projects may share one server.
        name=f"{''.join(filter(str.isalnum, root.name))}-{fingerprint(str(root))[:6]}",
        parameters={"project": str(root)},
        entrypoint_type=EntrypointType.MODULE_PATH,
        paused=False,
        **options,
    ).apply()
    return cast(UUID, deployment)  # It would be a coroutine only inside an event loop.

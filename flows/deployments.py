"""A project's two deployments on a Prefect server, and the states of their runs."""

from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any, cast
from uuid import UUID

import httpx
from prefect.client.orchestration import get_client
from prefect.client.schemas import FlowRun, OrchestrationResult, State, StateType
from prefect.client.schemas.actions import DeploymentScheduleCreate, DeploymentUpdate
from prefect.client.schemas.filters import FlowRunFilter, TaskRunFilter
from prefect.client.schemas.objects import DeploymentSchedule
from prefect.client.schemas.responses import SetStateStatus
from prefect.client.schemas.schedules import CronSchedule
from prefect.deployments.runner import DeploymentApplyError, RunnerDeployment
from prefect.exceptions import ObjectNotFound
from prefect.states import Crashed, Pending
from prefect.types.entrypoint import EntrypointType

from windledger.flows import deployed
from windledger.schemas.errors import ServerError, SettingsError
from windledger.schemas.settings.project import ProjectSettings
from windledger.warehouse.workspace import fingerprint

SERVER_FAULTS = (httpx.HTTPError, ObjectNotFound)
_SLUG = "schedule"
_UNDER_WAY = {"type": {"any_": [StateType.PENDING, StateType.RUNNING, StateType.CANCELLING]}}


class Deployments:
    def __init__(self, root: Path, settings: ProjectSettings) -> None:
        """Register both, and close the runs that a killed `serve` left open."""
        self._client = get_client(sync_client=True)
        try:
            cron = CronSchedule(cron=settings.schedule, timezone=settings.timezone)
        except ValueError as error:
            raise SettingsError(
                f"windledger.toml: schedule: Prefect does not take it ({error}). Write it with "
                "numbers, ranges and steps."
            ) from None
        try:
            self.recalculation = self._register(deployed.recalculation, root)
            self.ingestion = self._register(deployed.ingestion, root)
            if own := self._schedule():
                self._client.update_deployment_schedule(self.recalculation, own.id, schedule=cron)
            else:
                new = DeploymentScheduleCreate(schedule=cron, slug=_SLUG)
                self._client.create_deployment_schedules(self.recalculation, [new])
            for left in self._runs(state=_UNDER_WAY):
                self.end(left, Crashed(message="`windledger serve` ended during this run."))
        except (*SERVER_FAULTS, DeploymentApplyError) as error:
            raise ServerError(
                f"The Prefect server at {self._client.api_url} did not take the deployments: "
                f"{error!r}. Mend the server or its credentials."
            ) from error

    def _register(self, flow: Any, root: Path) -> UUID:
        """One that is there keeps what an operator has set: pause, tags, limits and parameters."""
        new = RunnerDeployment.from_flow(
            flow,
            # Several projects may share one server.
            name=f"{''.join(filter(str.isalnum, root.name))}-{fingerprint(str(root))[:6]}",
            parameters={"project": str(root)},
            entrypoint_type=EntrypointType.MODULE_PATH,
            version=version("windledger"),
        )
        try:
            found = self._client.read_deployment_by_name(new.full_name)
        except ObjectNotFound:
            return cast(UUID, new.apply())  # It would be a coroutine only inside an event loop.
        update = DeploymentUpdate(version=new.version)
        # Release 0.1 paused the recalculation whenever it stopped. Its version is a aggregate.
        if flow is deployed.recalculation and "." not in (found.version or ""):
            update.paused = False
        self._client.update_deployment(found.id, update)
        return found.id

    def _schedule(self) -> DeploymentSchedule | None:
        schedules = self._client.read_deployment_schedules(self.recalculation)
        return next((each for each in schedules if each.slug == _SLUG), None)

    def is_scheduled(self) -> bool:
        return not self.is_paused(self.recalculation) and getattr(self._schedule(), "active", False)

    def withdraw_schedule(self) -> None:
        """Keep runs from piling up. A pause could not be told from an operator's."""
        if (own := self._schedule()) and own.active and not own.parameters:
            self._client.delete_deployment_schedule(self.recalculation, own.id)

    def is_paused(self, deployment: UUID) -> bool:
        return self._client.read_deployment(deployment).paused

    def trigger(self, deployment: UUID) -> None:
        self._client.create_flow_run_from_deployment(deployment)

    def claim(self, flow_run: FlowRun) -> bool:
        """Whether the server lets it start, which a concurrency limit may not."""
        answer: OrchestrationResult[Any] = self._client.set_flow_run_state(flow_run.id, Pending())
        return answer.status == SetStateStatus.ACCEPT

    def due(self) -> list[FlowRun]:
        runs = self._runs(
            state={"type": {"any_": [StateType.SCHEDULED]}},
            next_scheduled_start_time={"before_": datetime.now(UTC)},
        )
        paused = set(filter(self.is_paused, {cast(UUID, run.deployment_id) for run in runs}))
        return [run for run in runs if run.deployment_id not in paused]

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

"""The project's two deployments, and turning their triggers into one run at a time.

Prefect's own runner would replay every run that was missed while it was down or busy. Here all
that are due collapse into the newest, since each run takes in everything that is new anyway.
"""

import os
import subprocess
import time
from contextlib import suppress
from datetime import UTC, datetime
from uuid import UUID
from zoneinfo import ZoneInfo

import httpx
from cronsim import CronSim
from prefect.client.orchestration import get_client
from prefect.client.schemas import FlowRun, StateType
from prefect.client.schemas.filters import FlowRunFilter
from prefect.deployments.runner import RunnerDeployment
from prefect.schedules import Cron
from prefect.states import Cancelled, Crashed, Pending, State
from prefect.types.entrypoint import EntrypointType

from windledger.flows import deployed
from windledger.flows.child import spawn
from windledger.flows.engine import Progress
from windledger.flows.watch import InboxWatch
from windledger.tasks.run import Run
from windledger.tasks.webhook import post_alerts
from windledger.warehouse.workspace import fingerprint


def missed_a_run(schedule: str, timezone: str, last: datetime | None, now: datetime) -> bool:
    """Whether the schedule has come round since the recalculation at `last`. Times are UTC."""
    if last is None:
        return True
    following = next(CronSim(schedule, last.replace(tzinfo=UTC).astimezone(ZoneInfo(timezone))))
    return following <= now.replace(tzinfo=UTC)


class Schedule:
    def __init__(self, project: Run, progress: Progress) -> None:
        self._project = project
        self._say = progress.say
        self._client = get_client(sync_client=True)
        self._running: tuple[FlowRun, subprocess.Popen[bytes]] | None = None
        self._wants_ingestion = False
        settle_seconds = project.settings.serve.settle_seconds
        self.poll_seconds = min(5.0, max(0.5, settle_seconds / 3))
        files = project.previous.files
        seen = {name: file.signature for name, file in files.items() if file.status != "waiting"}
        self._watch = InboxWatch(project.paths.inbox, seen, settle_seconds)

    def deploy(self) -> None:
        """Register the deployments, close what a killed `serve` left, and catch up if needed."""
        settings, root = self._project.settings, self._project.paths.root
        common = {
            # Several projects may share one server.
            "name": f"{''.join(filter(str.isalnum, root.name))}-{fingerprint(str(root))[:6]}",
            "parameters": {"project": str(root)},
            "entrypoint_type": EntrypointType.MODULE_PATH,
            "paused": False,
        }
        cron = Cron(settings.schedule, timezone=settings.timezone, slug="schedule")
        self._recalculation: UUID = RunnerDeployment.from_flow(
            deployed.recalculation, schedule=cron, **common
        ).apply()
        self._ingestion: UUID = RunnerDeployment.from_flow(deployed.ingestion, **common).apply()
        for left in self._runs(StateType.PENDING, StateType.RUNNING, StateType.CANCELLING):
            self._set(left, Crashed(message="`windledger serve` ended during this run."))
        last = self._project.previous.recalculated_at
        if missed_a_run(settings.schedule, settings.timezone, last, self._project.started_at):
            self._client.create_flow_run_from_deployment(self._recalculation)

    def tick(self) -> None:
        """Look at the inbox, the running flow and the due ones. The server may be away a while."""
        self._wants_ingestion |= self._watch.has_news(time.monotonic())
        try:
            if self._wants_ingestion:
                self._client.create_flow_run_from_deployment(self._ingestion)
                self._wants_ingestion = False
            self._follow_running()
            if self._running is None:
                self._start_due()
        except httpx.HTTPError as error:
            self._say(f"The Prefect server did not answer ({error!r}). Trying again.")

    def close(self) -> None:
        """Stop the running flow, which leaves the last good state, and pause the schedule."""
        with suppress(httpx.HTTPError):
            self._stop_running("`windledger serve` was stopped.")
            self._client.pause_deployment(self._recalculation)

    def _runs(self, *states: StateType, due: bool = False) -> list[FlowRun]:
        wanted: dict[str, object] = {
            "deployment_id": {"any_": [self._recalculation, self._ingestion]},
            "state": {"type": {"any_": states}},
        }
        if due:
            wanted["expected_start_time"] = {"before_": datetime.now(UTC)}
        return self._client.read_flow_runs(flow_run_filter=FlowRunFilter.model_validate(wanted))

    def _set(self, flow_run: FlowRun, state: State[None]) -> None:
        self._client.set_flow_run_state(flow_run.id, state, force=True)

    def _start_due(self) -> None:
        due = self._runs(StateType.SCHEDULED, due=True)
        if not due:
            return
        # A full recalculation covers a plain one, and that covers an ingestion.
        *covered, chosen = sorted(
            due,
            key=lambda run: (
                bool(run.parameters.get("full")),
                run.deployment_id == self._recalculation,
                run.expected_start_time,
            ),
        )
        for flow_run in covered:
            self._set(flow_run, Cancelled(name="Collapsed", message=f"Covered by {chosen.name}."))
        self._set(chosen, Pending())
        self._running = chosen, spawn("flow", chosen.id, self._project.paths.prefect, os.environ)
        self._say(f"Run {chosen.name} started.")

    def _follow_running(self) -> None:
        if self._running is None:
            return
        flow_run, process = self._running
        code = process.poll()
        state = self._client.read_flow_run(flow_run.id).state
        if state and state.is_cancelling():
            self._stop_running("Cancelled in Prefect.")
        elif code is not None:
            if state is None or not state.is_final():
                state = Crashed(message=f"Its process ended with status {code}.")
                self._set(flow_run, state)
            process.communicate()
            self._running = None
            self._say(f"Run {flow_run.name}: {state.name}. {state.message or ''}")
            if state.is_crashed():
                alert = {"event": "run_failed", "message": f"The run crashed. {state.message}"}
                if fault := post_alerts(self._project.settings, [alert]):
                    self._say(fault)

    def _stop_running(self, why: str) -> None:
        if self._running:
            (flow_run, process), self._running = self._running, None
            process.kill()
            process.communicate()
            state = self._client.read_flow_run(flow_run.id).state
            if state is None or not state.is_final():
                self._set(flow_run, Cancelled(message=why))

"""Turning the triggers of a project's deployments into one run at a time.

Prefect's own runner would replay every run that was missed while it was down or busy. Here all
that are due collapse into one, since each run takes in everything that is new anyway.
"""

import os
import subprocess
import time
from contextlib import suppress
from pathlib import Path

from prefect.client.schemas import FlowRun
from prefect.exceptions import ObjectNotFound
from prefect.settings import get_current_settings
from prefect.states import Cancelled, Crashed

from windledger.flows.child import spawn
from windledger.flows.deployed import NOT_STARTED
from windledger.flows.deployments import SERVER_FAULTS, Deployments
from windledger.flows.engine import Progress
from windledger.flows.watch import InboxWatch, missed_a_run
from windledger.tasks.project.configuration import Configuration
from windledger.tasks.publish.webhook import post_failure
from windledger.tasks.runs.clock import utc_now
from windledger.warehouse.storage.store import Store


def _variables() -> dict[str, str]:
    """A run starts in another folder, where it would not find Prefect's files."""
    settings = get_current_settings()
    variables = os.environ | settings.to_environment_variables(exclude_unset=True)
    if settings.api.ssl_cert_file:
        variables["PREFECT_API_SSL_CERT_FILE"] = str(Path(settings.api.ssl_cert_file).absolute())
    return variables


class Schedule:
    def __init__(self, project: Configuration, progress: Progress) -> None:
        """Register the deployments. A recalculation that was missed is made up for at once."""
        settings = project.settings
        self._project = project
        self._say = progress.say
        self._running: tuple[FlowRun, subprocess.Popen[bytes]] | None = None
        self._server_is_away = False
        self.poll_seconds = min(5.0, max(0.5, settings.serve.settle_seconds / 3))
        self._watch = InboxWatch(project.paths, settings.serve.settle_seconds)
        self._deployments = Deployments(project.paths.root, settings)
        last = Store(project.paths).load().recalculated_at
        self._catching_up = missed_a_run(settings.schedule, settings.timezone, last, utc_now())

    def tick(self) -> None:
        """Look at the inbox, the running flow and the due ones. The server may be away a while."""
        try:
            self._follow_running()
            settled = self._watch.settled(time.monotonic())
            if self._running is None:
                deployments = self._deployments
                if self._catching_up and deployments.is_scheduled():
                    deployments.trigger(deployments.recalculation)
                    self._catching_up = False
                if settled and not deployments.is_paused(deployments.ingestion):
                    deployments.trigger(deployments.ingestion)
                    self._watch.handed_over(settled)
                self._start_due()
            self._server_is_away = False
        except SERVER_FAULTS as error:
            if not self._server_is_away:
                self._server_is_away = True
                self._fail(f"No run can start until the Prefect server is back: {error!r}")

    def close(self) -> None:
        """Stop the running flow, which leaves the last good state, and withdraw the schedule."""
        stopped = self._kill()
        with suppress(*SERVER_FAULTS):
            if stopped:
                self._deployments.end(stopped, Cancelled(message="`windledger serve` was stopped."))
            self._deployments.withdraw_schedule()

    def _fail(self, message: str) -> None:
        self._say(message)
        post_failure(self._project.settings, message, self._say, self._project.paths)

    def _start_due(self) -> None:
        # A full recalculation covers a plain one, and that covers an ingestion.
        due = sorted(
            self._deployments.due(),
            key=lambda run: (
                bool(run.parameters.get("full")),
                run.deployment_id == self._deployments.recalculation,
                run.parent_task_run_id is not None,
                run.expected_start_time,
            ),
        )
        while due and not self._deployments.claim(due[-1]):
            due.pop()
        if not due:
            return
        *covered, chosen = due
        self._running = chosen, spawn("flow", chosen.id, self._project.paths.prefect, _variables())
        for flow_run in covered:
            why = f"Covered by {chosen.name}."
            self._deployments.set_state(flow_run, Cancelled(name="Collapsed", message=why))
        self._say(f"Run {chosen.name} started.")

    def _follow_running(self) -> None:
        if self._running is None:
            return
        flow_run, process = self._running
        code = process.poll()
        try:
            state = self._deployments.state(flow_run)
        except ObjectNotFound:
            self._kill()
            self._say(f"Run {flow_run.name} was deleted in Prefect.")
            return
        if state.is_cancelling() or state.is_cancelled():
            self._kill()
            state = self._deployments.end(flow_run, Cancelled(message="Cancelled in Prefect."))
        elif code is None:
            return
        else:
            why = f"Its process ended with status {code}."
            state = self._deployments.end(flow_run, Crashed(message=why))
            self._kill()
        outcome = f"Run {flow_run.name}: {state.name}. {state.message or ''}"
        if state.is_crashed() or state.name == NOT_STARTED:
            self._fail(outcome)
        else:
            self._say(outcome)

    def _kill(self) -> FlowRun | None:
        if self._running is None:
            return None
        (flow_run, process), self._running = self._running, None
        process.kill()
        process.communicate()
        return flow_run

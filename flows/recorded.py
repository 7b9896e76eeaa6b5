"""A run as Prefect records it: its final state, its log and its summary."""

import re
import time
from contextlib import suppress
from typing import Any

import httpx
import prefect
from prefect.artifacts import create_markdown_artifact
from prefect.client.orchestration import get_client
from prefect.client.schemas import State
from prefect.events.worker import EventsWorker
from prefect.logging import get_run_logger
from prefect.logging.handlers import APILogWorker
from prefect.settings import PREFECT_API_URL, temporary_settings
from prefect.states import Completed, Failed

from windledger.flows.cluster import Cluster
from windledger.flows.engine import Progress, using
from windledger.flows.pipeline import recalculate
from windledger.flows.prefect_engine import PrefectEngine
from windledger.flows.server import Server
from windledger.schemas.errors import ServerError, WindledgerError
from windledger.tasks.publish.summary import Summary
from windledger.tasks.runs.run import Run

_HAND_OVER_SECONDS = 60


def _markdown(summary: Summary) -> str:
    def plain(text: str) -> str:
        return re.sub(r"([\\`*_\[\]<>#|!&~])", r"\\\1", " ".join(text.split()))

    sections = {
        "Problems": summary.problems,
        "Findings": summary.findings,
        "Missing or doubtful": summary.notices,
    }
    parts = [plain(summary.account)]
    for title, lines in sections.items():
        if lines:
            parts += [f"## {title}", "\n".join(f"- {plain(line)}" for line in lines)]
    return "\n\n".join(parts)


class Recording:
    """One run inside a top flow. Afterwards it has a `summary`, or the `error` that stopped it."""

    def __init__(self, run: Run, progress: Progress) -> None:
        self._run = run
        scheduler = run.settings.dask.scheduler
        url = PREFECT_API_URL.value()
        self.engine = PrefectEngine(
            progress,
            Server.at(url),
            Cluster(scheduler, run.paths.store, url) if scheduler else None,
        )
        self.summary: Summary | None = None
        self.error: WindledgerError | None = None

    def perform(self) -> State[Any]:
        """The body of the flow. A run with a refused file or a failed study ends as failed."""
        try:
            with using(self.engine):
                summary = self.summary = recalculate(self._run)
        except WindledgerError as error:
            self.error = error
            return Failed(message=str(error))
        logger = get_run_logger()
        logger.info(summary.account)
        for problem in summary.problems:
            logger.error(problem)
        create_markdown_artifact(_markdown(summary), key="windledger-summary")
        if summary.problems:
            return Failed(message=f"The rest was published. {summary.problems[0]}")
        return Completed(message=summary.account)


def run_on_server(run: Run, progress: Progress, server: Server) -> Summary:
    with temporary_settings({PREFECT_API_URL: server.api_url}):
        recording = Recording(run, progress)

        @prefect.flow(name="windledger-recalculate", persist_result=False)
        def recalculation(project: str, full: bool) -> State[Any]:
            return recording.perform()

        try:
            state = recalculation(str(run.paths.root), run.request.full, return_state=True)
            if not (recording.summary or recording.error):
                state.result()  # Raises what stopped the run.
        except Exception as error:
            if recording.summary or recording.error:
                progress.say(f"The Prefect server missed the end of this run: {error!r}")
            elif cause := _server_fault(error):
                raise ServerError(
                    f"The Prefect server at {server.api_url} failed this run: {cause!r}. Mend the "
                    "server or its credentials, and run again. The last good results are in place."
                ) from error
            else:
                raise
        finally:
            _hand_over(recording.engine, server)
    if recording.summary is None:
        raise recording.error or server.silence()
    return recording.summary


def _server_fault(error: BaseException | None) -> BaseException | None:
    while error and not isinstance(error, httpx.HTTPError):
        error = error.__cause__
    return error


def _hand_over(engine: PrefectEngine, server: Server) -> None:
    """Logs and task states travel in the background. A server that stops now would lose them."""
    if not server.answers():
        return
    APILogWorker.drain_all(timeout=_HAND_OVER_SECONDS)
    EventsWorker.drain_all(timeout=_HAND_OVER_SECONDS)
    if server.process is None or not engine.flow_runs:
        return
    ended = {
        "flow_runs": {"id": {"any_": [str(flow_run) for flow_run in engine.flow_runs]}},
        "task_runs": {"state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED", "CANCELLED"]}}},
    }
    deadline = time.monotonic() + _HAND_OVER_SECONDS
    with suppress(httpx.HTTPError), get_client(sync_client=True) as client:
        while time.monotonic() < deadline:
            if client.request("POST", "/task_runs/count", json=ended).json() >= engine.finished:
                return
            time.sleep(0.2)

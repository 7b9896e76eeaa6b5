"""Running a project unattended: a server, the deployments, and a clean stop."""

import signal
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext, suppress

from windledger.flows.engine import Progress
from windledger.flows.server import (
    Server,
    announce,
    configured_server,
    own_server,
    sole_server,
)
from windledger.schemas.errors import ServerError
from windledger.tasks.project.configuration import Configuration, read_configuration
from windledger.tasks.publish.webhook import post_failure
from windledger.warehouse.paths import ProjectPaths
from windledger.warehouse.storage.store import Store

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


class _Stop:
    """Hears the signal to stop. While `at_once`, that interrupts whatever is going on."""

    def __init__(self) -> None:
        self.wanted = False
        self.at_once = True
        for number in _STOP_SIGNALS:
            signal.signal(number, self._hear)

    def _hear(self, *_: object) -> None:
        first, self.wanted = not self.wanted, True
        if first and self.at_once:
            raise KeyboardInterrupt

    def within(self, seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while not self.wanted and time.monotonic() < deadline:
            time.sleep(0.1)
        return self.wanted


def serve(paths: ProjectPaths, port: int, progress: Progress) -> None:
    """Serve until interrupted or terminated."""
    # Checks the project file, the component map and the store before anything starts.
    project = read_configuration(paths)
    Store(paths).load()
    handlers = {number: signal.getsignal(number) for number in _STOP_SIGNALS}
    try:
        with suppress(KeyboardInterrupt):
            stop = _Stop()
            with sole_server(paths), _server(project, port, progress) as server:
                stop.at_once = False
                _keep_schedule(project, server, progress, stop)
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    progress.say("Stopped.")


@contextmanager
def _server(project: Configuration, port: int, progress: Progress) -> Iterator[Server]:
    configured = configured_server(project.settings)
    found = nullcontext(configured) if configured else own_server(project.paths, port, progress.say)
    with found as server, server.in_use(project.paths):
        if fault := server.fault():
            raise fault
        if server.own:
            announce(project.paths, server)
        yield server


def _keep_schedule(project: Configuration, server: Server, progress: Progress, stop: _Stop) -> None:
    from windledger.flows.connection import watched_server
    from windledger.flows.schedule import Schedule

    paths, settings = project.paths, project.settings
    with watched_server() as lost, closing(Schedule(project, progress)) as schedule:
        progress.say(
            f"Serving {paths.root} on the schedule '{settings.schedule}' ({settings.timezone}). "
            f"Prefect: {server.api_url.removesuffix('/api')}"
        )
        while not stop.within(schedule.poll_seconds):
            if server.process and server.process.poll() is not None:
                lost.set()
                fault = f"The Prefect server stopped; {paths.prefect / 'server.log'} says why."
                post_failure(settings, fault, progress.say, paths)
                raise ServerError(f"{fault} Start `windledger serve` again.")
            schedule.tick()

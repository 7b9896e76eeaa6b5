"""Running a project unattended: a server, the deployments, and a clean stop."""

import signal
import threading
from contextlib import ExitStack

from filelock import Timeout

from windledger.flows.engine import Progress
from windledger.flows.server import (
    announce,
    configured_server,
    environment,
    serve_lock,
    started_server,
)
from windledger.schemas.errors import ServerError
from windledger.tasks.run import Request, Run
from windledger.warehouse.paths import ProjectPaths


def serve(paths: ProjectPaths, port: int, progress: Progress) -> None:
    """Serve until interrupted or terminated."""
    # Checks the project file, the component map and the store before anything starts.
    run = Run(paths, Request())
    paths.prefect.mkdir(parents=True, exist_ok=True)
    stop = threading.Event()
    with ExitStack() as stack:
        try:
            stack.enter_context(serve_lock(paths).acquire(timeout=2))
        except Timeout:
            raise ServerError(f"{paths.root} is being served already. Stop that first.") from None
        # Until the deployments are up, being terminated is the same as being interrupted.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        process = None
        if server := configured_server(run.settings):
            if not server.answers():
                raise server.silence()
        else:
            progress.say("Starting a Prefect server.")
            started = stack.enter_context(started_server(paths, port))
            server, process = started.server, started.process
        announce(paths, server)
        stack.enter_context(environment(server.environment(paths)))
        from windledger.flows.schedule import Schedule

        schedule = Schedule(run, progress)
        schedule.deploy()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: stop.set())
        progress.say(
            f"Serving {paths.root} on the schedule '{run.settings.schedule}' "
            f"({run.settings.timezone}). Prefect: {server.api_url.removesuffix('/api')}"
        )
        try:
            while not stop.wait(schedule.poll_seconds):
                if process and process.poll() is not None:
                    raise ServerError(
                        f"The Prefect server stopped. See {paths.prefect}/server.log."
                    )
                schedule.tick()
        finally:
            schedule.close()

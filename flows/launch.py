"""Starting one run: through Prefect when there is a server, and directly when there is none."""

from contextlib import nullcontext

from windledger.flows.engine import Engine, Progress, using
from windledger.flows.pipeline import run_pipeline
from windledger.flows.server import configured_server, own_server, serving_server
from windledger.tasks.project.configuration import Configuration
from windledger.tasks.publish.summary import Summary
from windledger.tasks.runs.request import Request
from windledger.warehouse.storage.store import Store


def launch(
    project: Configuration, request: Request, progress: Progress, *, prefect: bool = False
) -> Summary:
    """With `prefect`, or with a Dask scheduler to reach, a server is started if none is running."""
    # A lost store is refused before a lock or a server puts anything in its place.
    Store(project.paths).load()
    prefect = prefect or project.settings.dask.scheduler is not None
    running = configured_server(project.settings) or serving_server(project.paths)
    if running or prefect:
        found = nullcontext(running) if running else own_server(project.paths, 0, progress.say)
        with found as server, server.in_use(project.paths):
            from windledger.flows.recorded import run_on_server

            if not (fault := server.fault()):
                return run_on_server(project, request, progress, server)
        if prefect:
            raise fault
        progress.say(f"{fault} This run goes without it; the results are the same.")
    with using(Engine(progress)):
        return run_pipeline(project, request)

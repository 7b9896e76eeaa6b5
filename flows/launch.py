"""Starting one run: through Prefect when there is a server, and directly when there is none."""

from windledger.flows.engine import Engine, Progress, using
from windledger.flows.pipeline import recalculate
from windledger.flows.server import (
    Server,
    configured_server,
    environment,
    own_server,
    serving_server,
)
from windledger.tasks.publish.summary import Summary
from windledger.tasks.runs.run import Run


def launch(run: Run, progress: Progress, *, prefect: bool = False) -> Summary:
    """With `prefect`, or with a Dask scheduler to reach, a server is started if none is running."""
    prefect = prefect or run.settings.dask.scheduler is not None
    server = configured_server(run.settings) or serving_server(run.paths)
    if server and server.answers():
        return _through_prefect(run, progress, server)
    if server and prefect:
        raise server.silence()
    if server:
        progress.say(f"{server.silence()} This run goes without it; the results are the same.")
    if prefect:
        with own_server(run.paths, 0, progress.say) as started:
            return _through_prefect(run, progress, started)
    with using(Engine(progress)):
        return recalculate(run)


def _through_prefect(run: Run, progress: Progress, server: Server) -> Summary:
    with environment(server.environment(run.paths)):
        from windledger.flows.recorded import run_on_server

        return run_on_server(run, progress, server)

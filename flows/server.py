"""Finding or starting a Prefect server, without importing Prefect."""

import errno
import os
import socket
import subprocess
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Self

from filelock import FileLock, Timeout

from windledger.flows.child import ALIVE_LOCK, spawn
from windledger.schemas.errors import ServerError
from windledger.schemas.settings.project import ProjectSettings
from windledger.warehouse.durable import write_whole
from windledger.warehouse.paths import ProjectPaths

HOST = "127.0.0.1"
_START_SECONDS = 300
_STOP_SECONDS = 15

NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
}


@dataclass(frozen=True)
class Server:
    """`process` is there for a server that this process started. `own` is any of Windledger's."""

    api_url: str
    own: bool
    process: "subprocess.Popen[bytes] | None" = None

    @classmethod
    def at(cls, api_url: str) -> Self:
        """A server known by its address alone. One on loopback is reached without a proxy."""
        return cls(api_url, own=api_url.startswith(f"http://{HOST}:"))

    def environment(self, paths: ProjectPaths) -> dict[str, str]:
        """The environment for a client of this server. It must be in place before the import."""
        settings = NO_TELEMETRY | {
            "PREFECT_API_URL": self.api_url,
            "PREFECT_SERVER_ALLOW_EPHEMERAL_MODE": "false",
            # Standard error belongs to our own progress bars and messages.
            "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
        }
        if not self.own:
            return {**os.environ, **settings}
        # The user's Prefect settings are for another server: its profile, key or database.
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("PREFECT_")}
        bypass = ",".join(filter(None, (os.getenv("no_proxy", os.getenv("NO_PROXY")), HOST)))
        return {
            **inherited,
            **settings,
            "PREFECT_HOME": str(paths.prefect),
            "NO_PROXY": bypass,
            "no_proxy": bypass,
        }

    def answers(self) -> bool:
        import httpx

        try:
            response = httpx.get(
                f"{self.api_url}/health",
                timeout=20,
                trust_env=not self.own,
                # Ours speaks plain HTTP, and loading certificates takes longer than the request.
                verify=not self.own,
            )
        except (httpx.HTTPError, httpx.InvalidURL):
            return False
        # A server that wants credentials is still there; Prefect's client has them.
        if response.status_code in (401, 403):
            return True
        # Prefect's own pages answer every other path, as when `/api` is left off the address.
        return response.is_success and "html" not in response.headers.get("content-type", "")

    def silence(self) -> ServerError:
        remedy = (
            "Restart `windledger serve`."
            if self.own
            else "Start it, or mend serve.prefect_api_url or PREFECT_API_URL, which end in /api."
        )
        return ServerError(f"The Prefect server at {self.api_url} does not answer. {remedy}")


def _set_environment(variables: Mapping[str, str]) -> None:
    for name in os.environ.keys() - variables.keys():
        del os.environ[name]
    os.environ.update(variables)


@contextmanager
def environment(variables: Mapping[str, str]) -> Iterator[None]:
    before = dict(os.environ)
    _set_environment(variables)
    try:
        yield
    finally:
        _set_environment(before)


def configured_server(settings: ProjectSettings) -> Server | None:
    url = settings.serve.prefect_api_url or os.environ.get("PREFECT_API_URL")
    return Server(url.rstrip("/"), own=False) if url else None


@contextmanager
def sole_server(paths: ProjectPaths) -> Iterator[None]:
    """Be the project's only `serve`."""
    paths.prefect.mkdir(parents=True, exist_ok=True)
    try:
        held = FileLock(paths.prefect / "serve.lock").acquire(timeout=2)
    except Timeout:
        raise ServerError(f"{paths.root} is being served already. Stop that first.") from None
    with held:
        (paths.prefect / "api_url").unlink(missing_ok=True)
        try:
            yield
        finally:
            (paths.prefect / "api_url").unlink(missing_ok=True)


def announce(paths: ProjectPaths, server: Server) -> None:
    """Let runs that are started by hand find the server that `serve` started."""
    write_whole(paths.prefect / "api_url", server.api_url.encode())


def serving_server(paths: ProjectPaths) -> Server | None:
    """The server of this project's `serve`, if that is alive."""
    with suppress(FileNotFoundError):
        url = (paths.prefect / "api_url").read_text()
        try:
            FileLock(paths.prefect / "serve.lock").acquire(blocking=False).lock.release()
        except Timeout:
            return Server(url, own=True)
    return None


@contextmanager
def own_server(paths: ProjectPaths, port: int, say: Callable[[str], None]) -> Iterator[Server]:
    """The server of the project's `serve`, or else a new one that ends with this block."""
    paths.prefect.mkdir(parents=True, exist_ok=True)
    # Two servers cannot share the database, and another run's server may stop at any moment.
    lock = FileLock(paths.prefect / "server.lock")
    told = False
    while not (serving := serving_server(paths)):
        try:
            held = lock.acquire(timeout=1)
        except Timeout:
            if not told:
                say("Another command is starting or using the Prefect server. Waiting for it.")
                told = True
            continue
        with held, _started(paths, port, say) as server:
            yield server
        return
    yield serving


def _free_port(wanted: int) -> int:
    """`wanted` if it is free; for 0, any free port."""
    try:
        with socket.create_server((HOST, wanted)) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        taken = error.errno == errno.EADDRINUSE
        why = "another program has it" if taken else os.strerror(error.errno or 0).lower()
        raise ServerError(
            f"Port {wanted} cannot be used: {why}. Choose another with --port, or name a running "
            "Prefect server in serve.prefect_api_url."
        ) from None


@contextmanager
def _started(paths: ProjectPaths, port: int, say: Callable[[str], None]) -> Iterator[Server]:
    """A server on loopback, with its database in the store. It dies with this process."""
    # The server of a killed command takes a moment to follow it.
    with FileLock(paths.prefect / ALIVE_LOCK):
        port = _free_port(port)
    say("Starting a Prefect server.")
    log, set_up = paths.prefect / "server.log", paths.prefect / "set_up"
    if not set_up.exists():
        # A first start that was cut short leaves a database that Prefect cannot finish.
        for path in paths.prefect.glob("prefect.db*"):
            path.unlink()
    url = f"http://{HOST}:{port}/api"
    variables = Server(url, own=True).environment(paths) | {
        "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
        "PREFECT_SERVER_UI_API_URL": url,
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(paths.prefect / "ui"),
        "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": f"http://{HOST}:{port},http://localhost:{port}",
        "PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS": "10",
        "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1",
        # Or its database would grow for ever. The table `runs` keeps every run.
        "PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED": "events,flow_runs",
    }
    with log.open("wb") as output:
        process = spawn("server", f"{HOST}:{port}", paths.prefect, variables, output)
    server = Server(url, own=True, process=process)
    try:
        deadline = time.monotonic() + _START_SECONDS
        while not server.answers():
            if process.poll() is not None or time.monotonic() > deadline:
                raise ServerError(
                    f"The Prefect server did not start; {log} says why. If its database is "
                    f"damaged, delete {paths.prefect}: it holds no data and no results."
                )
            time.sleep(0.2)
        set_up.touch()
        yield server
    finally:
        try:
            process.communicate(timeout=_STOP_SECONDS if set_up.exists() else 0)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()

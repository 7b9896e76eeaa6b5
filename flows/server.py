"""Finding or starting a Prefect server, without importing Prefect."""

import os
import socket
import subprocess
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

from filelock import FileLock, Timeout

from windledger.flows.child import spawn
from windledger.schemas.errors import ServerError
from windledger.schemas.settings.project import ProjectSettings
from windledger.warehouse.paths import ProjectPaths

HOST = "127.0.0.1"
_START_SECONDS = 180
_STOP_SECONDS = 15

_NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
}


@dataclass(frozen=True)
class Server:
    """`own` is a server that Windledger started, as against one that the user runs."""

    api_url: str
    own: bool

    def environment(self, paths: ProjectPaths) -> dict[str, str]:
        """What a Prefect client needs in its environment before Prefect is imported."""
        settings = _NO_TELEMETRY | {
            "PREFECT_API_URL": self.api_url,
            "PREFECT_SERVER_ALLOW_EPHEMERAL_MODE": "false",
            # Standard error belongs to our own progress bars and messages.
            "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
        }
        if self.own:
            bypass = ",".join(
                filter(None, (os.environ.get("no_proxy", os.environ.get("NO_PROXY")), HOST))
            )
            settings |= {"PREFECT_HOME": str(paths.prefect), "NO_PROXY": bypass, "no_proxy": bypass}
        return settings

    def answers(self) -> bool:
        import httpx

        try:
            response = httpx.get(f"{self.api_url}/health", timeout=5, trust_env=not self.own)
        except (httpx.HTTPError, httpx.InvalidURL):
            return False
        # A server that wants credentials is still there; Prefect's client has them.
        return response.is_success or response.status_code in (401, 403)

    def silence(self) -> ServerError:
        return ServerError(
            f"The Prefect server at {self.api_url} does not answer. Start it, or mend "
            "serve.prefect_api_url or PREFECT_API_URL."
        )


@contextmanager
def environment(settings: Mapping[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in settings}
    os.environ.update(settings)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


def configured_server(settings: ProjectSettings) -> Server | None:
    url = settings.serve.prefect_api_url or os.environ.get("PREFECT_API_URL")
    return Server(url.rstrip("/"), own=False) if url else None


def serve_lock(paths: ProjectPaths) -> FileLock:
    """Held by `serve` for as long as it lives."""
    return FileLock(paths.prefect / "serve.lock")


def announce(paths: ProjectPaths, server: Server) -> None:
    """Let runs that are started by hand find the server of `serve`."""
    (paths.prefect / "api_url").write_text(server.api_url if server.own else "")


def serving_server(paths: ProjectPaths) -> Server | None:
    """The server of this project's `serve`, if that is alive."""
    if not (paths.prefect / "api_url").exists():
        return None
    try:
        with serve_lock(paths).acquire(blocking=False):
            return None
    except Timeout:
        url = (paths.prefect / "api_url").read_text()
        return Server(url, own=True) if url else None


def _free_port(wanted: int) -> int:
    """`wanted` if it is free; for 0, any free port."""
    try:
        with socket.create_server((HOST, wanted)) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        raise ServerError(
            f"Port {wanted} cannot be used: {error.strerror}. Choose another with --port."
        ) from None


@dataclass(frozen=True)
class Started:
    server: Server
    process: "subprocess.Popen[bytes]"


@contextmanager
def started_server(paths: ProjectPaths, port: int = 0) -> Iterator[Started]:
    """A server on loopback, with its database in the store. It dies with this process."""
    paths.prefect.mkdir(parents=True, exist_ok=True)
    log = paths.prefect / "server.log"
    # Two servers that set up one database at once both time out.
    with FileLock(paths.prefect / "server.lock"), log.open("wb") as output:
        port = _free_port(port)
        server = Server(f"http://{HOST}:{port}/api", own=True)
        # The user's own Prefect settings might name another database or address.
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("PREFECT_")}
        settings = server.environment(paths) | {
            "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
            "PREFECT_SERVER_UI_API_URL": server.api_url,
            "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(paths.prefect / "ui"),
            "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": f"http://{HOST}:{port},http://localhost:{port}",
            "PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS": "20",
            "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1",
        }
        process = spawn("server", f"{HOST}:{port}", paths.prefect, inherited | settings, output)
        try:
            deadline = time.monotonic() + _START_SECONDS
            while not server.answers():
                if process.poll() is not None or time.monotonic() > deadline:
                    raise ServerError(f"The Prefect server did not start. {log} says why.")
                time.sleep(0.3)
            yield Started(server, process)
        finally:
            try:
                process.communicate(timeout=_STOP_SECONDS)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()

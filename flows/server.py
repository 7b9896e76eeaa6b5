"""Finding or starting a Prefect server. Prefect is imported only once there is one to reach."""

import errno
import os
import re
import socket
import subprocess
import time
import tomllib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from windledger.flows.child import ALIVE_LOCK, spawn
from windledger.schemas.errors import ServerError
from windledger.schemas.settings.project import ProjectSettings
from windledger.warehouse.disk.durable import write_whole
from windledger.warehouse.paths import ProjectPaths

HOST = "127.0.0.1"
_START_SECONDS = 300
_STOP_SECONDS = 15
# The files in the working folder from which Prefect takes settings.
_SIGNS_OF_A_SERVER = {
    ".env": r"^[^#\n]*PREFECT_(API_URL|PROFILE)",
    "prefect.toml": r"url|profiles_path",
    "pyproject.toml": r"^\[tool\.prefect",
}

NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
}
# Standard error belongs to our own progress bars and messages.
_QUIET = NO_TELEMETRY | {"PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL"}


@dataclass(frozen=True)
class Server:
    """`process` is there for a server that this process started. `own` is any of Windledger's."""

    api_url: str
    own: bool
    process: "subprocess.Popen[bytes] | None" = None

    def environment(self, paths: ProjectPaths) -> dict[str, str]:
        """The environment for a client of this server. It must be in place before the import."""
        if not self.own:
            return {**os.environ, **_QUIET}
        # The user's Prefect settings are for another server: its profile, key or database.
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("PREFECT_")}
        bypass = ",".join(filter(None, (os.getenv("no_proxy", os.getenv("NO_PROXY")), HOST)))
        return {
            **inherited,
            **_QUIET,
            "PREFECT_HOME": str(paths.prefect),
            "NO_PROXY": bypass,
            "no_proxy": bypass,
        }

    @contextmanager
    def in_use(self, paths: ProjectPaths) -> Iterator[None]:
        """Point Prefect's client at this server."""
        with environment(self.environment(paths)):
            from prefect.settings import temporary_settings

            with temporary_settings({"api.url": self.api_url}, {"api.request_timeout": 20}):
                yield

    def fault(self) -> ServerError | None:
        """What keeps Prefect's client from working with this server, while it is `in_use`."""
        from windledger.flows.connection import refusal, silence

        if error := silence():
            what = "does not answer"
            remedy = (
                "Start it, or mend serve.prefect_api_url or PREFECT_API_URL, which end in /api. "
                "A private certificate authority goes in PREFECT_API_SSL_CERT_FILE."
            )
        elif error := refusal():
            what = "refuses requests"
            remedy = (
                "Mend PREFECT_API_KEY or PREFECT_API_AUTH_STRING, and see that the address is the "
                "API's, which ends in /api."
            )
        else:
            return None
        remedy = "Restart `windledger serve`." if self.own else remedy
        why = str(error).partition("\n")[0] or type(error).__name__
        return ServerError(f"The Prefect server at {self.api_url} {what} ({why}). {remedy}")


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
    if not url and _prefect_files_name_a_server():
        with environment({**os.environ, **_QUIET}):
            from prefect.settings import Settings

            url = Settings().api.url
    return Server(url.rstrip("/"), own=False) if url else None


def _prefect_files_name_a_server() -> bool:
    """Whether Prefect, which takes seconds to import, may find an address in its own files."""
    home = os.getenv("PREFECT_HOME") or "~/.prefect"
    profiles = Path(os.getenv("PREFECT_PROFILES_PATH") or f"{home}/profiles.toml")
    with suppress(OSError, ValueError, RuntimeError):
        file = tomllib.loads(profiles.expanduser().read_text())
        active = os.getenv("PREFECT_PROFILE") or file.get("active")
        if "PREFECT_API_URL" in file.get("profiles", {}).get(active, {}):
            return True
    for name, sign in _SIGNS_OF_A_SERVER.items():
        with suppress(OSError, ValueError):
            if re.search(sign, Path(name).read_text(), re.MULTILINE):
                return True
    return False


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


def _listens(port: int) -> bool:
    """The server opens its port only when it is ready."""
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0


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
    try:
        deadline = time.monotonic() + _START_SECONDS
        while not _listens(port):
            if process.poll() is not None or time.monotonic() > deadline:
                raise ServerError(
                    f"The Prefect server did not start; {log} says why. If its database is "
                    f"damaged, delete {paths.prefect}: it holds no data and no results."
                )
            time.sleep(0.2)
        set_up.touch()
        yield Server(url, own=True, process=process)
    finally:
        try:
            process.communicate(timeout=_STOP_SECONDS if set_up.exists() else 0)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()

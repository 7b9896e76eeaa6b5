"""The processes that Windledger starts: a Prefect server, one flow run, or one file's reader.

Each ends when its standard input closes, which happens however its parent ends.
"""

import os
import pickle
import runpy
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Literal

from filelock import FileLock

_GRACE_SECONDS = 10
# In its working folder, a server holds this lock for as long as it lives.
ALIVE_LOCK = "alive.lock"


def spawn(
    role: Literal["server", "flow", "read"],
    argument: object,
    folder: Path,
    environment: Mapping[str, str],
    output: IO[bytes] | None = None,
) -> "subprocess.Popen[bytes]":
    """Start a child. It has a session of its own, so Ctrl-C reaches only the parent."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "windledger.flows.child", role, str(argument)],
        cwd=folder,
        env=environment,
        stdin=subprocess.PIPE,
        stdout=output,
        stderr=output,
        start_new_session=True,
    )


def _end_with_parent(grace_seconds: float) -> None:
    os.read(sys.stdin.fileno(), 1)
    if grace_seconds:
        signal.raise_signal(signal.SIGTERM)
        time.sleep(grace_seconds)
    os._exit(1)


def _run_server(address: str) -> None:
    import uvicorn
    from prefect.server.api.server import create_app

    host, _, port = address.partition(":")
    app = create_app(final=True)
    uvicorn.run(app, host=host, port=int(port), log_level="warning", timeout_graceful_shutdown=2)


def _read(order: Path) -> None:
    """A fault of the disk is the run's, not the file's."""
    from windledger.tasks.ingest.merging.stage import stage_files

    task, paths = pickle.loads(order.read_bytes())
    outcome: object
    try:
        outcome = stage_files([task], paths)
    except OSError as error:
        outcome = error
    order.with_suffix(".outcome").write_bytes(pickle.dumps(outcome))


if __name__ == "__main__":
    role = sys.argv.pop(1)
    # A run needs no grace: stopping it at any moment leaves the last good state.
    grace = _GRACE_SECONDS if role == "server" else 0
    threading.Thread(target=_end_with_parent, args=(grace,), daemon=True).start()
    if role == "server":
        with FileLock(ALIVE_LOCK):
            _run_server(sys.argv[1])
    elif role == "read":
        _read(Path(sys.argv[1]))
    else:
        runpy.run_module("prefect.engine", run_name="__main__")

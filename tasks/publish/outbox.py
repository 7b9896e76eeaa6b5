"""The alerts that the webhook has not taken yet.

They have a file and a lock of their own, because `serve` and broken runs raise alerts too, and
neither commits a manifest.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock
from pydantic import BaseModel, ValidationError

from windledger.tasks.runs.clock import utc_now
from windledger.tasks.wording.phrases import counted
from windledger.warehouse.disk.durable import write_whole
from windledger.warehouse.paths import ProjectPaths

Alert = dict[str, str]
RAISED_AT = "raised_at"
MOST_WAITING = 200


class _Waiting(BaseModel):
    alerts: list[Alert] = []
    dropped: int = 0


class Outbox:
    """Without a `path`, nothing waits."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self.is_saved = False

    def add(self, alerts: list[Alert]) -> list[Alert]:
        """Save the alerts. Returns all that are due, oldest first; late ones have `raised_at`."""
        waiting = self._load()
        told = {(alert["event"], alert["message"]) for alert in waiting.alerts}
        new = [alert for alert in alerts if (alert["event"], alert["message"]) not in told]
        due = [*waiting.alerts, *new]
        if waiting.dropped:
            lost = f"While the webhook was down, it missed {counted(waiting.dropped, 'alert')}."
            due.insert(0, {"event": "alerts_dropped", "message": lost})
        if self._path and due:
            now = f"{utc_now():%Y-%m-%dT%H:%M:%SZ}"
            kept = [*waiting.alerts, *(alert | {RAISED_AT: now} for alert in new)]
            dropped = waiting.dropped + len(kept[:-MOST_WAITING])
            saved = _Waiting(alerts=kept[-MOST_WAITING:], dropped=dropped)
            # A full disk is just what the alert may be about.
            with suppress(OSError):
                write_whole(self._path, saved.model_dump_json().encode())
                self.is_saved = True
        return due

    def clear(self) -> None:
        if self._path:
            with suppress(OSError):
                self._path.unlink()

    def _load(self) -> _Waiting:
        if self._path:
            with suppress(OSError, ValidationError):
                return _Waiting.model_validate_json(self._path.read_bytes())
        return _Waiting()


@contextmanager
def opened(paths: ProjectPaths | None) -> Iterator[Outbox]:
    """The project's outbox, for one sender at a time. A store that is missing is left alone."""
    with ExitStack() as held:
        path = None
        if paths and paths.manifest.exists():
            with suppress(OSError):
                held.enter_context(FileLock(paths.store / "alerts.lock"))
                path = paths.store / "alerts.json"
        yield Outbox(path)

"""Noticing that a run is needed: new files have settled, or a scheduled one was missed."""

from contextlib import suppress
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from cronsim import CronSim

from windledger.schemas.errors import StoreError
from windledger.tasks.ingest.finding.scan import Signature, scan_inbox, signature_of
from windledger.warehouse.paths import ProjectPaths
from windledger.warehouse.storage.store import Store


def missed_a_run(schedule: str, timezone: str, last: datetime | None, now: datetime) -> bool:
    """Whether the schedule has come round since the recalculation at `last`. Times are UTC."""
    if last is None:
        return True
    times = CronSim(schedule, last.replace(tzinfo=UTC).astimezone(ZoneInfo(timezone)))
    following = next(times, None)
    return following is not None and following <= now.replace(tzinfo=UTC)


class InboxWatch:
    """Polls, because shared folders send no change events."""

    def __init__(self, paths: ProjectPaths, settle_seconds: float) -> None:
        self._paths = paths
        self._settle_seconds = settle_seconds
        self._manifest: Signature | None = None
        self._stored: dict[str, Signature] = {}
        self._handed: dict[str, Signature] = {}
        self._new: dict[str, tuple[Signature, float]] = {}

    def settled(self, now: float) -> dict[str, Signature]:
        """The new or changed files that have lain still long enough and that no run has had."""
        self._follow_store()
        new = {}
        for file in scan_inbox(self._paths.inbox):
            if file.signature not in (self._stored.get(file.name), self._handed.get(file.name)):
                signature, since = self._new.get(file.name, (None, now))
                new[file.name] = (file.signature, since if signature == file.signature else now)
        self._new = new
        return {
            name: signature
            for name, (signature, since) in new.items()
            if now - since >= self._settle_seconds
        }

    def handed_over(self, files: dict[str, Signature]) -> None:
        """A run will have these. If it fails they wait for the schedule, as it may fail again."""
        self._handed |= files

    def _follow_store(self) -> None:
        """Take note of what any run has read, or has left for later."""
        if (manifest := signature_of(self._paths.manifest)) == self._manifest:
            return
        self._manifest = manifest
        with suppress(StoreError, OSError):  # The next run says what is wrong.
            state = Store(self._paths).load()
            waiting = {name for name, file in state.files.items() if file.status == "waiting"}
            self._stored = {n: f.signature for n, f in state.files.items() if n not in waiting}
            if state.runs and state.runs[-1].status != "failed":
                self._handed = {n: found for n, found in self._handed.items() if n not in waiting}

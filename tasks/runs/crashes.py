"""Runs whose process ended without warning: by a kill, a lack of memory or a power cut."""

import time
from contextlib import suppress
from importlib.metadata import version

from filelock import FileLock, Timeout

from windledger.tasks.runs.clock import utc_now
from windledger.tasks.wording.phrases import listed
from windledger.warehouse.storage.journal import Entry, Journal
from windledger.warehouse.storage.manifest import Manifest, RunRecord, RunStatus
from windledger.warehouse.storage.store import Store

_SAME_BOOT_SECONDS = 20
_MOST_STRIKES = 2


def _booted_at() -> float:
    return time.time() - time.monotonic()


def _has_restarted(entry: Entry) -> bool:
    return abs(_booted_at() - entry.booted_at) > _SAME_BOOT_SECONDS


def _crash(entry: Entry, reading: list[str], manifest: Manifest) -> RunRecord | None:
    """The record of the run that left this entry, unless the store has it already."""
    if entry.run is None:
        return None
    cause = "it was killed, ran out of memory or crashed"
    if _has_restarted(entry):
        cause += ", or the machine went down"
    step = f"reading {listed(reading, 8)}" if reading else entry.step
    message = f"The run ended without warning while {step}: {cause}."
    own = [run for run in manifest.runs[-1:] if run.started_at == entry.run.started_at]
    if own and own[0].status == "failed":
        return None
    if own:
        outcome = "Its results were stored, but the warehouse and the report may not show them."
        return own[0].model_copy(update={"status": "failed", "message": f"{message} {outcome}"})
    message += " The last good results are in place."
    if reading:
        message += " The next run reads such a file apart, and sets it aside if it is the cause."
    return entry.run.model_copy(update={"run_id": len(manifest.runs) + 1, "message": message})


def runs_with_crash(store: Store, manifest: Manifest) -> list[RunRecord]:
    """The store's runs, and one that has crashed since. A run that holds the lock is alive."""
    journal = Journal(store.paths)
    if journal.load().run:
        # Who may not write to the store cannot try its lock.
        with suppress(Timeout, OSError), FileLock(store.paths.store / "lock", blocking=False):
            manifest = store.load()
            if crash := _crash(journal.load(), journal.being_read(), manifest):
                return [*manifest.runs[: crash.run_id - 1], crash]
    return manifest.runs


def _with_crash(manifest: Manifest, crash: RunRecord) -> Manifest:
    """A run that crashed after its commit keeps its status, since its results count."""
    if crash.run_id <= len(manifest.runs):
        crash = manifest.runs[-1].model_copy(update={"message": crash.message})
    return manifest.replacing(runs=[*manifest.runs[: crash.run_id - 1], crash])


class Watch:
    """Keeps the journal of the run that holds the store.

    `previous` is the state that the run starts from, and `crash` the run before, if it crashed.
    """

    def __init__(self, store: Store, committed: Manifest) -> None:
        self.journal, self.started_at, self.files_read = Journal(store.paths), utc_now(), 0
        left, reading = self.journal.load(), self.journal.being_read()
        self.crash = _crash(left, reading, committed)
        self.previous = _with_crash(committed, self.crash) if self.crash else committed
        self.run_id = len(self.previous.runs) + 1
        if self.crash:
            store.save(self.previous)
        # No file is to blame for a machine that went down.
        if left.run and left.alone and not _has_restarted(left):
            left.strikes[left.alone] = left.strikes.get(left.alone, 0) + 1
        suspects = sorted({*left.suspects, *reading})
        self._entry = Entry(booted_at=_booted_at(), suspects=suspects, strikes=left.strikes)

    def record(self, status: RunStatus, message: str | None = None, removed: int = 0) -> RunRecord:
        return RunRecord(
            run_id=self.run_id,
            started_at=self.started_at,
            finished_at=utc_now(),
            status=status,
            files_read=self.files_read,
            rows_removed=removed,
            version=version("windledger"),
            message=message,
        )

    def begin(self, step: str, alone: str | None = None) -> None:
        self._entry.run = self.record("failed")
        self._entry.step, self._entry.alone = step, alone
        self.journal.save(self._entry)

    def suspects(self, name: str) -> bool:
        record = self.previous.files.get(name)
        return name in self._entry.suspects or bool(record and record.kills_reader)

    def has_given_up(self, sha256: str) -> bool:
        """Where a lack of memory ends all of a service's processes, reading apart is no shield."""
        return self._entry.strikes.get(sha256, 0) >= _MOST_STRIKES

    def end_early(self) -> None:
        """An error or Ctrl-C is no crash, but what earlier crashes showed is kept."""
        self._entry.run = None
        if self._entry.suspects or self.journal.being_read():
            with suppress(OSError):
                self.journal.save(self._entry)
        else:
            self.journal.remove()

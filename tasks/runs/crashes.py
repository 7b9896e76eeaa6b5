"""Runs whose process ended without warning: by a kill, a lack of memory or a power cut."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from filelock import FileLock, Timeout

from windledger.tasks.runs.run import Run
from windledger.tasks.wording.phrases import listed
from windledger.warehouse.journal import Entry, Journal
from windledger.warehouse.manifest import Manifest, RunRecord
from windledger.warehouse.store import Store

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


class Watch:
    """Keeps the journal of a run that holds the store. `crash` is the run before, if it crashed."""

    def __init__(self, run: Run) -> None:
        self._run, self.journal = run, Journal(run.paths)
        left, reading = self.journal.load(), self.journal.being_read()
        self.crash = _crash(left, reading, run.previous)
        if self.crash:
            self._record(self.crash)
        # No file is to blame for a machine that went down.
        if left.run and left.alone and not _has_restarted(left):
            left.strikes[left.alone] = left.strikes.get(left.alone, 0) + 1
        suspects = sorted({*left.suspects, *reading})
        self._entry = Entry(booted_at=_booted_at(), suspects=suspects, strikes=left.strikes)
        self.begin("checking the store")
        self.journal.clear_marks()

    def _record(self, crash: RunRecord) -> None:
        """A run that crashed after its commit keeps its status, since its results count."""
        is_new = crash.run_id == self._run.run_id
        for state in (self._run.previous, self._run.manifest):
            if is_new:
                state.runs.append(crash)
            else:
                state.runs[-1].message = crash.message
        self._run.store.save(self._run.previous)

    def begin(self, step: str, alone: str | None = None) -> None:
        self._entry.run = self._run.record("failed", None)
        self._entry.step, self._entry.alone = step, alone
        self.journal.save(self._entry)

    def suspects(self, name: str) -> bool:
        record = self._run.previous.files.get(name)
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


@contextmanager
def watched(run: Run) -> Iterator[Watch]:
    watch = Watch(run)
    try:
        yield watch
    except BaseException:
        watch.end_early()
        raise
    watch.journal.remove()

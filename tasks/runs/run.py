"""The state of one run, from taking the lock to letting it go."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Literal

import duckdb
import polars as pl

from windledger.schemas.errors import StoreError, WindledgerError
from windledger.schemas.table import Table
from windledger.tasks.derive.incidents.corrections import read_corrections
from windledger.tasks.project.component_map import read_component_map
from windledger.tasks.project.settings import read_settings
from windledger.tasks.runs.clock import utc_now
from windledger.warehouse.faults import explained
from windledger.warehouse.manifest import Blob, RunRecord, RunStatus
from windledger.warehouse.paths import ProjectPaths
from windledger.warehouse.snapshot import Snapshot
from windledger.warehouse.store import Store

_LAYERS = ("schemas", "models", "warehouse", "tasks")
_DISK_FAULTS = (OSError, duckdb.IOException)


@cache
def code_version() -> str:
    """A digest of the installed code, so that no stored result outlives a correction to it."""
    digest = hashlib.sha256()
    for layer in _LAYERS:
        folder = Path(import_module(f"windledger.{layer}").__path__[0])
        for path in sorted(folder.rglob("*")):
            if path.suffix in (".py", ".sql"):
                digest.update(path.read_bytes())
    return digest.hexdigest()


@dataclass(frozen=True)
class Request:
    """What a run is asked to do.

    `full` reads and derives everything again. `forget` names inbox files whose rows are to go.
    `settled_only` leaves files that changed moments ago for the next run. Without `studies`,
    the stored answers are kept as they are.
    """

    full: bool = False
    forget: tuple[str, ...] = ()
    settled_only: bool = False
    studies: bool = True


class Run:
    """Steps change `manifest`; nobody else sees that until the run commits it."""

    def __init__(self, paths: ProjectPaths, request: Request) -> None:
        """Read the project's settings. A mistake in them stops the run before any change."""
        self.paths = paths
        self.request = request
        self.settings = read_settings(paths)
        self.component_rules = read_component_map(paths.component_map)
        self.corrections = read_corrections(paths.corrections, self.settings.timezone)
        self.store = Store(paths)
        self.previous = self.store.load()
        self.manifest = self.previous
        self.started_at = utc_now()
        self.files_read = 0
        self.rows_removed = 0
        self.damaged: set[Blob] = set()
        self.problems: list[str] = []
        self.notices: list[dict[str, object]] = []

    @property
    def run_id(self) -> int:
        return len(self.previous.runs) + 1

    @property
    def snapshot(self) -> Snapshot:
        return self.store.snapshot(self.manifest)

    def notice(self, topic: str, level: Literal["missing", "warning"], message: str) -> None:
        self.notices.append({"topic": topic, "level": level, "message": message})

    def report(self, table: Table, frame: pl.DataFrame) -> None:
        """Store one of the tables in which the run accounts for itself."""
        self.keep(self.manifest.reported, table.name, frame)

    def keep(self, results: dict[str, Blob], name: str, frame: pl.DataFrame) -> None:
        """Store a checked table among `results`. An empty one needs no file."""
        results.pop(name, None)
        if frame.height:
            results[name] = self.store.blobs.write(name, frame)

    def record(self, status: RunStatus, message: str | None) -> RunRecord:
        return RunRecord(
            run_id=self.run_id,
            started_at=self.started_at,
            finished_at=utc_now(),
            status=status,
            files_read=self.files_read,
            rows_removed=0 if status == "failed" else self.rows_removed,
            version=version("windledger"),
            message=message,
        )

    @contextmanager
    def exclusive(self, on_wait: Callable[[], None]) -> Iterator[None]:
        """Hold the store. If the run breaks, note that and leave the last good state."""
        try:
            with self.store.locked(on_wait) as self.previous:
                self.manifest = self.previous.model_copy(deep=True)
                self.started_at = utc_now()
                try:
                    yield
                except (Exception, pl.exceptions.PanicException) as error:
                    with suppress(OSError, WindledgerError):
                        self._note_failure(error)
                    raise
        except _DISK_FAULTS as error:
            raise StoreError(self._worded(error)) from error

    def _worded(self, error: BaseException) -> str:
        if isinstance(error, _DISK_FAULTS):
            return f"{explained(error, self.paths.store)} The last good results are in place."
        return str(error) if isinstance(error, WindledgerError) else repr(error)

    def _note_failure(self, error: BaseException) -> None:
        committed = self.store.load()
        if len(committed.runs) < self.run_id:
            # Sweeping first makes room for the note when the disk is full.
            self.store.sweep_uncommitted(committed)
            committed.runs.append(self.record("failed", self._worded(error)))
            self.store.save(committed)

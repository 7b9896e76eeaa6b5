"""Reading a group of inbox files into scratch Parquet files, split by period.

This is the work that fans out. It shares nothing but the file system with the run.
"""

import io
import uuid
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import polars as pl

from windledger.schemas.doubt import Doubt
from windledger.schemas.errors import FileRefusedError
from windledger.schemas.tables.inputs import LOG_PERIODS, QUARANTINE, QUIET_PERIODS
from windledger.tasks.ingest.finding.scan import InboxFile
from windledger.tasks.ingest.job import Batch, ReadJob
from windledger.warehouse.paths import ProjectPaths
from windledger.warehouse.records.partitions import by_period
from windledger.warehouse.storage.journal import Journal

_ROWS_IN_MEMORY = 400_000
_ROW_GROUP = 65_536
_GROUP_BYTES = 48_000_000
_GROUP_FILES = 50
_FEWEST_GROUPS = 4


@dataclass(frozen=True)
class ToRead:
    file: InboxFile
    sha256: str
    job: ReadJob


@dataclass
class FileRead:
    """What came of one file.

    It is `unreadable` when the fault may not lie in its content, and `fatal` when it kills
    its reader.
    """

    task: ToRead
    status: Literal["loaded", "refused", "unreadable", "fatal", "waiting"] = "loaded"
    message: str | None = None
    errno: int | None = None
    layouts: dict[str, None] = field(default_factory=dict)
    notes: dict[str, None] = field(default_factory=dict)
    doubts: dict[Doubt, None] = field(default_factory=dict)
    unread: dict[str, None] = field(default_factory=dict)
    rows_read: int = 0
    rows_set_aside: int = 0
    turbine_names: set[str] = field(default_factory=set)
    periods: dict[str, set[str]] = field(default_factory=dict)


@dataclass
class Staged:
    """`parts` are by table and period. They may hold rows of files that were refused later on."""

    files: list[FileRead] = field(default_factory=list)
    parts: dict[tuple[str, str], list[Path]] = field(default_factory=dict)


class _Writer:
    """Gathers the rows of many small files, or a slice of a large one, into one part a period."""

    def __init__(self, folder: Path, staged: Staged) -> None:
        self._folder = folder
        self._staged = staged
        self._waiting: dict[tuple[str, str], list[pl.DataFrame]] = {}
        self._rows = 0

    def add(self, read: FileRead, batch: Batch) -> None:
        read.layouts[batch.layout] = None
        read.notes |= dict.fromkeys(batch.notes)
        read.doubts |= dict.fromkeys(batch.doubts)
        read.unread |= dict.fromkeys(batch.unread)
        read.rows_read += batch.rows.height + batch.set_aside
        read.rows_set_aside += batch.set_aside
        for table, rows in (
            (read.task.job.kind, batch.rows),
            (LOG_PERIODS.name, batch.log_periods),
            (QUIET_PERIODS.name, batch.quiet_periods),
            (QUARANTINE.name, batch.quarantine),
        ):
            if rows.height and "turbine_id" in rows.columns:
                read.turbine_names.update(rows["turbine_id"].unique().drop_nulls())
            for period, part in by_period(table, rows).items():
                read.periods.setdefault(table, set()).add(period)
                self._waiting.setdefault((table, period), []).append(part)
            self._rows += rows.height
        if self._rows >= _ROWS_IN_MEMORY:
            self.flush()

    def flush(self) -> None:
        for place, frames in self._waiting.items():
            # Through a buffer, so that a full disk surfaces as a plain OSError.
            buffer = io.BytesIO()
            pl.concat(frames).write_parquet(buffer, compression="lz4", row_group_size=_ROW_GROUP)
            path = self._folder / f"{uuid.uuid4().hex}.parquet"
            path.write_bytes(buffer.getbuffer())
            self._staged.parts.setdefault(place, []).append(path)
        self._waiting, self._rows = {}, 0


def _read(task: ToRead, writer: _Writer) -> FileRead:
    # Imported here because a run with nothing new needs no reader.
    from windledger.tasks.ingest.read import read_file

    read = FileRead(task)
    name = task.file.name
    batches = read_file(task.job)
    while True:
        try:
            batch = next(batches, None)
        except FileRefusedError as error:
            read = FileRead(task, "refused", str(error))
        except OSError as error:
            read = FileRead(task, "unreadable", cannot_open(name, error), error.errno)
        except MemoryError:
            message = f"{name}: there is not enough memory to read it. Export it in parts."
            read = FileRead(task, "unreadable", message)
        except (Exception, pl.exceptions.PanicException) as error:
            message = f"{name}: reading it hit a fault in Windledger ({error!r}). Please report it."
            read = FileRead(task, "unreadable", message)
        else:
            if batch is not None:
                writer.add(read, batch)
                continue
        if task.file.has_changed():
            return FileRead(task, "waiting", still_changing(name), read.errno)
        return read


def cannot_open(name: str, error: OSError) -> str:
    return f"{name}: {error.strerror or error}. Make it readable; the next run tries again."


def still_changing(name: str) -> str:
    return f"{name} is still being written. The next run reads it."


def grouped(tasks: list[ToRead]) -> list[list[ToRead]]:
    """Groups large enough to outweigh a task's overhead, and numerous enough to share out."""
    limit = min(_GROUP_BYTES, sum(task.file.size for task in tasks) / _FEWEST_GROUPS)
    groups: list[list[ToRead]] = []
    size = 0
    for task in sorted(tasks, key=lambda task: task.file.name):
        if not groups or size >= limit or len(groups[-1]) == _GROUP_FILES:
            groups.append([])
            size = 0
        groups[-1].append(task)
        size += task.file.size
    return groups


def stage_files(tasks: list[ToRead], paths: ProjectPaths) -> Staged:
    """Read and validate the files. One that is refused does not stop the others."""
    staged = Staged()
    writer, journal = _Writer(paths.scratch, staged), Journal(paths)
    for task in tasks:
        with journal.reading(task.file.name):
            staged.files.append(_read(task, writer))
    writer.flush()
    return staged

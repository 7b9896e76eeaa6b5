"""The rules of ingestion: which files to read, and what each outcome does to the file records."""

import json
import time
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from windledger.schemas.names import name_key, suggestion
from windledger.schemas.settings.sources import Source, source_for
from windledger.schemas.tables.inputs import KINDS
from windledger.tasks.inbox.scan import InboxFile, scan_inbox
from windledger.tasks.inbox.stage import FileRead, Staged, ToRead, cannot_open, still_changing
from windledger.tasks.ingest.job import ReadJob
from windledger.tasks.run import Run, code_version
from windledger.warehouse.manifest import FileRecord, FileStatus, Loaded
from windledger.warehouse.workspace import fingerprint

_GROUP_BYTES = 48_000_000
_GROUP_FILES = 50
_FEWEST_GROUPS = 4


def _text(source: Source | None) -> str | None:
    """What a source entry says, apart from which files it is for."""
    return source and source.model_dump_json(exclude={"path"}, exclude_defaults=True)


class Intake:
    """One run's pass over the inbox.

    `added` are the files read in this run and `parts` their staged rows. `removed` are the
    versions whose rows must leave the store.
    """

    def __init__(self, run: Run) -> None:
        self.run = run
        self.records = run.manifest.files
        self.added: set[str] = set()
        self.removed: dict[str, Loaded] = {}
        self.parts: dict[tuple[str, str], list[Path]] = {}
        self._pending = {file.name: file for file in scan_inbox(run.paths.inbox)}
        self._sources = {name: source_for(run.settings.sources, name) for name in self._pending}
        self._digests: dict[str, str] = {}
        self._ratings: Mapping[str, float] = {}
        self._ratings_key = ""

    def survey(self) -> None:
        """Settle every file that needs no reading, and digest those that may."""
        for name in self.run.request.forget:
            self._unload(name)
            self.records[name].status = "forgotten"
            self.records[name].message = None
        for name, record in list(self.records.items()):
            record.in_inbox = name in self._pending
            if not record.in_inbox and record.loaded:
                record.status, record.message = "loaded", None
            elif not record.in_inbox:
                del self.records[name]
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(self._digest, list(self._pending.values())))
        for source in self.run.settings.sources:
            if not any(source_for((source,), name) for name in (*self._sources, *self.records)):
                message = f"The [[sources]] entry for '{source.path}' matches no file under inbox/."
                self.run.notice("sources", "warning", f"{message} Check its path.")

    def next_groups(
        self, kinds: Iterable[str], ratings_kw: Mapping[str, float]
    ) -> list[list[ToRead]]:
        """Files to read now, in groups. Ask again after `accept`, until there are none.

        A copy waits for its original's outcome, which is why it can take more than one round.
        """
        self._ratings, self._ratings_key = ratings_kw, fingerprint(sorted(ratings_kw.items()))
        files = [file for file in self._pending.values() if file.kind in kinds]
        for file in files:
            if self._is_up_to_date(file):
                self.records[file.name].signature = file.signature
                del self._pending[file.name]
        holders = self._holders()
        reading: set[str] = set()
        tasks = []
        # Of several copies, the one that was loaded before stays the original.
        for file in sorted(files, key=lambda f: (not self._holds(f), not self._sources[f.name])):
            if file.name not in self._pending or (digest := self._digests[file.name]) in reading:
                continue
            del self._pending[file.name]
            if original := self._original_of(file, holders.get(digest, [])):
                self._unload(file.name)
                self._set(file, "duplicate", f"Same content as {original}.")
                continue
            reading.add(digest)
            source, zone = self._sources[file.name], self.run.settings.timezone
            job = ReadJob(file.path, file.name, str(file.kind), source, zone, ratings_kw)
            tasks.append(ToRead(file, digest, job))
        return _grouped(tasks)

    def accept(self, staged: Staged) -> None:
        for place, paths in staged.parts.items():
            self.parts.setdefault(place, []).extend(paths)
        holders = self._holders()
        for read in staged.files:
            file = read.task.file
            self.run.files_read += 1
            if read.status == "loaded":
                self._load(read, holders.get(read.task.sha256, []))
            elif read.status == "refused":
                # Rows that were loaded before the turbine list showed them wrong must not stay.
                if (loaded := self._holds(file)) and loaded.source == _text(read.task.job.source):
                    self._unload(file.name)
                self._set(file, "refused", read.message).reading = self._reading(file, None)
            else:
                self._set(file, "waiting" if read.status == "waiting" else "refused", read.message)

    def _digest(self, file: InboxFile) -> None:
        record = self.records.get(file.name)
        settled_ns = time.time_ns() - self.run.settings.serve.settle_seconds * 1e9
        untouched = record and record.signature == file.signature and not self.run.request.full
        try:
            if record and record.sha256 and untouched:
                self._digests[file.name] = record.sha256
            elif self.run.request.settled_only and settled_ns < file.changed_ns <= time.time_ns():
                self._settle(file, "waiting", still_changing(file.name))
                return
            else:
                self._digests[file.name] = file.sha256()
        except OSError as error:
            self._settle(file, "refused", cannot_open(file.name, error))
            return
        if record and record.status == "forgotten" and record.sha256 == self._digests[file.name]:
            self._settle(file, "forgotten", None)
        elif file.kind is None:
            hint = suggestion(file.name.partition("/")[0], KINDS)
            self._settle(
                file,
                "refused",
                f"{file.name}: its first folder under inbox/ must name its kind. Move it. {hint}",
            )

    def _settle(self, file: InboxFile, status: FileStatus, message: str | None) -> None:
        del self._pending[file.name]
        record = self.records.get(file.name)
        # A forgotten file stays so until its content is seen to differ.
        if not (record and record.status == "forgotten" and file.name not in self._digests):
            self._set(file, status, message)

    def _set(self, file: InboxFile, status: FileStatus, message: str | None) -> FileRecord:
        earlier = self.records.get(file.name)
        record = self.records[file.name] = FileRecord(
            kind=file.kind,
            status=status,
            signature=file.signature,
            sha256=self._digests.get(file.name),
            message=message,
            loaded=earlier.loaded if earlier else None,
        )
        return record

    def _holds(self, file: InboxFile) -> Loaded | None:
        """The file's loaded version, if that is the content it has now."""
        loaded = record.loaded if (record := self.records.get(file.name)) else None
        return loaded if loaded and loaded.sha256 == self._digests.get(file.name) else None

    def _holders(self) -> dict[str, list[str]]:
        """By digest, the settled files whose rows are in the store."""
        holders: dict[str, list[str]] = {}
        for name, record in self.records.items():
            if record.status == "loaded" and record.loaded and name not in self._pending:
                holders.setdefault(record.loaded.sha256, []).append(name)
        return holders

    def _original_of(self, file: InboxFile, holders: list[str]) -> str | None:
        """The loaded file that this one only repeats. Another source entry makes it no copy."""
        source = _text(self._sources[file.name])
        for name in holders:
            record = self.records[name]
            if record.loaded and record.kind == file.kind:
                same = record.loaded.source == source
                # A file that left the inbox hands its rows over to its new name instead.
                if (same and record.in_inbox) or (not same and source is None):
                    return name
        return None

    def _reading(self, file: InboxFile, loaded: Loaded | None) -> str:
        """A digest of what, besides its content, decides how a file is read."""
        settings = _text(self._sources[file.name]), self.run.settings.timezone
        if loaded is None:
            return fingerprint(settings, self._ratings_key, code_version())
        names = loaded.turbine_names if file.kind == "scada" else []
        return fingerprint(settings, [self._ratings.get(name_key(name)) for name in names])

    def _is_up_to_date(self, file: InboxFile) -> bool:
        record = self.records.get(file.name)
        if self.run.request.full or record is None or record.sha256 != self._digests[file.name]:
            return False
        loaded = record.loaded if record.status == "loaded" else None
        return record.reading == self._reading(file, loaded) and not self._is_damaged(loaded)

    def _is_damaged(self, loaded: Loaded | None) -> bool:
        partitions = self.run.previous.partitions
        return bool(self.run.damaged and loaded) and any(
            self.run.damaged.intersection(partitions[table][period].blobs())
            for table, periods in (loaded.periods if loaded else {}).items()
            for period in periods
        )

    def _load(self, read: FileRead, holders: list[str]) -> None:
        file, source = read.task.file, read.task.job.source
        same_content = self._holds(file)
        for name in holders:
            record = self.records.get(name)
            if record and record.loaded and not record.in_inbox and record.kind == file.kind:
                if _subject(record.loaded.source) == _subject(_text(source)):
                    same_content = record.loaded
                    self._unload(name)
                    del self.records[name]
        self._unload(file.name)
        self.added.add(file.name)
        record = self._set(file, "loaded", None)
        record.loaded = Loaded(
            sha256=read.task.sha256,
            # Touching or renaming a file does not make it win conflicts.
            modified_ns=same_content.modified_ns if same_content else file.modified_ns,
            source=_text(source),
            layout=", ".join(read.layouts),
            notes=list(read.notes),
            rows_read=read.rows_read,
            rows_set_aside=read.rows_set_aside,
            turbine_names=sorted(read.turbine_names),
            periods={table: sorted(periods) for table, periods in read.periods.items()},
        )
        record.reading = self._reading(file, record.loaded)

    def _unload(self, name: str) -> None:
        if (record := self.records.get(name)) and record.loaded:
            self.removed[name], record.loaded = record.loaded, None


def _subject(source: str | None) -> tuple[object, object]:
    """The turbine and site that a source entry gives a file to."""
    entry = json.loads(source or "{}")
    return entry.get("turbine"), entry.get("site")


def _grouped(tasks: list[ToRead]) -> list[list[ToRead]]:
    """Groups large enough to outweigh a task's overhead, and numerous enough to share out."""
    total = sum(task.file.signature[0] for task in tasks)
    limit = min(_GROUP_BYTES, total / _FEWEST_GROUPS)
    groups: list[list[ToRead]] = []
    size = 0
    for task in sorted(tasks, key=lambda task: task.file.name):
        if not groups or size >= limit or len(groups[-1]) == _GROUP_FILES:
            groups.append([])
            size = 0
        groups[-1].append(task)
        size += task.file.signature[0]
    return groups

"""What the manifest knows of each inbox file, and which rows a run adds and withdraws."""

import json

from windledger.schemas.settings.sources import Source
from windledger.tasks.inbox.scan import InboxFile
from windledger.tasks.inbox.stage import FileRead
from windledger.warehouse.manifest import FileRecord, FileStatus, Loaded

# Raised by a release whose readers make something else of a file, so that the inbox is read again.
READER_REVISION = 2


def source_text(source: Source | None) -> str | None:
    """What a source entry says, apart from which files it is for."""
    return source.model_dump_json(exclude={"path"}, exclude_defaults=True) if source else None


def _subject(source: str | None) -> tuple[object, object]:
    """The turbine and site that a source entry gives a file to."""
    entry = json.loads(source or "{}")
    return entry.get("turbine"), entry.get("site")


class Records:
    """`added` are the files read in this run; `removed` the versions whose rows must leave."""

    def __init__(self, by_name: dict[str, FileRecord]) -> None:
        self.by_name = by_name
        self.added: set[str] = set()
        self.removed: dict[str, Loaded] = {}

    def mark(
        self, file: InboxFile, sha256: str | None, status: FileStatus, message: str | None = None
    ) -> FileRecord:
        """Give the file a new record. The rows that it has loaded stay."""
        earlier = self.by_name.get(file.name)
        record = self.by_name[file.name] = FileRecord(
            kind=file.kind,
            status=status,
            signature=file.signature,
            sha256=sha256,
            message=message,
            loaded=earlier.loaded if earlier else None,
        )
        return record

    def unload(self, name: str) -> None:
        if (record := self.by_name.get(name)) and record.loaded:
            self.removed[name], record.loaded = record.loaded, None

    def loaded_as(self, name: str, sha256: str | None) -> Loaded | None:
        """The file's loaded version, if it has this content."""
        loaded = record.loaded if (record := self.by_name.get(name)) else None
        return loaded if loaded and loaded.sha256 == sha256 else None

    def original_of(self, file: InboxFile, source: Source | None, twins: list[str]) -> str | None:
        """Of the loaded `twins`, the one that the file only repeats.

        Another source entry makes it no copy, and a twin that left the inbox hands its rows over.
        """
        for name in twins:
            record = self.by_name[name]
            if record.loaded and record.kind == file.kind:
                is_alike = record.loaded.source == source_text(source)
                if record.in_inbox if is_alike else source is None:
                    return name
        return None

    def load(self, read: FileRead, twins: list[str]) -> FileRecord:
        """Replace the file's rows, and those that it had under an earlier name among `twins`."""
        file, sha256, source = read.task.file, read.task.sha256, source_text(read.task.job.source)
        same_content = self.loaded_as(file.name, sha256)
        for name in twins:
            twin = self.by_name.get(name)
            is_gone = twin is not None and not twin.in_inbox and twin.kind == file.kind
            if (
                is_gone
                and twin
                and twin.loaded
                and _subject(twin.loaded.source) == _subject(source)
            ):
                same_content = twin.loaded
                self.unload(name)
                del self.by_name[name]
        self.unload(file.name)
        self.added.add(file.name)
        record = self.mark(file, sha256, "loaded")
        record.loaded = Loaded(
            sha256=sha256,
            # Touching or renaming a file does not make it win conflicts.
            modified_ns=same_content.modified_ns if same_content else file.modified_ns,
            source=source,
            layout=", ".join(read.layouts),
            notes=list(read.notes),
            rows_read=read.rows_read,
            rows_set_aside=read.rows_set_aside,
            turbine_names=sorted(read.turbine_names),
            periods={table: sorted(periods) for table, periods in read.periods.items()},
            reader_revision=READER_REVISION,
        )
        return record

"""A first look at the inbox, which settles every file that needs no reading."""

import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from windledger.schemas.names import suggestion
from windledger.schemas.tables.inputs import KINDS
from windledger.tasks.inbox.records import Records
from windledger.tasks.inbox.scan import InboxFile, scan_inbox
from windledger.tasks.inbox.stage import cannot_open, still_changing
from windledger.tasks.run import Run
from windledger.warehouse.manifest import FileStatus

_DIGESTING_THREADS = 4


def survey_inbox(run: Run, records: Records) -> dict[InboxFile, str]:
    """The files that may need reading, each with the digest of its content."""
    files = scan_inbox(run.paths.inbox)
    for name in run.request.forget:
        records.unload(name)
        records.by_name[name].status, records.by_name[name].message = "forgotten", None
    _note_absences(records, {file.name for file in files})
    with ThreadPoolExecutor(_DIGESTING_THREADS) as pool:
        digests = list(pool.map(partial(_digest, run, records), files))
    for source in run.settings.sources:
        if not any(map(source.matches, (*(file.name for file in files), *records.by_name))):
            message = f"The [[sources]] entry for '{source.path}' matches no file under inbox/."
            run.notice("sources", "warning", f"{message} Check its path.")
    return {file: digest for file, digest in zip(files, digests, strict=True) if digest}


def _note_absences(records: Records, present: set[str]) -> None:
    """A file that left the inbox keeps its rows. One that had none leaves no trace."""
    for name, record in list(records.by_name.items()):
        record.in_inbox = name in present
        if not record.in_inbox and record.loaded:
            record.status, record.message = "loaded", None
        elif not record.in_inbox:
            del records.by_name[name]


def _digest(run: Run, records: Records, file: InboxFile) -> str | None:
    """The file's digest, or None once its record says why it is not to be read."""
    record = records.by_name.get(file.name)
    is_forgotten = record is not None and record.status == "forgotten"

    def unseen(status: FileStatus, message: str) -> None:
        # A forgotten file stays so until its content is seen to differ.
        if not is_forgotten:
            records.mark(file, None, status, message)

    settled_ns = time.time_ns() - run.settings.serve.settle_seconds * 1e9
    if record and record.sha256 and record.signature == file.signature and not run.request.full:
        digest = record.sha256
    elif run.request.settled_only and settled_ns < file.changed_ns <= time.time_ns():
        unseen("waiting", still_changing(file.name))
        return None
    else:
        try:
            digest = file.sha256()
        except OSError as error:
            unseen("refused", cannot_open(file.name, error))
            return None
    if record and is_forgotten and record.sha256 == digest:
        records.mark(file, digest, "forgotten")
    elif file.kind is None:
        hint = suggestion(file.name.partition("/")[0], KINDS)
        message = f"{file.name}: its first folder under inbox/ must name its kind. Move it. {hint}"
        records.mark(file, digest, "refused", message)
    else:
        return digest
    return None

"""Reading an input file of any format into validated batches."""

from collections.abc import Callable, Iterator

from windledger.schemas.errors import FileRefusedError
from windledger.schemas.tables.inputs import KINDS
from windledger.tasks.ingest.checking.state_advice import with_preview
from windledger.tasks.ingest.job import Batch, ReadJob
from windledger.tasks.ingest.opening.containers import members_of
from windledger.tasks.ingest.refusal import NoTable, Refusal
from windledger.tasks.ingest.table_reader import TableReader

_MOST_NOTES = 10


def read_file(job: ReadJob, watch: Callable[[TableReader], None] | None = None) -> Iterator[Batch]:
    """The file's batches. `watch` is shown the reader of each table before its rows come.

    `FileRefusedError` may come after some batches, which must then be discarded. A sheet or
    archive member without a table of the kind is passed over with a note, if another has one.
    """
    return _batches(job, watch, lambda refusal: with_preview(refusal, job, _on_trial))


def _on_trial(job: ReadJob) -> Iterator[Batch]:
    return _batches(job, None, lambda refusal: refusal)


def _batches(
    job: ReadJob,
    watch: Callable[[TableReader], None] | None,
    explained: Callable[[Refusal], Refusal],
) -> Iterator[Batch]:
    layout, name = None, None
    passed_over: list[tuple[str | None, NoTable]] = []
    try:
        for member in members_of(job.path, job.settings):
            name = member.name
            try:
                reader = TableReader(job, member.open(), name)
                if watch:
                    watch(reader)
                yield from reader.batches()
                layout = reader.plan.layout
            except NoTable as refusal:
                passed_over.append((name, refusal))
            name = None
        if layout is None:
            telling = [pair for pair in passed_over if pair[1].settings] or passed_over
            name, first = telling[0] if telling else (None, NoTable("it is empty. Pack it again."))
            raise first
    except Refusal as refusal:
        raise FileRefusedError(explained(refusal).message(job.file, name)) from None
    if passed_over:
        notes = (f"'{name}' is not read: {why.cause}" for name, why in passed_over[:_MOST_NOTES])
        yield Batch(KINDS[job.kind].empty(), layout, notes=tuple(notes))

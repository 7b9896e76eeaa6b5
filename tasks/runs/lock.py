"""Holding the store for one run. A run that breaks is noted, and leaves the last good state."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import duckdb
import polars as pl

from windledger.schemas.errors import StoreError, WindledgerError
from windledger.tasks.runs.crashes import Watch
from windledger.warehouse.disk.faults import explained
from windledger.warehouse.storage.manifest import RunRecord
from windledger.warehouse.storage.store import Store

_DISK_FAULTS = (OSError, duckdb.IOException)


@contextmanager
def exclusive(store: Store, on_wait: Callable[[], None] = lambda: None) -> Iterator[Watch]:
    try:
        with store.locked(on_wait) as committed:
            watch = Watch(store, committed)
            try:
                watch.begin("checking the store")
                watch.journal.clear_marks()
                yield watch
            except BaseException as error:
                watch.end_early()
                if isinstance(error, Exception | pl.exceptions.PanicException):
                    with suppress(OSError, WindledgerError):
                        _note_failure(store, watch.record("failed", _worded(error, store)))
                raise
            watch.journal.remove()
    except _DISK_FAULTS as error:
        raise StoreError(_worded(error, store)) from error


def _worded(error: BaseException, store: Store) -> str:
    if isinstance(error, _DISK_FAULTS):
        return f"{explained(error, store.paths.store)} The last good results are in place."
    return str(error) if isinstance(error, WindledgerError) else repr(error)


def _note_failure(store: Store, record: RunRecord) -> None:
    committed = store.load()
    if len(committed.runs) < record.run_id:
        # Sweeping first makes room for the note when the disk is full.
        store.sweep_uncommitted(committed)
        store.save(committed.replacing(runs=[*committed.runs, record]))

"""Holding every stored file against its checksum, without changing anything."""

from dataclasses import dataclass

import polars as pl

from windledger.schemas.errors import StoreError
from windledger.warehouse.paths import ProjectPaths
from windledger.warehouse.storage.manifest import DataFile, Manifest
from windledger.warehouse.storage.store import Store

_COLUMNS = dict.fromkeys(("file", "status", "holds", "remedy"), pl.String)
_AGAIN = "`windledger run --full` makes it again."
_MOST_NAMES = 5


@dataclass(frozen=True)
class Verification:
    checked: int
    faults: pl.DataFrame


def verify_store(paths: ProjectPaths) -> Verification:
    """It takes no lock, so it can run beside a run, and on a backup that is read-only."""
    store = Store(paths)
    manifest = store.load()
    if not paths.manifest.exists():
        raise StoreError(f"{paths.store} does not exist yet. Make it with `windledger run`.")
    # A run may have replaced a file and swept it away in the meantime.
    damaged = store.damaged(manifest, thorough=True) & store.load().data_files()
    rows = [
        (
            store.data.path(file).relative_to(paths.root).as_posix(),
            "damaged" if store.data.stamp(file) else "missing",
            *_content_and_remedy(manifest, file),
        )
        for file in sorted(damaged)
    ]
    return Verification(len(manifest.data_files()), pl.DataFrame(rows, _COLUMNS, orient="row"))


def _content_and_remedy(manifest: Manifest, file: DataFile) -> tuple[str, str]:
    for table, parts in manifest.history.items():
        if any(part.file == file for part in parts):
            remedy = "Restore it from a backup, or give it up with `windledger run --full`."
            return f"the history of {table}", remedy
    for table, periods in manifest.partitions.items():
        for period, partition in periods.items():
            if file in partition.data_files():
                return f"{table}, {period}", _remedy_for_rows(manifest, table, period)
    return "results", _AGAIN


def _remedy_for_rows(manifest: Manifest, table: str, period: str) -> str:
    gone = [
        name
        for name, record in manifest.files.items()
        if (loaded := record.loaded)
        and (
            (table, period) in loaded.kept_places
            or (
                (table, period) in loaded.own_places
                and not (record.in_inbox and record.sha256 == loaded.sha256)
            )
        )
    ]
    if not gone:
        return _AGAIN
    names = ", ".join(gone[:_MOST_NAMES]) + " and others" * (len(gone) > _MOST_NAMES)
    return f"Restore it from a backup: the inbox does not have all its rows from {names}."

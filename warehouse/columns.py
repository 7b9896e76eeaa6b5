"""Giving stored inputs the columns that were declared after they were written.

All files of an input table have the same columns, so a view on them need not open each one.
"""

import polars as pl

from windledger.schemas.table import Table
from windledger.schemas.tables import all_tables
from windledger.schemas.tables.inputs import QUARANTINE
from windledger.warehouse.blobs import Blobs
from windledger.warehouse.manifest import Blob, Manifest


def add_new_columns(manifest: Manifest, blobs: Blobs, damaged: set[Blob]) -> None:
    """Write the files of such tables again, with nulls there. Damaged ones are left to repair."""
    lists: dict[str, list[list[Blob]]] = {}
    for name, periods in manifest.partitions.items():
        for partition in periods.values():
            lists.setdefault(name, []).extend((partition.current, partition.reserve))
            lists.setdefault(QUARANTINE.name, []).append(partition.unknown)
    for name, stored in lists.items():
        table = all_tables()[name]
        sample = next((blob for each in stored for blob in each if blob not in damaged), None)
        if sample and not set(table.names) <= set(blobs.columns(sample)):
            for each in stored:
                each[:] = [b if b in damaged else _widened(b, table, blobs) for b in each]


def _widened(blob: Blob, table: Table, blobs: Blobs) -> Blob:
    rows = pl.concat([table.empty(), blobs.read(blob)], how="diagonal")
    return blobs.write(blob.partition(".")[0], rows)

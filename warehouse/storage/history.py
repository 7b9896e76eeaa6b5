"""The rates and study results of every run, for the schema `history`."""

import polars as pl

from windledger.schemas.table import Table
from windledger.schemas.tables import all_tables
from windledger.schemas.tables.operations import RUN_ID
from windledger.warehouse.snapshot import Snapshot
from windledger.warehouse.storage.data_files import DataFiles
from windledger.warehouse.storage.manifest import HistoryPart, Manifest

# This many parts of one size become one part, so years of runs leave a few dozen files a table.
_FAN_IN = 8
_LARGEST_PART_RUNS = 512


def history_tables() -> list[Table]:
    return [
        Table(table.name, f"{table.description}; as of each run", (RUN_ID, *table.columns))
        for table in all_tables().values()
        if table.history
    ]


def _joined(
    name: str, parts: list[HistoryPart], data: DataFiles, first_run: int
) -> list[HistoryPart]:
    """One part with the rows of these from `first_run` on, if they have any."""
    # Columns may have been added since the older parts were written.
    rows = pl.concat([data.read(part.file) for part in parts], how="diagonal_relaxed")
    rows = rows.filter(pl.col("run_id") >= first_run)
    if rows.is_empty():
        return []
    file = data.write(f"history-{name}", rows)
    return [HistoryPart(file=file, first_run=rows["run_id"][0], last_run=rows["run_id"][-1])]


def _compacted(name: str, parts: list[HistoryPart], data: DataFiles) -> list[HistoryPart]:
    limit = _FAN_IN
    while limit <= _LARGEST_PART_RUNS:
        tail = parts[-_FAN_IN:]
        if len(tail) == _FAN_IN and all(p.last_run - p.first_run + 1 < limit for p in tail):
            parts = parts[:-_FAN_IN] + _joined(name, tail, data, 0)
        limit *= _FAN_IN
    return parts


def history_with_run(
    manifest: Manifest, snapshot: Snapshot, data: DataFiles, run_id: int, keep_runs: int | None
) -> dict[str, list[HistoryPart]]:
    """The manifest's history with the run's rows, and without those past the retention."""
    history = dict(manifest.history)
    earlier = [
        run.run_id for run in manifest.runs if run.status != "failed" and run.run_id < run_id
    ]
    first_kept = [*earlier, run_id][-(keep_runs or 0) :][0]
    for table in history_tables():
        parts = [p for p in history.get(table.name, []) if p.last_run >= first_kept]
        if parts and parts[0].first_run < first_kept:
            parts[:1] = _joined(table.name, parts[:1], data, first_kept)
        if snapshot.has(table.name):
            rows = snapshot.frame(table.name).with_columns(run_id=pl.lit(run_id, pl.Int64))
            file = data.write(f"history-{table.name}", rows.select(table.names))
            parts.append(HistoryPart(file=file, first_run=run_id, last_run=run_id))
        history[table.name] = _compacted(table.name, parts, data)
    return history

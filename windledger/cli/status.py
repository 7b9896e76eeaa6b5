"""The `status` command. It reads the store, which also knows of runs that failed."""

import polars as pl

from windledger.cli import text
from windledger.tasks.project.settings import read_settings
from windledger.tasks.runs.clock import utc_now
from windledger.tasks.runs.crashes import runs_with_crash
from windledger.warehouse.paths import ProjectPaths
from windledger.warehouse.staleness import stale_sources
from windledger.warehouse.storage.store import Store

_LAST_RUNS = 5
_MOST = 15


def _section(title: str, frame: pl.DataFrame, table: str) -> None:
    if frame.is_empty():
        print(f"\n{title}: none")
        return
    print(
        f"\n{title}\n{text.table(frame.columns, frame.head(_MOST).rows(), text.terminal_width())}"
    )
    if frame.height > _MOST:
        print(f"and {frame.height - _MOST} more, in the table {table}")


def show_status(paths: ProjectPaths) -> None:
    settings = read_settings(paths)
    store = Store(paths)
    manifest = store.load()
    records = runs_with_crash(store, manifest)
    if not records:
        print("This project has not been run yet. Run it with `windledger run`.")
        return
    runs = [
        (
            run.run_id,
            run.started_at,
            round((run.finished_at - run.started_at).total_seconds(), 1),
            run.files_read,
            run.status,
        )
        for run in records[-_LAST_RUNS:]
    ]
    print("Last runs")
    print(text.table(("run", "started (UTC)", "seconds", "files read", "status"), runs))
    if records[-1].status == "failed":
        print(text.bullets("\nThe last run failed", [records[-1].message or ""]))

    store.require_whole(manifest)
    if not manifest.reported:
        return
    snapshot = store.snapshot(manifest)
    files = snapshot.frame("files")
    counts = files.group_by("kind", "status").agg(pl.len().alias("files"), pl.sum("rows_loaded"))
    _section("Files", counts.sort("kind", "status"), "files")
    for title, messages in (
        ("Refused files", files.filter(status="refused")["message"].to_list()),
        ("Failed studies", [study.error for study in manifest.studies.values() if study.error]),
    ):
        print(text.bullets(f"\n{title}", messages) if messages else f"\n{title}: none")
    quarantine = snapshot.scan("quarantine").group_by("file", "column_name", "rule", "action")
    entries = quarantine.len("entries").sort(pl.col("entries").cast(pl.Int64) * -1, pl.all())
    _section("Quarantine", entries.collect(), "quarantine")
    doubts = snapshot.frame("doubts").filter(status="open")
    subjects = doubts.group_by("check_name", "file").agg(subjects=pl.col("scope_id").n_unique())
    _section("Open doubts", subjects.sort("check_name", "file"), "doubts")
    stale = stale_sources(snapshot, utc_now(), settings.stale_after_days)
    _section(f"Stale sources (over {settings.stale_after_days:g} days)", stale, "stale_sources")

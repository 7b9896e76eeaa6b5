"""The end of a run: its own account, the commit, and the files that users open."""

from datetime import timedelta
from pathlib import Path

import polars as pl

from windledger.schemas.contracts import checked
from windledger.schemas.tables.operations import NOTICES, RUNS
from windledger.schemas.tables.studies import CHANGES
from windledger.tasks.clock import utc_now
from windledger.tasks.run import Run
from windledger.tasks.studies.changes import what_changed
from windledger.warehouse.history import record_run
from windledger.warehouse.publish import publish_warehouse, stage_warehouse

_MOST_PROBLEMS = 10


def take_stock(run: Run) -> None:
    """Write down what changed since the previous run, what is doubtful, and how this run went."""
    manifest = run.manifest
    changes = what_changed(run.store.snapshot(run.previous), run.snapshot)
    run.report(CHANGES, checked(CHANGES, changes))

    notices = [NOTICES.frame(run.notices)]
    if derived := manifest.derived.get(NOTICES.name):
        notices.append(run.store.blobs.read(derived))
    run.report(NOTICES, checked(NOTICES, pl.concat(notices).unique()))
    record_outcome(run)


def record_outcome(run: Run) -> None:
    message = "\n".join(run.problems[:_MOST_PROBLEMS]) or None
    records = [*run.previous.runs, run.record("partial" if message else "ok", message)]
    run.manifest.runs = records
    run.report(RUNS, checked(RUNS, RUNS.frame(record.model_dump() for record in records)))


def commit(run: Run) -> None:
    """Make the run's state the store's, and publish it.

    The warehouse is built before the commit, so a full disk stops the run while nothing has
    changed. A kill between the commit and the rename leaves the earlier warehouse, which is whole.
    """
    history = run.settings.history
    record_run(run.manifest, run.snapshot, run.store.blobs, run.run_id, history.keep_runs)
    staged: Path = stage_warehouse(run.store, run.manifest)
    run.store.commit(run.manifest, run.previous, utc_now(), timedelta(hours=history.snapshot_hours))
    publish_warehouse(staged, run.paths)
